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
use super::compare::{len_ahead, len_behind, word_at};
use super::index::{Job, MULTIPLIER, Progress, grow};
use crate::bits::window;
use crate::simd;

/// The bytes read at each step: a word at each of two places.
const LOOKAHEAD: usize = 9;
/// The shortest match that is taken.
const MIN_LEN: usize = 4;
/// From further than `NEAR`, a match must be this long to cost less than its literals.
const MIN_FAR_LEN: usize = 6;
const NEAR: usize = 4 << 10;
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
    fn enter(&mut self, at: usize, word: u64) -> [usize; 2] {
        let position = self.origin.wrapping_add(at as u32);
        let replace = |table: &mut [u32], multiplier: u64| {
            let hash = word.wrapping_mul(multiplier).swap_bytes() as u32;
            let (entry, slot) = (hash.wrapping_add(position), hash as usize & (table.len() - 1));
            entry.wrapping_sub(core::mem::replace(&mut table[slot], entry)) as usize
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
        let Content { data, start: mut anchor, .. } = content;
        // Saying so once spares each look-up its bounds check.
        assert!(!self.short.is_empty() && (!HAS_LONG || !self.long.is_empty()));
        for at in places.start..anchor.min(places.end) {
            self.enter(at, word_at(data, at));
        }
        let repeats = |at: usize, offset: usize, word: u64| {
            offset <= at && *window(data, at - offset) == (word as u32).to_le_bytes()
        };

        let takes_back = HAS_LONG || self.short.len() > MAX_HURRIED_SLOTS;
        // The last two offsets that differ.
        let (mut at, mut first, mut second) = (anchor, out.recent_offset(0), out.recent_offset(1));
        let Some(last) = data.len().checked_sub(LOOKAHEAD) else { return };
        while at <= last {
            let word = word_at(data, at);
            let [here, long_here] = self.enter(at, word);
            let [next, long_next] =
                self.enter(at + 1, if HAS_LONG { word_at(data, at + 1) } else { word >> 8 });
            let is_offset = |offset: usize| offset.wrapping_sub(1) < at;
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
                at += 2 + ((at - anchor) >> PATIENCE_LOG);
                continue;
            };
            let ahead = len_ahead(simd, data, start - offset, start);
            let is_dear = HAS_LONG && offset > NEAR && offset != first && offset != second;
            if ahead < if is_dear { MIN_FAR_LEN } else { MIN_LEN } {
                at += 2;
                continue;
            }
            let (begin, len) = if takes_back {
                out.extend_back::<8>(data, (start, ahead, offset), MIN_LEN)
            } else {
                let behind = len_behind(data, start - offset, start).min(start - anchor);
                (start - behind, ahead + behind)
            };
            out.push(begin, len, offset);
            if offset != first {
                (first, second) = (offset, first);
            }
            (at, anchor) = (start + ahead, start + ahead);
            if at <= last {
                self.enter(start + 2, word_at(data, start + 2));
                self.enter(at - 2, word_at(data, at - 2));
            }
        }
    }
}
