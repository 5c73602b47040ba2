//! The list of the bytes that change, and of where messages end. Most bytes have no mark.

use alloc::vec::Vec;
use core::ops::Range;

use super::mark_state::MarkState;

/// Marks count their positions from the start of the stretch of this length before the one in which
/// their block begins, and older ones are dropped. So positions fit in 20 bits.
pub(super) const STRETCH: usize = 1 << 18;

/// The ways to guess a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guess {
    /// As in the source.
    Source,
    /// What last followed the four bytes before it: a clock that all kinds share, or a value that
    /// stands twice.
    Recall,
    /// In binary blocks, one more than in the last message's same column: a sequence number.
    Next,
}

/// From the top: a position, the guess that was right at the last miss + 1 (two bits), the guess in
/// use (two bits), and a state. The end of a message has only a position, that after its last byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mark(pub(super) u32);

const GUESS_SHIFT: u32 = 8;
const RIVAL_SHIFT: u32 = 10;
const POSITION_SHIFT: u32 = 12;
const GUESS_MASK: u32 = 3 << GUESS_SHIFT;
const RIVAL_MASK: u32 = 3 << RIVAL_SHIFT;

impl Mark {
    #[inline(always)]
    pub(super) fn end(position: usize) -> Self {
        Self((position as u32) << POSITION_SHIFT)
    }

    #[inline(always)]
    pub(super) fn position(self) -> usize {
        (self.0 >> POSITION_SHIFT) as usize
    }

    /// The same mark `distance` bytes on, wrapping.
    #[inline(always)]
    pub(super) fn moved(self, distance: usize) -> Self {
        Self(self.0.wrapping_add(Self::end(distance).0))
    }

    /// A new mark in its place.
    #[inline(always)]
    pub(super) fn renewed(self, state: MarkState) -> Self {
        Self::end(self.position()).with(state)
    }

    #[inline(always)]
    pub(super) fn state(self) -> MarkState {
        MarkState(self.0 as u8)
    }

    #[inline(always)]
    pub(super) fn with(self, state: MarkState) -> Self {
        Self(self.0 & !0xFF | u32::from(state.0))
    }

    /// Whether it is on a byte, and not the end of a message or a stand-in for no mark.
    #[inline(always)]
    pub(super) fn has_heat(self) -> bool {
        self.state().0 != 0
    }

    #[inline(always)]
    pub(super) fn guess(self) -> Guess {
        match self.0 >> GUESS_SHIFT & 3 {
            0 => Guess::Source,
            1 => Guess::Recall,
            _ => Guess::Next,
        }
    }

    #[inline(always)]
    pub(super) fn guesses_source(self) -> bool {
        self.0 & GUESS_MASK == 0
    }

    /// The mark after a miss where another guess, its `rival`, was right. Once may be chance, but
    /// at the second time in a row the mark takes that guess.
    #[inline(always)]
    pub(super) fn after_better_guess(self, rival: Guess) -> Self {
        let noted = Self(self.0 & !RIVAL_MASK | (rival as u32 + 1) << RIVAL_SHIFT);
        match noted == self {
            true => self.with_guess(rival).with(self.state().converted()),
            false => noted,
        }
    }

    /// The mark without a rival, if it `has_missed`.
    #[inline(always)]
    pub(super) fn without_rival(self, has_missed: bool) -> Self {
        Self(self.0 & !(RIVAL_MASK * u32::from(has_missed)))
    }

    #[inline(always)]
    pub(super) fn with_guess(self, guess: Guess) -> Self {
        Self(self.0 & !GUESS_MASK | (guess as u32) << GUESS_SHIFT)
    }
}

/// The marks of the history, by position.
#[derive(Clone, Default)]
pub(super) struct Marks {
    /// The first `len` are the list. The others are room for a message to add its own.
    pub(super) slots: Vec<Mark>,
    pub(super) len: usize,
    /// The position in the segment from which they count.
    pub(super) base: u64,
}

impl Marks {
    pub(super) fn list(&self) -> &[Mark] {
        &self.slots[..self.len]
    }

    /// Counts positions as a block at `position` needs, and returns how many marks that drops.
    #[inline]
    pub(super) fn rebase(&mut self, position: u64) -> usize {
        let base = (position - position % STRETCH as u64).saturating_sub(STRETCH as u64);
        if base == self.base { 0 } else { self.count_from(base) }
    }

    #[cold]
    fn count_from(&mut self, base: u64) -> usize {
        let shift = (base - self.base).min(3 * STRETCH as u64) as usize;
        let dropped = self.list().partition_point(|&mark| mark <= Mark::end(shift));
        self.remove(0..dropped);
        self.slots[..self.len].iter_mut().for_each(|mark| *mark = mark.moved(shift.wrapping_neg()));
        self.base = base;
        dropped
    }

    /// Makes room for `count` more marks. A list of the `usual` length gets no more than it needs.
    #[inline]
    pub(super) fn reserve(&mut self, count: usize, usual: usize) {
        let needed = self.len + count;
        if needed > self.slots.len() {
            self.grow((2 * self.slots.len()).min(usual).max(needed));
        }
    }

    #[cold]
    fn grow(&mut self, slots: usize) {
        self.slots.reserve_exact(slots - self.slots.len());
        self.slots.resize(slots, Mark::default());
    }

    pub(super) fn remove(&mut self, range: Range<usize>) {
        self.slots.copy_within(range.end..self.len, range.start);
        self.len -= range.len();
    }
}
