//! The matches at one place that the priced parse may want, out of all its candidates.

use core::hint::select_unpredictable;

use fearless_simd::Simd;

use super::compare::{SPAN, equal_bytes, len_ahead, len_behind};
use super::rows::{Row, picked, within};
use super::syntax::{MIN_MATCH, RECENT_COUNT, Recent, offset_symbol};
use crate::bits::window;

/// Where a match copies from: the age of a recent offset, or else the offset, counted on from those.
/// The lesser of two is nearly always the cheaper.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Source(u32);

impl Source {
    const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub(super) fn symbol_and_offset(self, recent: &Recent) -> (u8, usize) {
        let (age, offset) =
            (self.0 as usize % RECENT_COUNT, self.0.wrapping_sub(RECENT_COUNT as u32));
        let named = (age as u8, recent.0[RECENT_COUNT - 1 - age] as usize);
        let plain = (offset_symbol(offset).0 as u8, offset as usize);
        select_unpredictable(self.0 < RECENT_COUNT as u32, named, plain)
    }
}

pub(super) struct Finds {
    /// For each length below a span, the least source that has it.
    nearest: [Source; SPAN],
    /// A bit for each of those that is set.
    lens: u32,
    /// Of the matches that began earlier, the best: its worth, and in 32 bits below that its offset.
    early: u64,
}

impl Finds {
    pub(super) fn new() -> Self {
        Self { nearest: [Source::NONE; _], lens: 0, early: 0 }
    }

    /// Measures the `recent` offsets and the `candidates` at `at`. Matches of a span or more go to
    /// `take_long`, with their length; the others wait for [`take_short`](Self::take_short).
    #[inline(always)]
    pub(super) fn gather<S: Simd>(
        &mut self,
        simd: S,
        (data, at): (&[u8], usize),
        (recent, candidates): (&Recent, &[Row]),
        mut take_long: impl FnMut(usize, Source),
    ) {
        (self.lens, self.early) = (0, 0);
        let mut ages = matching_ages(data, at, recent);
        while ages != 0 {
            let source = Source(ages.trailing_zeros());
            ages &= ages - 1;
            let offset = source.symbol_and_offset(recent).1;
            self.measure(simd, (data, at), (source, offset), &mut take_long);
        }
        for offset in picked(candidates, within(simd, candidates, at)) {
            let source = Source((offset + RECENT_COUNT) as u32);
            let len = self.measure(simd, (data, at), (source, offset), &mut take_long);
            // A byte is worth about four bits of offset.
            let behind = len_behind(data, at - offset, at);
            let worth = (4 * (len + behind)) as u64 + u64::from((offset as u32).leading_zeros());
            let rank = select_unpredictable(behind > 0, worth << 32 | offset as u64, 0);
            self.early = self.early.max(rank);
        }
    }

    #[inline(always)]
    fn measure<S: Simd>(
        &mut self,
        simd: S,
        (data, at): (&[u8], usize),
        (source, offset): (Source, usize),
        take_long: &mut impl FnMut(usize, Source),
    ) -> usize {
        let equal = equal_bytes(simd, window(data, at - offset), window(data, at));
        let mut len = equal.trailing_ones() as usize;
        if len < SPAN {
            self.nearest[len] = self.nearest[len].min(source);
            self.lens |= 1 << len;
        } else {
            len += len_ahead(simd, data, at - offset + SPAN, at + SPAN);
            take_long(len, source);
        }
        len
    }

    /// Gives `take` each length that a short match has, and each lesser one below `shortened`, with
    /// the least source that reaches it.
    #[inline(always)]
    pub(super) fn take_short(&mut self, shortened: u32, mut take: impl FnMut(usize, Source)) {
        let lesser = (1 << (self.lens | 1).ilog2().min(shortened)) - 1;
        let (mut lens, mut least) = ((self.lens | lesser) >> MIN_MATCH << MIN_MATCH, Source::NONE);
        while lens != 0 {
            let len = lens.ilog2() as usize;
            lens ^= 1 << len;
            least = least.min(core::mem::replace(&mut self.nearest[len], Source::NONE));
            take(len, least);
        }
    }

    /// The offset of the best match that began before the place. Its start may not have found it, as
    /// rows are short.
    #[inline(always)]
    pub(super) fn early(&self) -> Option<usize> {
        (self.early != 0).then_some(self.early as u32 as usize)
    }
}

/// A bit for each age whose offset gives a match at `at`.
#[inline(always)]
fn matching_ages(data: &[u8], at: usize, recent: &Recent) -> u32 {
    let start_at = |at| u32::from_le_bytes(*window(data, at)) << (8 * (4 - MIN_MATCH));
    let mut ages = 0;
    for (age, &offset) in recent.0.iter().rev().enumerate() {
        let is_same = start_at(at.saturating_sub(offset as usize)) == start_at(at);
        ages |= u32::from(is_same & (offset as usize <= at)) << age;
    }
    ages
}
