//! Sequences in batches.

use super::compare::full_len_behind;
use super::syntax::{RECENT_COUNT, Recent};
use crate::simd::cold_path;

/// The most sequences that are handled together.
pub(super) const BATCH: usize = 256;

/// Sequences field by field, so that loops over one field compile to vector code.
pub(super) struct Batch {
    pub(super) count: usize,
    pub(super) literals: [u32; BATCH],
    pub(super) lens: [u32; BATCH],
    /// The recent offsets before the batch, then its own.
    pub(super) offsets: [u32; RECENT_COUNT + BATCH],
}

impl Batch {
    /// An empty batch.
    pub(super) fn after(recent: Recent) -> Self {
        let mut offsets = [0; _];
        offsets[..RECENT_COUNT].copy_from_slice(&recent.0);
        Self { count: 0, literals: [0; BATCH], lens: [0; BATCH], offsets }
    }

    /// Makes way for the next `count` sequences.
    pub(super) fn begin(&mut self, count: usize) {
        self.offsets.copy_within(self.count..self.count + RECENT_COUNT, 0);
        self.count = count;
    }

    /// The recent offsets after the batch.
    #[inline(always)]
    pub(super) fn recent(&self) -> Recent {
        Recent(core::array::from_fn(|slot| self.offsets[self.count + slot]))
    }

    /// The number of literals, the match's length and its offset.
    #[inline(always)]
    pub(super) fn sequence(&self, index: usize) -> (usize, usize, usize) {
        let offset = self.offsets[RECENT_COUNT + index];
        (self.literals[index] as usize, self.lens[index] as usize, offset as usize)
    }
}

/// How far into the last match the next one is followed, at most. It bounds the time for each.
pub(super) const MAX_OVERLAP: usize = 64;

/// Collects a parser's matches, and hands them on in batches.
pub(super) struct Sequences<'a> {
    batch: Batch,
    take: &'a mut dyn FnMut(&Batch),
    anchor: usize,
}

impl<'a> Sequences<'a> {
    pub(super) fn new(start: usize, recent: Recent, take: &'a mut dyn FnMut(&Batch)) -> Self {
        Self { batch: Batch::after(recent), take, anchor: start }
    }

    /// Where the last match ended.
    #[inline(always)]
    pub(super) fn anchor(&self) -> usize {
        self.anchor
    }

    #[inline(always)]
    pub(super) fn recent(&self) -> Recent {
        self.batch.recent()
    }

    #[inline(always)]
    pub(super) fn recent_offset(&self, age: usize) -> usize {
        self.batch.offsets[self.batch.count + RECENT_COUNT - 1 - age] as usize
    }

    #[inline(always)]
    pub(super) fn push(&mut self, start: usize, len: usize, offset: usize) {
        if self.batch.count >= BATCH {
            cold_path();
            (self.take)(&self.batch);
            self.batch.begin(0);
        }
        let (batch, anchor) = (&mut self.batch, self.anchor);
        let index = batch.count % BATCH;
        batch.literals[index] = (start - anchor) as u32;
        batch.lens[index] = len as u32;
        batch.offsets[RECENT_COUNT + index] = offset as u32;
        batch.count = index + 1;
        self.anchor = start + len;
    }

    /// Turns the last match of the batch back into literals.
    #[inline(always)]
    pub(super) fn take_back(&mut self) {
        self.batch.count -= 1;
        let (literals, len, _) = self.batch.sequence(self.batch.count % BATCH);
        self.anchor -= literals + len;
    }

    /// The start and length of a match once it is followed backwards, by up to [`MAX_OVERLAP`] bytes
    /// into the last match. If it covers that but for fewer than `min_remainder` bytes, the last match
    /// is taken back.
    #[inline(always)]
    pub(super) fn extend_back(
        &mut self,
        data: &[u8],
        (start, len, offset): (usize, usize, usize),
        min_remainder: usize,
    ) -> (usize, usize) {
        let (run, last) = (start - self.anchor, self.batch.count.wrapping_sub(1));
        let last_len = self.batch.lens.get(last).map_or(0, |&len| len as usize);
        let behind = full_len_behind(data, start - offset, start, run + last_len.min(MAX_OVERLAP));
        if behind + min_remainder > run + last_len && behind > run && last_len > 0 {
            self.take_back();
        }
        let behind = behind.min(start - self.anchor);
        (start - behind, len + behind)
    }

    pub(super) fn finish(self) {
        (self.take)(&self.batch);
    }
}
