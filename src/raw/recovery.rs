//! Finding the way back into a stream after a fault.

use crate::Error;
use crate::format::{Header, MAGIC, Stop};

/// A fault whose end is still being looked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// Where in the input the fault was noticed.
    pub(super) offset: u64,
    /// How much of the stream's content was delivered before it.
    pub(super) delivered: u64,
    /// Whether input before the fault belongs to a stream that has not reached its trailer.
    pub(super) inside_stream: bool,
}

impl Gap {
    /// What was lost if decoding resumes at `position` of the stream's content, or never does.
    pub(super) fn lost(&self, position: Option<u64>) -> Error {
        Error::Lost { offset: self.offset, start: self.delivered, end: position }
    }
}

/// The first valid header or restart point in `input`, with its index and length. Without one, the
/// number of bytes at the front that cannot be part of one.
pub(super) fn find_header(input: &[u8]) -> Result<(usize, Header, usize), usize> {
    let mut from = 0;
    while let Some(at) = find_magic(&input[from..]).map(|at| from + at) {
        match Header::parse(&input[at..]) {
            Ok((header, len)) => return Ok((at, header, len)),
            Err(Stop::Needs(_)) => return Err(at),
            Err(Stop::Fault(_)) => from = at + 1,
        }
    }
    Err(input.len().saturating_sub(MAGIC.len() - 1))
}

/// The index of the first magic in `bytes`.
pub(super) fn find_magic(bytes: &[u8]) -> Option<usize> {
    const STRIDE: usize = 256;
    (0..bytes.len()).step_by(STRIDE).find_map(|start| {
        let piece = &bytes[start..bytes.len().min(start + STRIDE + MAGIC.len() - 1)];
        // Looking for two bytes without stopping early compiles to vector code.
        let pairs = piece.iter().zip(&piece[1..]);
        let likely = pairs.fold(false, |any, (&a, &b)| any | (a == MAGIC[0]) & (b == MAGIC[1]));
        let at = likely.then(|| piece.windows(MAGIC.len()).position(|four| four == MAGIC))??;
        Some(start + at)
    })
}
