//! Sequences in batches.

use super::syntax::{RECENT_COUNT, Recent};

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
