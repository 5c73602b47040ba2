//! Moves one input through the codec into one output.

use std::io::{self, BufRead, ErrorKind, Write};

use huffpipe::{Error, read};

use crate::console;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;
use crate::pacing::{Flush, Paced};
use crate::progress::Progress;
use crate::settings::Settings;

/// How a transfer reached the end of its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    Whole,
    /// Recovery lost something, and has said what. The output is worth keeping.
    Gaps,
}

impl Outcome {
    pub fn into_result(self) -> Result<(), Failure> {
        if self == Self::Whole { Ok(()) } else { Err(Failure::Reported) }
    }
}

pub fn compress(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome, Failure> {
    let flush = Flush::between(input.kind, output.kind, settings.flush);
    let encoder = read::Encoder::with_options(Paced::new(input, flush), settings.options.clone());
    Transfer { output, progress, outcome: Outcome::Whole }.pull(encoder, read::Encoder::get_ref)
}

pub fn decompress(
    input: &mut Input,
    output: &mut Output,
    settings: &Settings,
    progress: Progress,
) -> Result<Outcome, Failure> {
    let source = Paced::new(input, Flush::Never);
    let decoder = read::Decoder::with_limits(source, settings.limits.clone());
    Transfer { output, progress, outcome: Outcome::Whole }.pull(decoder, read::Decoder::get_ref)
}

struct Transfer<'a> {
    output: &'a mut Output,
    progress: Progress,
    outcome: Outcome,
}

impl Transfer<'_> {
    /// The codec reads into its own buffer and lends its output, so no byte is copied here.
    fn pull<'a, C: BufRead>(
        mut self,
        mut codec: C,
        source: fn(&C) -> &Paced<'a>,
    ) -> Result<Outcome, Failure> {
        loop {
            match codec.fill_buf() {
                Ok([]) => return self.conclude(source(&codec).input()),
                Ok(bytes) => {
                    let count = bytes.len();
                    self.output.write_all(bytes).map_err(|error| self.output.failure(&error))?;
                    codec.consume(count);
                }
                // A flush was due, and nothing was held.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(error) => self.pass_gap(source(&codec).input(), &error)?,
            }
            self.progress.update(source(&codec).input().total, self.output.total);
        }
    }

    /// Reports a gap that recovery has passed. Any other error ends the transfer.
    fn pass_gap(&mut self, input: &Input, error: &io::Error) -> Result<(), Failure> {
        let Some(gap @ Error::Lost { .. }) = Error::from_io(error) else {
            return Err(input.failure(error));
        };
        self.outcome = Outcome::Gaps;
        self.progress.suspend(|| console::error(format_args!("{}: {gap}", input.name)));
        Ok(())
    }

    fn conclude(&self, input: &Input) -> Result<Outcome, Failure> {
        match (self.outcome, self.output.total) {
            (Outcome::Gaps, 0) => Err(Failure::new(&input.name, "nothing could be recovered")),
            (outcome, _) => Ok(outcome),
        }
    }
}
