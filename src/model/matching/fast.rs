//! The fast parse: one candidate for each place, and the first match found is taken.

use alloc::vec::Vec;

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::super::Content;
use super::batch::{BATCH, Batch};
use super::syntax::{RECENT_COUNT, Recent};
use super::{common_len, word_at};
use crate::simd;

/// The shortest match that is taken.
const MIN_LEN: usize = 4;
const MIN_SLOTS: usize = 1 << 10;
const MAX_SLOTS_LOG: u32 = 17;
/// An entry is a position above this many more bits of its hash. They rule out nearly all wrong
/// candidates without a look at the content, which is slow to fetch.
const TAG_BITS: u32 = 10;
/// The step grows by one for each 2^this bytes without a match, so that noise passes quickly.
const PATIENCE_LOG: u32 = 7;
/// The bytes compared at once.
const SPAN: usize = 32;

/// The latest position of each hash. An entry may be stale; whoever uses one compares the bytes.
#[derive(Clone, Default)]
pub(super) struct Table {
    entries: Vec<u32>,
    max_slots: usize,
    /// Hashing more bytes finds fewer and longer matches. That pays once there is much to match,
    /// and saves time.
    max_hashed_bytes: u32,
}

impl Table {
    /// For levels 1 and 2.
    pub(super) fn new(level: u8, window: usize) -> Self {
        let max_slots = (window / 8).min(1 << MAX_SLOTS_LOG);
        Self { entries: Vec::new(), max_slots, max_hashed_bytes: if level == 1 { 7 } else { 6 } }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }

    /// The table grows with the segment, so that a short one does not pay for a large table.
    fn grow(&mut self, content: Content<'_>) {
        let seen = content.origin + content.data.len() as u64;
        let entries = &mut self.entries;
        entries.resize(entries.len().max(MIN_SLOTS), 0);
        while (entries.len() as u64) < (seen / 2).min(self.max_slots as u64) {
            entries.reserve_exact(entries.len());
            entries.extend_from_within(..);
        }
    }

    /// Hands the matches of a block to `take`, in batches.
    pub(super) fn parse(
        &mut self,
        content: Content<'_>,
        recent: Recent,
        take: &mut dyn FnMut(&Batch),
    ) {
        self.grow(content);
        let hashed_bytes = (self.entries.len().ilog2() - 8).clamp(5, self.max_hashed_bytes);
        let multiplier = 0x9E37_79B1_85EB_CA87 << (64 - 8 * hashed_bytes);
        let [.., second, first] = recent.0;
        let mut parser =
            Parser { content, multiplier, anchor: content.start, recent: [first, second] };
        let mut batch = Batch::after(recent);
        loop {
            batch.begin(0);
            batch.count =
                dispatch!(simd::level(), simd => parser.fill(simd, &mut self.entries, &mut batch));
            take(&batch);
            if batch.count < BATCH {
                return;
            }
        }
    }
}

struct Parser<'a> {
    content: Content<'a>,
    /// Its low zeros push the bytes that are not hashed out of a word.
    multiplier: u64,
    /// Where the last match ended.
    anchor: usize,
    /// The last two offsets.
    recent: [u32; 2],
}

impl Parser<'_> {
    /// Finds the next matches and returns how many: fewer than a batch only at the block's end.
    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, table: &mut [u32], batch: &mut Batch) -> usize {
        let Content { data, origin, .. } = self.content;
        let mask = table.len() - 1;
        let multiplier = self.multiplier;
        let table = &mut table[..=mask];
        // Enters the place `at`, which begins with `word`. Returns the offset of the entry replaced,
        // or, if their tags differ, a number too large to be one.
        let mut enter = |at: usize, word: u64| {
            let hash = word.wrapping_mul(multiplier);
            let position = (origin as u32).wrapping_add(at as u32);
            let entry = position << TAG_BITS | (hash >> (64 - TAG_BITS)) as u32;
            let slot = &mut table[(hash >> (64 - TAG_BITS - MAX_SLOTS_LOG)) as usize & mask];
            entry.wrapping_sub(core::mem::replace(slot, entry)).rotate_right(TAG_BITS) as usize
        };
        let repeats = |at: usize, offset: usize, word: u64| {
            let earlier = data.get(at.wrapping_sub(offset)..).and_then(<[u8]>::first_chunk);
            earlier == Some(&(word as u32).to_le_bytes())
        };

        let (mut anchor, [mut first, mut second]) = (self.anchor, self.recent.map(|r| r as usize));
        let (mut at, mut count) = (anchor, 0);
        while at + 8 <= data.len() && count < BATCH {
            let word = word_at(data, at);
            let (here, next) = (enter(at, word), enter(at + 1, word >> 8));
            let (start, offset) = if at == anchor && repeats(at, second, word) {
                (at, second)
            } else if repeats(at + 2, first, word >> 16) {
                (at + 2, first)
            } else if here.wrapping_sub(1) < at {
                (at, here)
            } else if next.wrapping_sub(1) < at {
                (at + 1, next)
            } else {
                at += 2 + ((at - anchor) >> PATIENCE_LOG);
                continue;
            };
            let ahead = len_ahead(simd, data, start - offset, start);
            if ahead < MIN_LEN {
                at += 2;
                continue;
            }
            let behind = len_behind(data, start - offset, start).min(start - anchor);
            batch.literals[count] = (start - behind - anchor) as u32;
            batch.lens[count] = (behind + ahead) as u32;
            batch.offsets[RECENT_COUNT + count] = offset as u32;
            count += 1;
            if offset != first {
                (first, second) = (offset, first);
            }
            (at, anchor) = (start + ahead, start + ahead);
            if at + 8 <= data.len() {
                enter(start + 2, word_at(data, start + 2));
                enter(at - 2, word_at(data, at - 2));
            }
        }
        (self.anchor, self.recent) = (anchor, [first as u32, second as u32]);
        count
    }
}

/// As [`common_len`], with no branch on the lengths of most matches.
#[inline(always)]
fn len_ahead<S: Simd>(simd: S, data: &[u8], earlier: usize, later: usize) -> usize {
    let mut len = 0;
    while later + len + SPAN <= data.len() {
        let a = u8x32::from_slice(simd, &data[earlier + len..earlier + len + SPAN]);
        let b = u8x32::from_slice(simd, &data[later + len..later + len + SPAN]);
        let equal = a.simd_eq(b).to_bitmask() as u32;
        if equal != u32::MAX {
            return len + equal.trailing_ones() as usize;
        }
        len += SPAN;
    }
    len + common_len(data, earlier + len, later + len)
}

/// How many of the eight bytes before `later` equal those before `earlier`, counting backwards.
#[inline(always)]
fn len_behind(data: &[u8], earlier: usize, later: usize) -> usize {
    match earlier {
        ..8 => 0,
        _ => (word_at(data, earlier - 8) ^ word_at(data, later - 8)).leading_zeros() as usize / 8,
    }
}
