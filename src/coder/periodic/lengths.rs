//! The depths of a Huffman tree, found with a queue of leaves and one of forks.

use core::hint::select_unpredictable;

/// Code lengths run from 0, which only a lone leaf has, to 15.
pub(super) const LENGTHS: usize = 16;
/// A context has an escape only while some symbol has no code.
pub(super) const MAX_LEAVES: usize = 256;

/// How many leaves lie at each depth, for `weights` in ascending order. Of a leaf and a fork of equal
/// weight, the leaf is taken first.
#[inline(always)]
pub(super) fn leaves_per_length(weights: impl ExactSizeIterator<Item = u32>) -> [u16; LENGTHS] {
    // Both queues end in weights that are never taken.
    let (mut leaves, mut forks) = ([u16::MAX; MAX_LEAVES + 2], [u16::MAX; MAX_LEAVES + 2]);
    let count = weights.len();
    leaves.iter_mut().zip(weights).for_each(|(leaf, weight)| *leaf = weight as u16);

    // The least two of both queues are the lesser of each one's first and the other's second.
    let (mut taken_before, mut leaf, mut fork) = ([0u8; MAX_LEAVES], 0, 0);
    for parent in 0..count - 1 {
        let ([a, b], [c, d]) = ([leaves[leaf], leaves[leaf + 1]], [forks[fork], forks[fork + 1]]);
        forks[parent] = select_unpredictable(a <= d, a, d) + select_unpredictable(b <= c, b, c);
        taken_before[parent] = fork as u8;
        let taken = usize::from(a <= d) + usize::from(b <= c);
        (leaf, fork) = (leaf + taken, fork + 2 - taken);
    }

    // The forks of each depth follow each other. The children that are no forks are leaves.
    let (mut per_length, mut places) = ([0; LENGTHS], 1);
    let mut level = count.saturating_sub(2)..count - 1;
    for leaves in &mut per_length {
        *leaves = (places - level.len()) as u16;
        if level.is_empty() {
            break;
        }
        (places, level) = (2 * level.len(), taken_before[level.start].into()..level.start);
    }
    per_length
}
