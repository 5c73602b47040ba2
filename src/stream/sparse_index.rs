//! A list of places in a stream that stays short however long the stream gets.

use alloc::vec::Vec;

/// Items by rising offset, no closer than a gap that doubles whenever there are too many.
#[derive(Debug)]
pub(crate) struct SparseIndex<T> {
    pub(crate) items: Vec<(u64, T)>,
    gap: u64,
    capacity: usize,
}

impl<T> SparseIndex<T> {
    /// `gap` must not be 0.
    pub(crate) fn new(gap: u64, capacity: usize) -> Self {
        Self { items: Vec::new(), gap, capacity }
    }

    /// Starts anew with `gap`, and keeps the memory.
    pub(crate) fn clear(&mut self, gap: u64) {
        self.items.clear();
        self.gap = gap;
    }

    /// Adds the item if it lies far enough behind the last.
    pub(crate) fn offer(&mut self, offset: u64, item: T) {
        if self.items.last().is_none_or(|last| offset.saturating_sub(last.0) >= self.gap) {
            self.items.push((offset, item));
        }
        while self.items.len() >= self.capacity {
            self.thin();
        }
    }

    /// Doubles the gap. The first item always stays.
    pub(crate) fn thin(&mut self) {
        self.gap = self.gap.saturating_mul(2);
        self.items.dedup_by(|item, kept| item.0 - kept.0 < self.gap);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_row_is_thinned_evenly() {
        let mut index = SparseIndex::new(4, 100);
        for offset in (0..3_000_000).step_by(3) {
            index.offer(offset, ());
            assert!(index.items.len() <= 100);
        }
        let offsets = Vec::from_iter(index.items.iter().map(|item| item.0).chain([3_000_000]));
        assert_eq!(offsets[0], 0);
        assert!(offsets.windows(2).all(|pair| pair[1] - pair[0] < 4 * 30_000), "{offsets:?}");
    }
}
