//! A copy's way along the marks of its source, which leaves the new message's marks behind. The
//! encoder and the decoder take the same steps.

use super::HASH_FACTOR;
use super::kinds::Kinds;
use super::marks::{Guess, Mark};
use super::memory::{Memory, RECALL_SLOTS};

/// A place in a copy.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The next byte to take, and the one to make.
    pub(super) source: usize,
    pub(super) at: usize,
    /// The index of the first mark that has not been passed.
    pub(super) mark: usize,
    /// The four bytes before `at`, the last one highest.
    pub(super) before: u32,
    pub(super) last: LastByte,
}

/// What the byte before the cursor tells of the next.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum LastByte {
    #[default]
    Expected,
    /// It was a miss, or follows one in the same number.
    Changed,
    /// It made a number longer.
    Inserted,
}

/// Is told what the recall table held before each change.
pub(super) trait Journal {
    fn record(&mut self, slot: usize, old: u8);
}

/// The decoder takes nothing back.
impl Journal for () {
    #[inline(always)]
    fn record(&mut self, _: usize, _: u8) {}
}

pub(super) struct Walk<'a, J, const TEXT: bool> {
    /// The first `count` are the list. The block adds none once they are all used.
    marks: &'a mut [Mark],
    pub(super) count: usize,
    pub(super) recall: &'a mut [u8; RECALL_SLOTS],
    pub(super) journal: J,
    /// An index in the data plus this, wrapping, is a mark's position.
    bias: usize,
    /// How far back the last message begins, or 1 if that is out of reach.
    last_distance: usize,
}

impl Cursor {
    /// Moves over `len` bytes that have no mark.
    #[inline(always)]
    pub(super) fn skip(&mut self, data: &[u8], len: usize) {
        if len > 0 {
            (self.source, self.at) = (self.source + len, self.at + len);
            (self.before, self.last) = (word_before(data, self.at), LastByte::Expected);
        }
    }

    /// Moves over a `byte` that took the place of this many in the source.
    #[inline(always)]
    pub(super) fn step(&mut self, byte: u8, replaced: usize, last: LastByte) {
        (self.source, self.at) = (self.source + replaced, self.at + 1);
        (self.before, self.last) = (self.before >> 8 | u32::from(byte) << 24, last);
    }

    #[inline(always)]
    pub(super) fn distance(&self) -> usize {
        self.at - self.source
    }
}

impl<'a, J: Journal, const TEXT: bool> Walk<'a, J, TEXT> {
    /// For a block at `start` that adds up to `allowed` marks, in data whose first byte is at `origin`
    /// in the segment. Gives the kinds too, which stay as they are.
    #[inline(always)]
    pub(super) fn new(
        memory: &'a mut Memory,
        (origin, start, allowed): (u64, usize, usize),
        journal: J,
    ) -> (Self, &'a Kinds) {
        let Memory { marks, kinds, recall, .. } = memory;
        let last = kinds.last().and_then(|last| last.start.checked_sub(origin));
        let walk = Self {
            count: marks.len,
            bias: origin.wrapping_sub(marks.base) as usize,
            marks: &mut marks.slots[..marks.len + allowed],
            recall: &mut recall.as_chunks_mut().0[0],
            journal,
            last_distance: last.map_or(1, |last| start - last as usize),
        };
        (walk, kinds)
    }

    #[inline(always)]
    pub(super) fn list(&self) -> &[Mark] {
        &self.marks[..self.count]
    }

    /// A cursor that copies from `source` to `at`. `hint` may be the index of its mark.
    #[inline(always)]
    pub(super) fn seek(&self, data: &[u8], source: usize, at: usize, hint: usize) -> Cursor {
        let (list, passed) = (self.list(), self.last_passed(source));
        let is_right = list.get(hint.wrapping_sub(1)).is_some_and(|&mark| mark <= passed)
            && list.get(hint).is_some_and(|&mark| mark > passed);
        let mark = if is_right { hint } else { list.partition_point(|&mark| mark <= passed) };
        Cursor { source, at, mark, before: word_before(data, at), last: LastByte::Expected }
    }

