//! Hash chains: for each place, the earlier places that begin with the same four bytes.

use alloc::vec::Vec;

use super::super::Content;

pub(super) const HASHED_BYTES: usize = 4;

/// The low bits of a position in the segment. An entry may be stale or never written; whoever uses
/// one compares the bytes.
pub(super) trait Position: Copy + Default {
    fn truncate(position: usize) -> Self;
    /// How far back from `position` this lies, modulo the type's range.
    fn distance_from(self, position: usize) -> usize;
}

impl Position for u16 {
    fn truncate(position: usize) -> Self {
        position as Self
    }

    fn distance_from(self, position: usize) -> usize {
        (position as Self).wrapping_sub(self).into()
    }
}

impl Position for u32 {
    fn truncate(position: usize) -> Self {
        position as Self
    }

    fn distance_from(self, position: usize) -> usize {
        (position as Self).wrapping_sub(self) as usize
    }
}

#[derive(Clone, Default)]
pub(super) struct Chains<P> {
    /// The latest position of each hash.
    heads: Vec<P>,
    /// For each of the latest positions, the one before it with the same hash.
    links: Vec<P>,
    link_mask: usize,
    /// The position of the content's first byte, wrapped.
    origin: usize,
    /// The first position that is not indexed yet.
    indexed: u64,
    /// The same, as an index into the content.
    next: usize,
}

impl<P: Position> Chains<P> {
    pub(super) fn clear(&mut self) {
        self.heads.clear();
        self.links.clear();
        self.indexed = 0;
    }

    /// Gets ready for `content`, with 2^`heads_log` chains that reach 2^`links_log` bytes back.
    pub(super) fn prepare(&mut self, content: Content<'_>, heads_log: u32, links_log: u32) {
        let end = content.origin + content.data.len() as u64;
        self.heads.resize(1 << heads_log, P::default());
        self.link_mask = (1 << links_log) - 1;
        let links = end.next_power_of_two().min(1 << links_log) as usize;
        self.links.resize(links, P::default());
        self.origin = content.origin as usize;
        // Catching up on other finders' blocks must not cost much more than this block does.
        let catch_up_from = content.start.saturating_sub(4 * content.block().len());
        self.next = (self.indexed.saturating_sub(content.origin) as usize).max(catch_up_from);
        self.indexed = end.saturating_sub(HASHED_BYTES as u64 - 1);
    }

    /// Indexes every place before `end` that has four bytes to hash.
    #[inline(always)]
    pub(super) fn index_up_to(&mut self, data: &[u8], end: usize) {
        let pending =
            data.get(self.next..data.len().min(end + HASHED_BYTES - 1)).unwrap_or_default();
        let mut position = self.origin.wrapping_add(self.next);
        for bytes in pending.windows(HASHED_BYTES) {
            let hash = self.hash(bytes);
            self.links[position & self.link_mask] = self.heads[hash];
            self.heads[hash] = P::truncate(position);
            position = position.wrapping_add(1);
        }
        self.next = self.next.max(end);
    }

    /// Leaves the places before `end` out of the index.
    pub(super) fn skip_to(&mut self, end: usize) {
        self.next = self.next.max(end);
    }

    /// The offsets of earlier places that may match at `at`, nearest first, and none beyond `at`.
    #[inline(always)]
    pub(super) fn offsets(&self, data: &[u8], at: usize) -> impl Iterator<Item = usize> {
        let position = self.origin.wrapping_add(at);
        let mut next = self.heads[self.hash(&data[at..at + HASHED_BYTES])].distance_from(position);
        let mut last = 0;
        core::iter::from_fn(move || {
            if next <= last || next > at {
                return None;
            }
            last = next;
            next = self.links[position.wrapping_sub(last) & self.link_mask].distance_from(position);
            Some(last)
        })
    }

    #[inline(always)]
    fn hash(&self, bytes: &[u8]) -> usize {
        let word = u32::from_le_bytes(bytes.as_chunks().0[0]);
        (word.wrapping_mul(0x9E37_79B1) >> 14) as usize & (self.heads.len() - 1)
    }
}
