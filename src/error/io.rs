//! How an [`Error`] travels inside an `io::Error`.

use super::Error;

impl Error {
    /// The error inside an `io::Error` that one of this crate's adapters made; `None` for any other.
    ///
    /// Errors of a wrapped reader or writer pass through unchanged. If that is one of this crate's
    /// adapters too, the error may thus be about its stream, and carry its offsets.
    pub fn from_io(error: &std::io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}

/// A cut stream is `UnexpectedEof`, a caller's mistake `InvalidInput`, and the rest `InvalidData`.
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind;
        let kind = match error {
            Error::Truncated { .. } => ErrorKind::UnexpectedEof,
            Error::InvalidOption { .. } | Error::Finished => ErrorKind::InvalidInput,
            _ => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
