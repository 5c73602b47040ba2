//! The fast parse: one candidate for each hash, and the first match found is taken.
//!
//! Level 2 adds a table of long hashes, whose candidates go first: the latest place with the same
//! five bytes is seldom the one that goes on as the content does.
//!
//! As in `rows`, an entry is a position plus a hash. That rules out nearly all wrong candidates
//! without a look at the content, which is slow to fetch.

use alloc::vec::Vec;
use core::ops::Range;

use fearless_simd::{dispatch, prelude::*};

use super::super::Content;
use super::batch::Sequences;
use super::compare::{lens_around, word_at};
use super::index::{Job, MULTIPLIER, Progress, grow};
use crate::bits::try_window;
use crate::simd;

/// The bytes read at each step: a word at each of two places.
const LOOKAHEAD: usize = 9;
/// The shortest match that is taken.
const MIN_LEN: u32 = 4;
/// From further than `NEAR`, a match must be this long to cost less than its literals.
const MIN_FAR_LEN: u32 = 6;
const NEAR: u32 = 4 << 10;
const MIN_SLOTS: usize = 1 << 10;
/// Taking back a match that the next one covers saves 0.6% and decoding time, for 3% more time here.
/// A table as small as a link's goes without.
const MAX_HURRIED_SLOTS: usize = 1 << 12;
/// The step grows by one for each 2^this bytes without a match, so that noise passes quickly.
const PATIENCE_LOG: u32 = 7;

/// The most slots that each table may have, as powers of two.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) short: usize,
    pub(super) long: Option<usize>,
}

/// The latest position of each hash.
#[derive(Clone, Default)]
pub(super) struct Tables {
    short: Vec<u32>,
    long: Vec<u32>,
    progress: Progress,
}

impl Tables {
    /// What the table of level 1 has allocated.
    #[inline]
    pub(super) fn heap(&self) -> usize {
        size_of::<u32>() * self.short.capacity()
    }

    pub(super) fn restart(&mut self) {
        let Self { short, long, progress } = self;
        short.clear();
        long.clear();
        *progress = Progress::default();
    }

    pub(super) fn parse(&mut self, shape: Shape, job: Job<'_>, out: &mut Sequences) {
        let (content, places) = (job.content, self.progress.advance(job, LOOKAHEAD));
        let slots = |limit: usize| (self.progress.slots(2 * limit) / 2).max(MIN_SLOTS);
        grow(&mut self.short, slots(shape.short));
        let (short, long) = (&mut self.short[..], &mut self.long);
        if let Some(limit) = shape.long {
            grow(long, slots(limit));
            let index = Index::<true>::new(short, long, 5, content);
            dispatch!(simd::level(), simd => index.parse(simd, places, content, out));
        } else {
            // Hashing more bytes finds fewer and longer matches. That pays once there is much to
            // match, and saves time.
            let hashed = (short.len().ilog2() - 8).clamp(5, 7);
            let index = Index::<false>::new(short, long, hashed, content);
            dispatch!(simd::level(), simd => index.parse(simd, places, content, out));
        }
    }
}

/// The tables, ready for a block.
struct Index<'a, const HAS_LONG: bool> {
    short: &'a mut [u32],
    long: &'a mut [u32],
    /// Its low zeros push the bytes that a short hash leaves out from a word.
    multiplier: u64,
    origin: u32,
}

impl<'a, const HAS_LONG: bool> Index<'a, HAS_LONG> {
    fn new(short: &'a mut [u32], long: &'a mut [u32], hashed: u32, content: Content<'_>) -> Self {
        let multiplier = MULTIPLIER << (64 - 8 * hashed);
        Self { short, long, multiplier, origin: content.origin as u32 }
    }

    /// Enters the place `at`, which begins with `word`. For the short hash and the long one, returns
    /// the offset of the entry replaced, or nearly always a number that is none if it does not match.
    #[inline(always)]
    fn enter(&mut self, at: u32, word: u64) -> [u32; 2] {
        let position = self.origin.wrapping_add(at);
        let replace = |table: &mut [u32], multiplier: u64| {
            let hash = word.wrapping_mul(multiplier).swap_bytes() as u32;
            let (entry, slot) = (hash.wrapping_add(position), hash as usize & (table.len() - 1));
            entry.wrapping_sub(core::mem::replace(&mut table[slot], entry))
        };
        let long = if HAS_LONG { replace(self.long, MULTIPLIER) } else { 0 };
        [replace(self.short, self.multiplier), long]
    }

    #[inline(always)]
    fn parse<S: Simd>(
        mut self,
        simd: S,
        places: Range<usize>,
        content: Content<'_>,
        out: &mut Sequences,
    ) {
        let Content { data, start, .. } = content;
        // Saying so once spares each look-up its bounds check.
        assert!(!self.short.is_empty() && (!HAS_LONG || !self.long.is_empty()));
        for at in places.start..start.min(places.end) {
            self.enter(at as u32, word_at(data, at));
        }
        let repeats = |at: u32, offset: u32, word: u64| {
            try_window(data, at.wrapping_sub(offset)) == Some(&(word as u32).to_le_bytes())
        };

        let takes_back = HAS_LONG || self.short.len() > MAX_HURRIED_SLOTS;
        // Places have 32 bits, which spares each read a check for overflow.
        let (mut at, mut anchor) = (start as u32, start as u32);
        // A match that begins before this place leaves too little of the last one.
        let mut keeps_last_from = 0;
        // The last two offsets that differ.
        let [mut first, mut second] = [0, 1].map(|age| out.recent_offset(age) as u32);
        while let Some(head) = try_window::<LOOKAHEAD>(data, at) {
            let word = word_at(head, 0);
            let [here, long_here] = self.enter(at, word);
            let [next, long_next] =
                self.enter(at + 1, if HAS_LONG { word_at(head, 1) } else { word >> 8 });
            let is_offset = |offset: u32| offset.wrapping_sub(1) < at;
            // Branches beat selects here, as a right guess need not wait for the table.
            let (start, offset) = if at == anchor && repeats(at, second, word) {
                (at, second)
            } else if repeats(at + 2, first, word >> 16) {
                (at + 2, first)
            } else if is_offset(long_here) {
                (at, long_here)
            } else if is_offset(long_next) {
                (at + 1, long_next)
            } else if is_offset(here) {
                (at, here)
            } else if is_offset(next) {
                (at + 1, next)
            } else {
                if at - anchor >= 1 << PATIENCE_LOG {
                    simd::cold_path();
                    at += (at - anchor) >> PATIENCE_LOG;
                }
                at += 2;
                continue;
            };
            let (behind, ahead) = lens_around(simd, data, start - offset, start);
            let is_dear = HAS_LONG && offset > NEAR && offset != first && offset != second;
            if ahead < if is_dear { MIN_FAR_LEN } else { MIN_LEN } {
                at += 2;
                continue;
            }
            if start - behind < keeps_last_from && takes_back {
                out.take_back();
                anchor = out.anchor() as u32;
            }
            let (begin, end) = ((start - behind).max(anchor), start + ahead);
            out.push(begin as usize, (end - begin) as usize, offset as usize);
            if offset != first {
                (first, second) = (offset, first);
            }
            (at, anchor, keeps_last_from) = (end, end, begin + MIN_LEN);
            if let Some(tail) = try_window::<{ 2 + LOOKAHEAD }>(data, end - 2) {
                self.enter(start + 2, word_at(data, (start + 2) as usize));
                self.enter(end - 2, word_at(tail, 0));
            }
        }
    }
}
