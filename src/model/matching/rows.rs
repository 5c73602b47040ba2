//! Rows of candidates: for each place, the last few places that begin with the same bytes.
//!
//! A hash of those bytes chooses a row, and other bits of it make a *key*. An entry is the key plus
//! the position. So subtracting a row from a new entry gives an offset wherever the keys agree, and
//! nearly always a number too large to be one elsewhere:
//!
//! ```text
//! new entry    key 7000 + position 90 = 7090
//! its row      7081   2040   7012     newest first
//! difference      9   5050     78     the content is 90 bytes long, so 9 and 78 are candidates
//! row after    7090   7081   2040
//! ```
//!
//! Places are entered a chunk ahead of the parser, in a loop without branches in which many rows are
//! on their way from memory at once. The differences wait for the parser in a ring.

use alloc::vec::Vec;
use core::ops::Range;

use fearless_simd::{dispatch, i32x8, prelude::*, u32x8};

use super::super::Content;
use super::compare::word_at;
use super::index::{Job, MULTIPLIER, Progress, grow};
use crate::bits::window;
use crate::simd;

/// The entries of a row: one vector.
const WAYS: usize = 8;
/// The bytes read at each place, and so the most that can be hashed.
const LOOKAHEAD: usize = 16;
/// The places that are entered together.
const CHUNK: usize = 128;
const RING: usize = 2 * CHUNK;
/// Of a stretch that the parser jumps over, the last so many places are still entered. It may ask
/// for their candidates.
const HINDSIGHT: usize = 48;
const MIN_ROWS: usize = 64;
/// After so many bytes without a match, the content is taken for noise and only sampled.
pub(super) const NOISE: usize = 1024;
/// Noise repeats fewer bytes than this all the time.
const BEYOND_CHANCE: usize = 5;
/// The longest jump over noise, which is what may be missed of the content after it.
const MAX_JUMP: usize = 1024;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Row([u32; WAYS]);

/// One table of rows.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The bytes hashed. More of them find fewer matches, but reach further back for long ones.
    pub(super) hashed: usize,
    /// Whether each hash has two rows, the second for what drops out of the first.
    pub(super) is_deep: bool,
    pub(super) max_entries: usize,
}

#[derive(Clone)]
struct Table {
    shape: Shape,
    rows: Vec<Row>,
}

#[derive(Clone, Default)]
pub(super) struct Rows {
    /// From the shortest hash to the longest.
    tables: Vec<Table>,
    progress: Progress,
    /// For each of the last [`RING`] places, its differences from `depth` rows.
    ring: Vec<Row>,
    depth: usize,
    /// The first place that is not entered yet.
    next: usize,
}

impl Rows {
    pub(super) fn restart(&mut self) {
        let Self { tables, progress, ring: _, depth: _, next: _ } = self;
        tables.iter_mut().for_each(|table| table.rows.clear());
        *progress = Progress::default();
    }

    /// Gives back all but the tables.
    pub(super) fn trim(&mut self) {
        self.ring = Vec::new();
    }

    /// Gets ready for a block. The `shapes` are the same for each.
    pub(super) fn prepare(&mut self, shapes: impl Iterator<Item = Shape>, job: Job<'_>) {
        if self.tables.is_empty() {
            self.tables.extend(shapes.map(|shape| Table { shape, rows: Vec::new() }));
            self.depth = self.tables.iter().map(Table::depth).sum();
        }
        let places = self.progress.advance(job, LOOKAHEAD);
        for Table { shape, rows } in &mut self.tables {
            grow(rows, (self.progress.slots(shape.max_entries) / WAYS).max(MIN_ROWS));
        }
        self.ring.resize(RING * self.depth, Row::default());
        self.next = places.start;
        while self.next < job.content.start.min(places.end) {
            self.enter_chunk(job.content);
        }
    }

    /// The rows of candidates that each place has.
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// Makes sure of the candidates of `at`, and of the [`HINDSIGHT`] places before it.
    #[inline(always)]
    pub(super) fn reach(&mut self, content: Content<'_>, at: usize) {
        if at >= self.next {
            self.enter_through(content, at);
        }
    }

    /// The offsets that may match at `at`. Only those that [`within`] picks are real. The caller
    /// passes the [`depth`](Self::depth), as it may know it for a constant.
    #[inline(always)]
    pub(super) fn candidates(&self, at: usize, depth: usize) -> &[Row] {
        &self.ring[at % RING * depth..][..depth]
    }