    /// The greatest mark that lies before the byte at `source`, which may be older than all marks.
    #[inline(always)]
    fn last_passed(&self, source: usize) -> Mark {
        Mark::end((source.wrapping_add(self.bias) as isize).max(0) as usize)
    }

    /// The mark with this index, and the source byte before which it stops a copy.
    #[inline(always)]
    pub(super) fn stop(&self, index: usize) -> Option<(Mark, usize)> {
        let mark = *self.marks.get(index).filter(|_| index < self.count)?;
        Some((mark, mark.position().wrapping_sub(self.bias)))
    }

    /// Passes the marks before the cursor's source byte, and returns the one on it, or one without
    /// heat.
    #[inline(always)]
    pub(super) fn mark_under(&self, cursor: &mut Cursor) -> Mark {
        let (passed, none) =
            (self.last_passed(cursor.source), Mark::end(cursor.source.wrapping_add(self.bias)));
        while let Some((mark, source)) = self.stop(cursor.mark) {
            if mark > passed {
                return if source == cursor.source { mark } else { none };
            }
            cursor.mark += 1;
        }
        none
    }

    /// The byte that a guess expects at the cursor.
    #[inline(always)]
    pub(super) fn guess(&self, guess: Guess, data: &[u8], cursor: &Cursor) -> u8 {
        match guess {
            Guess::Recall => self.recall[slot(cursor.before)],
            Guess::Next if !TEXT => data[cursor.at - self.last_distance].wrapping_add(1),
            Guess::Source | Guess::Next => data[cursor.source],
        }
    }

    /// Moves over a `byte` whose `mark` guessed it without a symbol.
    #[inline(always)]
    pub(super) fn cool(&mut self, mark: Mark, byte: u8, data: &[u8], cursor: &mut Cursor) {
        let state = mark.state().after_hit(byte != data[cursor.source]);
        self.leave(mark.with(state), cursor);
        if !state.is_resting() {
            self.remember(byte, cursor.before);
        }
        cursor.mark += 1;
        cursor.step(byte, 1, LastByte::Expected);
    }

    /// Moves over `len` bytes that were copied exactly.
    #[inline(always)]
    pub(super) fn inherit(&mut self, data: &[u8], cursor: &mut Cursor, len: usize) {
        let passed = self.last_passed(cursor.source + len);
        while let Some((mark, source)) = self.stop(cursor.mark).filter(|stop| stop.0 <= passed) {
            let (at, state) = (source + cursor.distance(), mark.state().after_hit(false));
            self.leave(mark.with(state), cursor);
            if !state.is_resting() {
                self.remember(data[at], word_before(data, at));
            }
            cursor.mark += 1;
        }
        cursor.skip(data, len);
    }

    /// Passes a source byte's `mark` on to its copy, unless that has no heat left.
    #[inline(always)]
    pub(super) fn leave(&mut self, mark: Mark, cursor: &Cursor) {
        if let Some(slot) = self.marks.get_mut(self.count) {
            *slot = mark.moved(cursor.distance());
            self.count += usize::from(mark.has_heat());
        }
    }

    /// Notes for recall that `byte` followed the four bytes `before`.
    #[inline(always)]
    pub(super) fn remember(&mut self, byte: u8, before: u32) {
        let slot = slot(before);
        self.journal.record(slot, self.recall[slot]);
        self.recall[slot] = byte;
    }
}

#[inline(always)]
pub(super) fn slot(before: u32) -> usize {
    (before.wrapping_mul(HASH_FACTOR) >> (u32::BITS - RECALL_SLOTS.ilog2())) as usize
}

/// The four bytes before `at`, with zeros for those before the history.
#[inline(always)]
pub(super) fn word_before(data: &[u8], at: usize) -> u32 {
    #[cold]
    fn padded(bytes: &[u8]) -> u32 {
        bytes.iter().fold(0, |word, &byte| word >> 8 | u32::from(byte) << 24)
    }
    data[..at].last_chunk().map_or_else(|| padded(&data[..at]), |&word| u32::from_le_bytes(word))
}
