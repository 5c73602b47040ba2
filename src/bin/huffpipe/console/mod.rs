//! Messages on stderr.

pub mod failure;
pub mod names;

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressDrawTarget};

use crate::system;
use failure::Failure;

/// The progress bars, which make way for each message. They show on a terminal only.
pub static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// How much the user wants to be told.
#[derive(Clone, Copy, Debug, Default)]
pub struct Console {
    pub quiet: bool,
    pub verbose: bool,
}

impl Console {
    /// Tells the user of a failure, and returns whether there was none. A closed pipe ends the
    /// process, since no later output could go anywhere.
    pub fn conclude(self, outcome: Result<(), Failure>) -> bool {
        match &outcome {
            Ok(()) | Err(Failure::Reported) => {}
            Err(Failure::Message(message)) => error(message),
            Err(Failure::ClosedPipe) => system::exit_for_closed_pipe(),
        }
        outcome.is_ok()
    }

    /// Printed unless `-q` is given.
    pub fn warn(self, message: impl Display) {
        if !self.quiet {
            error(message);
        }
    }

    /// A result, printed unless `-q` is given.
    pub fn note(self, message: impl Display) {
        if !self.quiet {
            line(message);
        }
    }

    /// Printed if `-v` is given.
    pub fn detail(self, message: impl Display) {
        if self.verbose {
            line(message);
        }
    }
}

/// Takes down, for good, the bars of work that is being abandoned.
pub fn hide_bars() {
    let _ = BARS.clear();
    BARS.set_draw_target(ProgressDrawTarget::hidden());
}

pub fn error(message: impl Display) {
    line(signed(message));
}

/// `message` behind the name of the command.
pub fn signed(message: impl Display) -> String {
    format!("huffpipe: {message}")
}

/// Such a message quotes arguments, and so perhaps a file name.
pub fn usage_error(message: &str) {
    message.split_terminator('\n').for_each(line);
}

/// One write, so that the lines of a pipeline do not mix. A broken stderr must not stop the work.
pub fn line(message: impl Display) {
    let text = names::printable(message.to_string()) + "\n";
    let _ = BARS.suspend(|| io::stderr().write_all(text.as_bytes()));
}
