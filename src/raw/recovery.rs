//! Finding the way back into a stream after a fault.

use crate::Error;
use crate::format::{Header, MAGIC, Parameters, Stop, Summary};

/// A fault whose end is still being looked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// Where in the input the fault was noticed.
    pub(super) offset: u64,
    /// How much of the stream's content was delivered before it.
    pub(super) delivered: u64,
    /// The stream that the fault cut off before its trailer, if any.
    pub(super) stream: Option<Parameters>,
}

impl Gap {
    /// The content before `header`, if that can be a restart point of the stream with this gap.
    /// Other parameters, or a step back, mean a later stream.
    pub(super) fn closed_by(&self, header: &Header) -> Option<Summary> {
        let is_alike = self.stream.is_none_or(|stream| stream == header.parameters);
        header.restart.filter(|before| is_alike && before.length >= self.delivered)
    }

    /// What was lost if decoding resumes at `position` of the stream's content, or never does.
    pub(super) fn lost(&self, position: Option<u64>) -> Error {
        Error::Lost { offset: self.offset, start: self.delivered, end: position }
    }
}

/// The bytes that were decoded or summed for frames that then failed.
///
/// Thirty bytes can announce a frame of megabytes that fails, and the search goes on inside it. So
/// that this cannot be repeated for free, input and output must pay for such work, and a search
/// skips the input that is still owed.
#[derive(Debug, Default)]
pub(super) struct Debt(u64);

impl Debt {
    /// Over a hundred ordinary blocks, so that accidents never owe anything.
    const CREDIT: u64 = 16 << 20;
    const PAID_PER_INPUT_BYTE: u64 = 8;

    pub(super) fn add(&mut self, bytes: usize) {
        self.0 = self.0.saturating_add(bytes as u64);
    }

    pub(super) fn input_owed(&self, total_in: u64, total_out: u64) -> usize {
        let unpaid = self.0.saturating_sub(Self::CREDIT).saturating_sub(total_out);
        let owed = (unpaid / Self::PAID_PER_INPUT_BYTE).saturating_sub(total_in);
        owed.try_into().unwrap_or(usize::MAX)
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
