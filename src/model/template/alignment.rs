//! How a message lies against earlier content, from one copy to the next.

use super::kinds::{Kinds, NO_KIND};
use super::syntax::Start;
use super::walk::Cursor;
use crate::Damage;

#[derive(Clone, Copy)]
pub(super) struct Alignment {
    /// How far back that content is. 0 is no alignment.
    pub(super) distance: usize,
    pub(super) kind: u8,
    /// How many bytes have come from it.
    pub(super) taken: usize,
    /// A guess at the index of its next mark, which saves a search if it is right.
    pub(super) mark: usize,
}

/// The alignment in use, and the one before.
#[derive(Clone, Copy)]
pub(super) struct Alignments(pub(super) [Alignment; 2]);

impl Alignment {
    /// Column by column with `kind`, for a message at `position`.
    #[inline]
    pub(super) fn with_kind(kinds: &Kinds, kind: u8, position: u64) -> Self {
        let (distance, mark) =
            kinds.get(kind).map_or((0, 0), |kind| (position - kind.start, kind.first_mark));
        // No shift brings it back from there, on any machine.
        let distance = distance.min(i32::MAX as u64) as usize;
        Self { distance, kind, taken: 0, mark: mark.into() }
    }
}

impl Alignments {
    /// Those with which a message at `position` begins.
    #[inline]
    pub(super) fn expected(kinds: &Kinds, position: u64) -> Self {
        Self(kinds.expected().map(|kind| Alignment::with_kind(kinds, kind, position)))
    }

    /// Turns to `start`, and returns where the source of a copy to `at` begins.
    #[inline(always)]
    pub(super) fn turn(
        &mut self,
        start: Start,
        kinds: &Kinds,
        (position, at): (u64, usize),
    ) -> Result<usize, Damage> {
        let [current, other] = &mut self.0;
        let fault = match start {
            Start::Same => Damage::Kind,
            Start::Other => {
                core::mem::swap(current, other);
                Damage::Kind
            }
            Start::Shift(bytes) => {
                current.distance = current.distance.wrapping_add_signed(-isize::from(bytes));
                Damage::Shift
            }
            Start::Kind(name) => {
                (*other, *current) =
                    (*current, Alignment::with_kind(kinds, kinds.named(name), position));
                Damage::Kind
            }
            Start::Offset(offset) => {
                *other = *current;
                *current =
                    Alignment { distance: offset as usize, kind: NO_KIND, taken: 0, mark: 0 };
                Damage::MatchOffset
            }
        };
        at.checked_sub(current.distance).filter(|&source| source < at).ok_or(fault)
    }

    /// Notes that the current one gave `len` bytes, and has come to `cursor`.
    #[inline(always)]
    pub(super) fn advance(&mut self, len: usize, cursor: &Cursor) {
        let current = &mut self.0[0];
        (current.taken, current.distance, current.mark) =
            (current.taken + len, cursor.distance(), cursor.mark);
    }

    /// The kind of the finished message, which has `len` bytes: the one that they all came from.
    #[inline]
    pub(super) fn matched_kind(&self, len: usize) -> u8 {
        if self.0[0].taken == len { self.0[0].kind } else { NO_KIND }
    }
}
