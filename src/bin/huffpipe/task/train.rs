//! `--train`: makes a dictionary from all samples, and estimates its gain.
//!
//! A dictionary flatters the samples that it has seen. So the estimate comes from a second one, which is
//! trained without some of them and then thrown away.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::vec;

use huffpipe::{Dictionary, Error, Options};

use super::batch::Batch;
use crate::console::failure::Failure;
use crate::io::input::Input;
use crate::io::output::Output;
use crate::settings::{Destination, Settings};
use crate::split::{self, Framing, Rule, Splitter};

/// The messages of one trial stream, which stands for a short connection.
const MESSAGES_PER_STREAM: usize = 20;
/// A longer file or message is taken in pieces of about this length.
const MAX_SAMPLE: usize = 1 << 20;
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
    let mut samples = Samples::new(batch.into_paths()?, settings.framing);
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
        trial.run(&settings.options, settings.framing).map_err(failed)?
    else {
        console.warn("there are too few samples to leave one out, so the gain is unknown");
        return Ok(());
    };
    let what = match settings.framing {
        Some(Framing::Lines) => "line",
        Some(Framing::Messages(_)) => "message",
        None => "sample",
    };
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
    fn run(mut self, options: &Options, framing: Option<Framing>) -> Result<Option<Gain>, Error> {
        let per_stream = if framing.is_some() { MESSAGES_PER_STREAM } else { 1 };
        let streams = self.samples.make_contiguous().chunks(per_stream).enumerate();
        let (unseen, seen): (Vec<_>, Vec<_>) = streams.partition(|(at, _)| at % LEFT_OUT == 1);
        if unseen.is_empty() {
            return Ok(None);
        }
        let dictionary = Dictionary::train(seen.iter().flat_map(|(_, stream)| *stream), options)?;
        let size = |options: &Options| -> Result<usize, Error> {
            let compress = |stream: &[Vec<u8>]| split::compress(&stream.concat(), options, framing);
            unseen.iter().map(|(_, stream)| Ok(compress(stream)?.len())).sum()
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
struct Samples {
    paths: vec::IntoIter<PathBuf>,
    rule: Rule,
    /// The input that is being read, until it has ended.
    input: Option<Input>,
    splitter: Splitter,
    failure: Option<Failure>,
}

impl Samples {
    fn new(paths: Vec<PathBuf>, framing: Option<Framing>) -> Self {
        // Without a framing, only the end of its file ends a sample.
        let rule = framing.map_or(Rule::Size(NonZeroU64::MAX), Framing::rule);
        let splitter = Splitter::new(rule);
        Self { paths: paths.into_iter(), rule, input: None, splitter, failure: None }
    }

    fn read(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        let mut sample = Vec::new();
        loop {
            while let Some(piece) = self.splitter.next_piece() {
                sample.extend_from_slice(piece.bytes);
                if (piece.ends_message && !sample.is_empty()) || sample.len() >= MAX_SAMPLE {
                    return Ok(Some(sample));
                }
            }
            if let Some(input) = &mut self.input {
                // Full reads, so that the pauses of a pipe do not decide where a long sample is cut.
                let mut bytes = Vec::new();
                let read = input.take(MAX_SAMPLE as u64).read_to_end(&mut bytes);
                self.splitter.push(&bytes);
                if read.map_err(|error| input.failure(&error))? == 0 {
                    self.splitter.close();
                    self.input = None;
                }
            } else if let Some(path) = self.paths.next() {
                (self.input, self.splitter) = (Some(Input::open(&path)?), Splitter::new(self.rule));
            } else {
                return Ok(None);
            }
        }
    }
}

impl Iterator for Samples {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.read().map_err(|failure| self.failure = Some(failure)).ok()?
    }
}
