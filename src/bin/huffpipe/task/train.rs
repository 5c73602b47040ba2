//! `--train`: makes a dictionary, and tries it on samples that it has not seen.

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
/// One stream in this many is left out of training, and the latest of those are kept for the trial.
const LEFT_OUT: usize = 10;
const TRIAL_BYTES: usize = 4 << 20;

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
    let trained = Dictionary::train(&mut samples, &settings.options);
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
    if samples.left_out.is_empty() {
        console.warn("there are too few samples to leave one out, so the gain is unknown");
        return Ok(());
    }
    let size = |options: &Options| -> Result<usize, Error> {
        let compress = if is_by_line { compress_lines } else { huffpipe::compress };
        samples.left_out.iter().map(|content| Ok(compress(content, options)?.len())).sum()
    };
    let without = size(&settings.options).map_err(failed)?;
    let with = size(&settings.options.clone().dictionary(dictionary)).map_err(failed)?;
    let (count, what) = match is_by_line {
        true => (samples.left_out.iter().map(|run| lines_in(run)).sum(), "line"),
        false => (samples.left_out.len(), "sample"),
    };
    let plural = if count == 1 { "" } else { "s" };
    console.note(format_args!(
        "on {count} {what}{plural} left out of training: {with} bytes with it and {without} without, {:+.0}%",
        100.0 * (with as f64 / without as f64 - 1.0),
    ));
    // A dictionary is a burden to keep, which a hundredth does not repay.
    if with > without - without / 100 {
        console
            .warn("the dictionary gains nothing: the samples are long, or have little in common");
    }
    Ok(())
}

fn lines_in(content: &[u8]) -> usize {
    content.split_inclusive(|&byte| byte == b'\n').count()
}

/// The samples to train on. It ends at the first failure.
#[derive(Default)]
struct Samples {
    paths: vec::IntoIter<PathBuf>,
    input: Option<BufReader<Input>>,
    is_by_line: bool,
    count: usize,
    /// The content of each trial stream, and of them all.
    left_out: VecDeque<Vec<u8>>,
    left_out_bytes: usize,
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

    fn leave_out(&mut self, sample: Vec<u8>, begins_stream: bool) {
        self.left_out_bytes += sample.len();
        match self.left_out.back_mut() {
            Some(content) if !begins_stream => content.extend(sample),
            _ => self.left_out.push_back(sample),
        }
        while self.left_out_bytes > TRIAL_BYTES && self.left_out.len() > 1 {
            self.left_out_bytes -= self.left_out.pop_front().map_or(0, |oldest| oldest.len());
        }
    }
}

impl Iterator for Samples {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        let per_stream = if self.is_by_line { LINES_PER_STREAM } else { 1 };
        loop {
            let sample = self.read().map_err(|failure| self.failure = Some(failure)).ok()??;
            let (stream, place) = (self.count / per_stream, self.count % per_stream);
            self.count += 1;
            if stream % LEFT_OUT != 1 {
                return Some(sample);
            }
            self.leave_out(sample, place == 0);
        }
    }
}
