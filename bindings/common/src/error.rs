//! The library's errors, and the few that arise in a binding.

use alloc::format;
use alloc::string::String;
use core::fmt;

/// The result of a call into a binding.
pub type Result<T> = core::result::Result<T, Error>;

/// Why a call failed.
#[derive(Debug)]
pub enum Error {
    /// The library refused it.
    Library(huffpipe::Error),
    /// A setting has a value that the library cannot even be given. This is the whole text.
    InvalidOption(String),
    /// The result does not fit in memory.
    OutOfMemory,
}

impl Error {
    /// An invalid setting, worded as the library words its own.
    pub fn invalid_option(name: &str, value: impl fmt::Display, expected: &str) -> Self {
        Self::InvalidOption(format!("invalid option {name} = {value}: it needs {expected}"))
    }

    /// The name of the cause, for programs to tell causes apart. These names never change.
    pub fn code(&self) -> &'static str {
        use huffpipe::Error::*;
        match self {
            Self::Library(Truncated { .. }) => "Truncated",
            Self::Library(NotHuffpipe { .. }) => "NotHuffpipe",
            Self::Library(Unsupported { .. }) => "Unsupported",
            Self::Library(WindowLimit { .. }) => "WindowLimit",
            Self::Library(OutputLimit { .. }) => "OutputLimit",
            Self::Library(MessageLimit { .. }) => "MessageLimit",
            Self::Library(ExtraBytes { .. }) => "ExtraBytes",
            Self::Library(NeedsRestart { .. }) => "NeedsRestart",
            Self::Library(MissingDictionary { .. }) => "MissingDictionary",
            Self::Library(BadDictionary { .. }) => "BadDictionary",
            Self::Library(BadPacket { .. }) => "BadPacket",
            Self::Library(Finished) => "Finished",
            Self::Library(InvalidOption { .. }) | Self::InvalidOption(_) => "InvalidOption",
            // The other errors come of recovery and lossy modes, which no binding offers.
            Self::Library(_) => "Damaged",
            Self::OutOfMemory => "OutOfMemory",
        }
    }
}

impl From<huffpipe::Error> for Error {
    fn from(error: huffpipe::Error) -> Self {
        Self::Library(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library(error) => error.fmt(f),
            Self::InvalidOption(text) => f.write_str(text),
            Self::OutOfMemory => f.write_str("the result does not fit in memory"),
        }
    }
}
