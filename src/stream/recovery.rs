//! Finding the way back into a stream after a fault.
//!
//! Nothing in a restart point names its stream, and a gap may hide the seam between two. Say that
//! 5,000 bytes were delivered, and the next restart point says that 8,192 came before it:
//!
//! | The skipped input shows | So the restart point is | Reported |
//! | --- | --- | --- |
//! | a last check that ties it to the damaged segment | this stream's | `5000..8192`, exact |
//! | remains of a seam, or the end of a first segment | a later stream's | `5000..`, `0..8192` |
//! | neither | either's | `5000..8192`, not exact |

use alloc::vec::Vec;

use super::tally::{Tally, join};
use crate::Error;
use crate::format::{Header, MAGIC, Parameters, Stop, Summary};

/// The longest trailer and a header.
const MAX_SEAM: usize = 15 + 10;
/// How many bytes of a seam must be in place. Chance puts so many there once in a million gaps.
const SEAM_REMAINS: usize = 4;
/// A block's check has the number of message ends mixed in, which a gap hides. Allowing for this
/// many lets one chance value in a million pass; segments with more give no evidence.
const MAX_MESSAGE_ENDS: u32 = 1 << 12;

/// A stream that a fault cut off before its trailer.
#[derive(Clone, Copy, Debug)]
pub(super) struct BrokenStream {
    parameters: Parameters,
    /// The content before the segment with the fault.
    before_segment: Summary,
    /// The content before the fault.
    delivered: Summary,
    /// The fields of its trailer, if that is where the fault lies.
    trailer: Summary,
}

impl BrokenStream {
    pub(super) fn new(parameters: Parameters, before_segment: Summary, tally: &Tally) -> Self {
        let delivered = tally.summary();
        Self { parameters, before_segment, delivered, trailer: tally.mixed(delivered) }
    }

    /// Whether `bytes` resemble this stream's trailer and the header of one like it.
    fn ends_in(&self, bytes: &[u8]) -> bool {
        let mut seam = Vec::with_capacity(MAX_SEAM);
        self.trailer.write_trailer(&mut seam);
        Header { parameters: self.parameters, restart: None }.write(&mut seam);
        // Damage often leaves zeros, so those show nothing.
        let remains = seam.iter().zip(bytes).filter(|&(&sound, &seen)| sound == seen && seen != 0);
        remains.count() >= SEAM_REMAINS
    }
}

/// A fault whose end is still being looked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// Where in the input the fault was noticed.
    offset: u64,
    /// `None` if the fault lies outside any stream.
    stream: Option<BrokenStream>,
    /// How much input was skipped.
    len: u64,
    /// The first skipped bytes, followed by zeros.
    head: [u8; MAX_SEAM],
    /// The last four skipped bytes. Before a restart point, they are a block's check.
    tail: u32,
}

impl Gap {
    pub(super) fn new(offset: u64, stream: Option<BrokenStream>) -> Self {
        Self { offset, stream, len: 0, head: [0; MAX_SEAM], tail: 0 }
    }

    pub(super) fn breaks_stream(&self) -> bool {
        self.stream.is_some()
    }

    /// Takes in more skipped input.
    pub(super) fn extend(&mut self, skipped: &[u8]) {
        let unfilled = &mut self.head[self.len.min(MAX_SEAM as u64) as usize..];
        unfilled.iter_mut().zip(skipped).for_each(|(slot, &byte)| *slot = byte);
        for &byte in &skipped[skipped.len().saturating_sub(size_of::<u32>())..] {
            self.tail = self.tail >> 8 | u32::from(byte) << 24;
        }
        self.len += skipped.len() as u64;
    }

    /// The content before `header`, if that is a restart point and nothing shows it to be a later
    /// stream's.
    pub(super) fn closed_by(&self, header: &Header) -> Option<Summary> {
        let before = header.restart?;
        let Some(stream) = &self.stream else { return Some(before) };
        let follows = before.length > stream.delivered.length || before == stream.delivered;
        let first_segment_is_over = stream.before_segment.length > 0 || before == stream.delivered;
        let is_later_stream = stream.parameters != header.parameters
            || !follows
            || first_segment_is_over && self.ends_segment(Summary::default(), before)
            || stream.ends_in(&self.head);
        (!is_later_stream).then_some(before)
    }

    /// What was lost if decoding resumes after the content `before`, or never does in this stream.
    pub(super) fn lost(&self, before: Option<Summary>) -> Error {
        // All streams begin alike, so a tie to the first segment would fit any of them.
        let exact = self.stream.zip(before).is_some_and(|(stream, before)| {
            stream.before_segment.length > 0 && self.ends_segment(stream.before_segment, before)
        });
        Error::Lost {
            offset: self.offset,
            start: self.stream.map_or(0, |stream| stream.delivered.length),
            end: before.map(|before| before.length),
            exact,
        }
    }

    /// Whether the gap ends in the last check of a segment that leads from the content `from` to
    /// the content `to`.
    fn ends_segment(&self, from: Summary, to: Summary) -> bool {
        self.len >= size_of::<u32>() as u64 && ends_segment(self.tail, from, to)
    }
}

/// Whether `check` is the last of a segment that leads from the content `from` to the content `to`.
pub(crate) fn ends_segment(check: u32, from: Summary, to: Summary) -> bool {
    if to.length <= from.length {
        return false;
    }
    // Joining XORs a term into the second CRC, so doing it again takes `from` back out.
    let segment_crc = join(from, Summary { length: to.length - from.length, crc: to.crc }).crc;
    (check ^ segment_crc).wrapping_sub(from.length as u32) <= MAX_MESSAGE_ENDS
}

/// Limits the work spent on frames that fail, counted in bytes read, summed or decoded.
///
/// Thirty bytes can announce a frame of megabytes that fails, and the search goes on inside it. So
/// that this cannot be repeated for free, the budget grows only with input and output, and once it
/// is spent a search skips input until it is in balance again.
#[derive(Debug, Default)]
pub(super) struct WorkBudget {
    spent: u64,
}

impl WorkBudget {
    /// Over a hundred ordinary blocks, so that accidents never use it up.
    const INITIAL: u64 = 16 << 20;
    /// More would skip less of a badly damaged input, and let a hostile one take longer.
    const PER_INPUT_BYTE: u64 = 8;

    pub(super) fn spend(&mut self, bytes: usize) {
        self.spent = self.spent.saturating_add(bytes as u64);
    }

    pub(super) fn input_to_skip(&self, total_in: u64, total_out: u64) -> usize {
        let excess = self.spent.saturating_sub(Self::INITIAL).saturating_sub(total_out);
        let to_skip = (excess / Self::PER_INPUT_BYTE).saturating_sub(total_in);
        to_skip.try_into().unwrap_or(usize::MAX)
    }
}

/// The first valid header or restart point in `input`, with its index and length. Without one, the
/// number of bytes at the front that cannot be part of one.
pub(crate) fn find_header(input: &[u8]) -> Result<(usize, Header, usize), usize> {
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
