//! Hash chains: for each place, the earlier places that begin with the same four bytes.

use alloc::vec::Vec;

use super::index::{Job, Progress, grow};

pub(super) const HASHED_BYTES: usize = 4;
/// Fewer chains would be long even in a short stream.
const MIN_HEADS: usize = 1 << 11;

/// The low bits of a position in the segment.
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
    max_heads: usize,
    max_links: usize,
    progress: Progress,
    /// The position of the content's first byte, wrapped. It and `next` are set for each block.
    origin: usize,
    /// The first place in the content that is not indexed yet.
    next: usize,
}

impl<P: Position> Chains<P> {
    /// Both limits are powers of two.
    pub(super) fn new(max_heads: usize, max_links: usize) -> Self {
        Self { max_heads, max_links, ..Self::default() }
    }

    #[inline]
    pub(super) fn heap(&self) -> usize {
        size_of::<P>() * (self.heads.capacity() + self.links.capacity())
    }

    pub(super) fn restart(&mut self) {
        let Self { heads, links, progress, max_heads: _, max_links: _, origin: _, next: _ } = self;
        heads.clear();
        links.clear();
        *progress = Progress::default();
    }

    /// Takes over the entries of chains whose limits are no greater.
    pub(super) fn start_from(&mut self, prepared: &Self) {
        let Self { heads, links, progress, max_heads: _, max_links: _, origin: _, next: _ } =
            prepared;
        self.heads.clone_from(heads);
        self.links.clone_from(links);
        self.progress = *progress;
    }

    pub(super) fn prepare(&mut self, job: Job<'_>) {
        self.next = self.progress.advance(job, HASHED_BYTES).start;
        self.origin = job.content.origin as usize;
        let heads = (self.progress.slots(usize::MAX) / 4).max(MIN_HEADS).min(self.max_heads);
        let links = self.progress.slots(self.max_links);
        if heads > self.heads.len() || links > self.links.len() {
            grow(&mut self.heads, heads);
            grow(&mut self.links, links);
        }
    }

    /// Indexes every place before `end` that has four bytes to hash.
    #[inline(always)]
    pub(super) fn index_up_to(&mut self, data: &[u8], end: usize) {
        let pending =
            data.get(self.next..data.len().min(end + HASHED_BYTES - 1)).unwrap_or_default();
        let (head_mask, link_mask) = (self.heads.len() - 1, self.links.len() - 1);
        let (heads, links) = (&mut self.heads[..=head_mask], &mut self.links[..=link_mask]);
        let mut position = self.origin.wrapping_add(self.next);
        for bytes in pending.windows(HASHED_BYTES) {
            let head = &mut heads[hash(bytes) & head_mask];
            links[position & link_mask] = core::mem::replace(head, P::truncate(position));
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
        let head = self.heads[hash(&data[at..at + HASHED_BYTES]) & (self.heads.len() - 1)];
        let mut next = head.distance_from(position);
        let (mut last, link_mask) = (0, self.links.len() - 1);
        core::iter::from_fn(move || {
            if next <= last || next > at {
                return None;
            }
            last = next;
            next = self.links[position.wrapping_sub(last) & link_mask].distance_from(position);
            Some(last)
        })
    }
}

#[inline(always)]
fn hash(bytes: &[u8]) -> usize {
    let word = u32::from_le_bytes(bytes.as_chunks().0[0]);
    word.wrapping_mul(0x9E37_79B1).rotate_right(14) as usize
}
