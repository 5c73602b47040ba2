//! What all finders' tables have in common: how they grow, and how they keep up with the content.
//!
//! An entry of any table may be stale or never written, so whoever uses one compares the bytes.

use alloc::vec::Vec;
use core::ops::Range;

use super::super::Content;

/// Odd, and with bits that follow no pattern.
pub(super) const MULTIPLIER: u64 = 0x9E37_79B1_85EB_CA87;

/// Makes `table` at least `len` long, a power of two. Slots are chosen by the low bits of a hash or
/// position, so every entry is still found if the new slots repeat the old.
pub(super) fn grow<T: Copy + Default>(table: &mut Vec<T>, len: usize) {
    table.reserve_exact(len.saturating_sub(table.len()));
    if table.is_empty() {
        table.resize(len, T::default());
    }
    while table.len() < len {
        table.extend_from_within(..);
    }
}

/// How far a finder has come. Its tables are sized by what it has entered, so that a short stream
/// does not pay for a large window.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The first position that the finder has not dealt with.
    next: u64,
    entered: u64,
}

/// A block as a finder gets it.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) content: Content<'a>,
    /// Whether the segment had history before its first block, such as a dictionary.
    pub(super) has_preface: bool,
}

/// How much history a finder enters on its first block, if there was a preface.
const MAX_PREFACE: usize = 256 << 10;
/// Otherwise the history that it has missed went to other finders and models. It makes up for this
/// many times the block's length, and no more than `MAX_MISSED`, or the block would take too long.
const MISSED_PER_BYTE: usize = 4;
const MAX_MISSED: usize = 32 << 10;
const SHORT_STREAM: u64 = 128 << 10;

impl Progress {
    /// Moves past a block, for a finder that reads `lookahead` bytes at each place. Returns the
    /// places to enter: some of the history, then the block without its last few.
    pub(super) fn advance(&mut self, job: Job<'_>, lookahead: usize) -> Range<usize> {
        let Content { data, start, origin } = job.content;
        let backlog = match job.has_preface && self.entered == 0 {
            true => MAX_PREFACE,
            false => (MISSED_PER_BYTE * (data.len() - start)).min(MAX_MISSED),
        };
        let end = data.len().saturating_sub(lookahead - 1);
        let next = self.next.saturating_sub(origin).min(start as u64) as usize;
        let first = next.max(start.saturating_sub(backlog)).min(end);
        self.next = origin + end as u64;
        self.entered += (end - first) as u64;
        first..end
    }

    /// The slots for the places entered, as a power of two up to `limit`. Entries crowd each other out
    /// for as long as a table is too small, so one that has outgrown a short stream grows ahead.
    pub(super) fn slots(self, limit: usize) -> usize {
        let headroom = if self.entered > SHORT_STREAM { 4 } else { 1 };
        (headroom * self.entered).next_power_of_two().min(limit as u64) as usize
    }
}
