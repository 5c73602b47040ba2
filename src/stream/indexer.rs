//! Notes where a stream's restart points are, and ends it with an index of some of them.

use alloc::vec::Vec;

use super::sparse_index::SparseIndex;
use crate::format::Index;

/// With fewer segments than this, a reader is as quick to walk the frames.
const MIN_SEGMENTS: u64 = 4;
/// An index takes less than one in so many bytes of its stream.
const SHARE: u64 = 10_000;
/// The least distance between listed points, so that the four or five bytes of each are within
/// that share. A reader walks the frames from there to the points between.
const MIN_GAP: u64 = 64 << 10;
/// These take 128 KiB of memory, and about 40 KiB in the stream. More would shorten the walks in
/// streams of more segments, and make every reader fetch more.
const MAX_POINTS: usize = 8 << 10;

pub(super) struct Indexer {
    /// The header comes first, so that the gap holds after it too.
    points: SparseIndex<u64>,
    segments: u64,
    /// The content of each segment so far, or 0 if they differ, which an index cannot state.
    spacing: u64,
}

impl Indexer {
    pub(super) fn new() -> Self {
        Self { points: SparseIndex::new(MIN_GAP, MAX_POINTS), segments: 1, spacing: 0 }
    }

    pub(super) fn begin_stream(&mut self) {
        self.points.clear(MIN_GAP);
        self.segments = 1;
    }

    /// Notes a restart point at `offset`, after `content`.
    pub(super) fn note(&mut self, offset: u64, content: u64) {
        if self.segments == 1 {
            self.spacing = content;
            self.points.offer(0, 0);
        } else if self.spacing.checked_mul(self.segments) != Some(content) {
            self.spacing = 0;
        }
        self.segments += 1;
        self.points.offer(offset, content);
    }

    /// Writes the index at `offset` of a stream with `length` bytes of content, if one is worth it.
    pub(super) fn write(
        &mut self,
        offset: u64,
        length: u64,
        block_limit: usize,
        out: &mut Vec<u8>,
    ) {
        while self.segments >= MIN_SEGMENTS && self.spacing > 0 && self.points.items.len() > 1 {
            let points = &self.points.items[1..];
            let index = Index { spacing: self.spacing, length, points, offset };
            match index.size(block_limit) {
                Some(size) if u64::from(size) * SHARE < offset => return index.write(size, out),
                _ => self.points.thin(),
            }
        }
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use super::*;

    #[test]
    fn streams_of_any_length_get_a_small_even_index() {
        const SPACING: u64 = 1 << 20;
        // From a few MiB to a TiB, and from highly compressed to stored.
        for (segments, size) in [(9, 90_000), (5120, 300), (5120, 400_000), (1 << 20, 1 << 20)] {
            let (mut indexer, mut frame) = (Indexer::new(), Vec::new());
            for segment in 1..segments {
                indexer.note(segment * size, segment * SPACING);
                assert!(indexer.points.items.len() <= MAX_POINTS);
            }
            let (offset, length) = (segments * size, segments * SPACING - 1);
            indexer.write(offset, length, 128 << 10, &mut frame);
            assert!((frame.len() as u64) * SHARE < offset, "{} of {offset}", frame.len());
            assert_eq!(Index::size_at_end(&frame), Some(frame.len() as u16));

            let index = Index::parse(&frame).unwrap();
            assert_eq!((index.spacing, index.length, index.offset), (SPACING, length, offset));
            let widest = (4 * MIN_GAP).max(4 * offset / MAX_POINTS as u64) + size;
            let mut last = 0;
            for (at, content) in index.points.into_iter().chain([(offset, length + 1)]) {
                assert!(at / size == content / SPACING && at - last <= widest, "{last} to {at}");
                last = at;
            }
        }
    }
}
