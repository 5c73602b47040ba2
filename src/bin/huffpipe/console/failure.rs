//! Why a piece of work did not succeed.

use std::fmt::Display;
use std::io;

#[derive(Clone, Debug)]
pub enum Failure {
    Message(String),
    /// The user has been told already.
    Reported,
    /// Whoever read the output has had enough, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub const DROPPED: &str = "the peer dropped the connection";

    /// `subject` is the file or peer at fault.
    pub fn new(subject: impl Display, cause: impl Display) -> Self {
        Self::Message(format!("{subject}: {cause}"))
    }

    /// For a folder that was given as an input.
    pub fn folder(name: impl Display) -> Self {
        Self::new(name, "is a folder; -r takes each file in it, and `tar -I huffpipe` packs it")
    }

    pub fn dropped(peer: impl Display) -> Self {
        Self::new(peer, Self::DROPPED)
    }

    pub fn io(subject: impl Display, error: &io::Error) -> Self {
        Self::new(subject, Self::text_of(error))
    }

    /// Leaves out the "(os error 2)" that means nothing to a user.
    pub fn text_of(error: &io::Error) -> String {
        let text = error.to_string();
        text.split_once(" (os error ").map_or(&*text, |(cause, _)| cause).into()
    }
}

/// Says what an I/O error is about.
pub trait About<T> {
    fn about(self, subject: impl Display) -> Result<T, Failure>;
}

impl<T> About<T> for io::Result<T> {
    fn about(self, subject: impl Display) -> Result<T, Failure> {
        self.map_err(|error| Failure::io(subject, &error))
    }
}
