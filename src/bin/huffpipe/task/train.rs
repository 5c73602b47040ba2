//! `--train`: makes a dictionary from all samples, and estimates its gain.
//!
//! A dictionary flatters the samples that it has seen. So the estimate comes from a second one, which is
//! trained without some of them and then thrown away.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::vec;

use huffpipe::{Dictionary, Error, Options};

use super::batch::Batch;
use super::compare::compress_lines;
use crate::console::failure::Failure;
use crate::io::input::Input;
use crate::io::output::Output;
use crate::io::pacing::Flush;
use crate::settings::{Destination, Settings};

/// The lines of one trial stream, which stands for a short connection.
const LINES_PER_STREAM: usize = 20;
/// A file or line is read in pieces of at most this length.
const MAX_SAMPLE: u64 = 1 << 20;
/// The trial leaves one stream in this many out of training.
const LEFT_OUT: usize = 10;
/// The memory for the latest samples, which the trial uses.
const TRIAL_BYTES: usize = 16 << 20;
/// What a sample takes in memory beside its bytes.
const SAMPLE_OVERHEAD: usize = 64;

pub fn run(settings: &Settings) -> Result<(), Failure> {
    let batch = Batch::gather(settings);
    let protection = batch.protection(settings);
    let mut output = match &settings.destination {
        Destination::Named(path) => Output::named(path, &protection)?,
        Destination::Stdout | Destination::Beside => Output::stdout(&protection)?,
    };
    if output.is_terminal() && !settings.force {
        return Err(Failure::new(&output.name, "a dictionary goes to a terminal only with -f"));
    }
    let is_by_line = settings.flush == Some(Flush::Line);
    let mut samples =
        Samples { paths: batch.into_paths()?.into_iter(), is_by_line, ..Samples::default() };
    let mut trial = Trial::default();
    let trained =
        Dictionary::train(samples.by_ref().inspect(|sample| trial.keep(sample)), &settings.options);
    samples.failure.map_or(Ok(()), Err)?;
    let failed = |error: Error| match error {
        Error::InvalidOption { name: "samples", .. } => {
            Failure::new("--train", "the samples are empty")
        }
        error => Failure::new("--train", error),
    };
    let dictionary = trained.map_err(failed)?;
    let (bytes, name) = (dictionary.to_bytes(), output.name.clone());
    output.write_all(&bytes).map_err(|error| output.failure(&error))?;
    output.commit(None, false)?;

    let (console, id) = (settings.console, dictionary.id());
    console.note(format_args!("{name}: {} bytes, id {id:08x}", bytes.len()));
    let Some(Gain { count, with, without }) =
        trial.run(&settings.options, is_by_line).map_err(failed)?
    else {
        console.warn("there are too few samples to leave one out, so the gain is unknown");
        return Ok(());
    };
    let what = if is_by_line { "line" } else { "sample" };
    let plural = if count == 1 { "" } else { "s" };
    console.note(format_args!(
        "on {count} {what}{plural} left out of training for a trial: {with} bytes with a dictionary and {without} without, {:+.0}%",
        100.0 * (with as f64 / without as f64 - 1.0),
    ));
    // A dictionary is a burden to keep, which a hundredth does not repay.
    if with > without - without / 100 {
        console
            .warn("the dictionary gains nothing: the samples are long, or have little in common");
    }
    Ok(())
}

/// The latest samples.
#[derive(Default)]
struct Trial {
    samples: VecDeque<Vec<u8>>,
    memory: usize,
}

/// The compressed sizes of `count` samples that a dictionary has not seen.
struct Gain {
    count: usize,
    with: usize,
    without: usize,
}

impl Trial {
    fn keep(&mut self, sample: &[u8]) {
        self.samples.push_back(sample.into());
        self.memory += sample.len() + SAMPLE_OVERHEAD;
        while self.memory > TRIAL_BYTES
            && let Some(oldest) = self.samples.pop_front()
        {
            self.memory -= oldest.len() + SAMPLE_OVERHEAD;
        }
    }

    /// `None` if there are too few samples.
    fn run(mut self, options: &Options, is_by_line: bool) -> Result<Option<Gain>, Error> {
        let per_stream = if is_by_line { LINES_PER_STREAM } else { 1 };
        let streams = self.samples.make_contiguous().chunks(per_stream).enumerate();
        let (unseen, seen): (Vec<_>, Vec<_>) = streams.partition(|(at, _)| at % LEFT_OUT == 1);
        if unseen.is_empty() {
            return Ok(None);
        }
        let dictionary = Dictionary::train(seen.iter().flat_map(|(_, stream)| *stream), options)?;
        let size = |options: &Options| -> Result<usize, Error> {
            let compress = if is_by_line { compress_lines } else { huffpipe::compress };
            unseen.iter().map(|(_, stream)| Ok(compress(&stream.concat(), options)?.len())).sum()
        };
        // A dictionary brings format 2 with it, whose own gain is not the dictionary's.
        let options = options.clone().format(2);
        Ok(Some(Gain {
            count: unseen.iter().map(|(_, stream)| stream.len()).sum(),
            without: size(&options)?,
            with: size(&options.dictionary(dictionary))?,
        }))
    }
}

/// The samples to train on. It ends at the first failure.
#[derive(Default)]
struct Samples {
    paths: vec::IntoIter<PathBuf>,
    input: Option<BufReader<Input>>,
    is_by_line: bool,
    failure: Option<Failure>,
}

impl Samples {
    fn read(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        loop {
            if let Some(input) = &mut self.input {
                let (mut piece, mut sample) = (input.take(MAX_SAMPLE), Vec::new());
                let read = match self.is_by_line {
                    true => piece.read_until(b'\n', &mut sample),
                    false => piece.read_to_end(&mut sample),
                };
                if read.map_err(|error| input.get_ref().failure(&error))? > 0 {
                    return Ok(Some(sample));
                }
            }
            let Some(path) = self.paths.next() else { return Ok(None) };
            self.input = Some(BufReader::new(Input::open(&path)?));
        }
    }
}

impl Iterator for Samples {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.read().map_err(|failure| self.failure = Some(failure)).ok()?
    }
}