    /// The first place from `at` on that is found to repeat something, or else `end`. Only some
    /// places are looked at: the fewer, the longer ago the last match ended, at `anchor`.
    #[inline(never)]
    pub(super) fn skip_noise(
        &mut self,
        content: Content<'_>,
        anchor: usize,
        Range { start: mut at, end }: Range<usize>,
    ) -> usize {
        let start_at = |at| *window::<BEYOND_CHANCE>(content.data, at);
        while at < end {
            self.reach(content, at);
            let stop = self.next.min(end);
            let found = dispatch!(simd::level(), simd => (at..stop).find(|&at| {
                let rows = self.candidates(at, self.depth);
                picked(rows, within(simd, rows, at)).any(|offset| start_at(at - offset) == start_at(at))
            }));
            if let Some(at) = found {
                return at;
            }
            // Even jumps could miss all of a repeat, by landing between those of the first time.
            let share = (stop as u64).wrapping_mul(MULTIPLIER) >> 56;
            at = stop + ((stop - anchor) / 16).min(MAX_JUMP) * share as usize / 256;
        }
        end
    }

    #[inline(never)]
    fn enter_through(&mut self, content: Content<'_>, at: usize) {
        self.next = self.next.max(at.saturating_sub(HINDSIGHT));
        while self.next <= at {
            self.enter_chunk(content);
        }
    }

    fn enter_chunk(&mut self, content: Content<'_>) {
        let start = self.next;
        self.next = (start + 1).next_multiple_of(CHUNK).min(content.data.len() - (LOOKAHEAD - 1));
        let chunk = Chunk {
            bytes: &content.data[start..self.next + LOOKAHEAD - 1],
            position: (content.origin as u32).wrapping_add(start as u32),
            stride: self.depth,
        };
        let mut found = &mut self.ring[start % RING * self.depth..];
        for table in &mut self.tables {
            dispatch!(simd::level(), simd => match (table.shape.is_deep, table.shape.hashed > 8) {
                (false, false) => table.enter::<_, 1, false>(simd, chunk, found),
                (true, false) => table.enter::<_, 2, false>(simd, chunk, found),
                (false, true) => table.enter::<_, 1, true>(simd, chunk, found),
                (true, true) => table.enter::<_, 2, true>(simd, chunk, found),
            });
            found = &mut found[table.depth()..];
        }
    }
}

/// A bit for each offset in `rows` that is from 1 to `most`.
#[inline(always)]
pub(super) fn within<S: Simd>(simd: S, rows: &[Row], most: usize) -> u64 {
    // Shifted so that one signed comparison tests both ends.
    let (shift, limit) = (i32::MAX as u32, most as i32 ^ i32::MIN);
    let mut bits = 0;
    for (index, row) in rows.iter().enumerate() {
        let offsets: i32x8<S> = (u32x8::load_array_ref(simd, &row.0) + shift).bitcast();
        bits |= offsets.simd_lt(limit).to_bitmask() << (WAYS * index);
    }
    bits
}

/// The offsets in `rows` that `bits` stand for.
#[inline(always)]
pub(super) fn picked(rows: &[Row], mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(rows[index / WAYS].0[index % WAYS] as usize)
    })
}

#[derive(Clone, Copy)]
struct Chunk<'a> {
    /// The places, and the lookahead of the last.
    bytes: &'a [u8],
    position: u32,
    /// The rows in the ring from one place to the next.
    stride: usize,
}

impl Table {
    fn depth(&self) -> usize {
        1 + usize::from(self.shape.is_deep)
    }

    #[inline(always)]
    fn enter<S: Simd, const DEPTH: usize, const HAS_TWO_WORDS: bool>(
        &mut self,
        simd: S,
        chunk: Chunk<'_>,
        found: &mut [Row],
    ) {
        let rows = self.rows.as_chunks_mut::<DEPTH>().0;
        let (last, hashed) = (rows.len() - 1, u128::MAX >> (128 - 8 * self.shape.hashed));
        let rows = &mut rows[..=last];
        // The top of a product depends on all bytes, and its low half on the first four.
        let slot_and_key = |bytes: &[u8]| {
            let mut hash = (word_at(bytes, 0) & hashed as u64).wrapping_mul(MULTIPLIER);
            if HAS_TWO_WORDS {
                let second = word_at(bytes, 8) & (hashed >> 64) as u64;
                hash = (hash.swap_bytes() ^ second).wrapping_mul(MULTIPLIER);
            }
            (hash.swap_bytes() as usize & last, hash as u32)
        };
        for bytes in chunk.bytes.windows(LOOKAHEAD) {
            simd::prefetch(rows.as_ptr().wrapping_add(slot_and_key(bytes).0).cast());
        }
        let (mut position, mut index) = (chunk.position, 0);
        for bytes in chunk.bytes.windows(LOOKAHEAD) {
            let (slot, key) = slot_and_key(bytes);
            let entry = u32x8::splat(simd, key.wrapping_add(position));
            let mut newer = entry;
            for (row, found) in rows[slot].iter_mut().zip(&mut found[index..index + DEPTH]) {
                let old = u32x8::load_array_ref(simd, &row.0);
                newer.slide::<{ WAYS - 1 }>(old).store_array(&mut row.0);
                (entry - old).store_array(&mut found.0);
                newer = old;
            }
            (position, index) = (position.wrapping_add(1), index + chunk.stride);
        }
    }
}
