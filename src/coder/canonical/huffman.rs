//! Code lengths from symbol counts.

use super::code::{Lengths, MAX_LENGTH};
use super::regroup::regroup;

/// The encoder's limit. Longer codes would save almost nothing, and deepen the tree.
const LIMIT: usize = 12;
/// From this many symbols on, a faster code saves more time than it takes to find.
const MIN_REGROUPED: u32 = 2 << 10;

/// The lengths of a Huffman code for `counts`, limited to [`LIMIT`] and regrouped if they are many. At
/// least two counts must be above 0, and all below 2^24.
pub(super) fn code_lengths(counts: &[u32; 256]) -> Lengths {
    let (mut keys, mut used) = ([0; 256], 0);
    for (symbol, &count) in counts.iter().enumerate() {
        keys[used % 256] = count << 8 | symbol as u32;
        used += usize::from(count > 0);
    }
    let rarest_first = &mut keys[..used];
    rarest_first.sort_unstable();

    let mut per_length = leaves_per_depth(rarest_first);
    free_overfull_slots(&mut per_length);
    if counts.iter().sum::<u32>() >= MIN_REGROUPED {
        let mut sums = [0; 257];
        for (index, key) in rarest_first.iter().rev().enumerate() {
            sums[index + 1] = sums[index] + (key >> 8);
        }
        regroup(&mut per_length, LIMIT, &sums);
    }
    let (mut lengths, mut keys) = ([0; 256], rarest_first.iter());
    for length in (1..=LIMIT).rev() {
        for key in keys.by_ref().take(per_length[length]) {
            lengths[*key as u8 as usize] = length as u8;
        }
    }
    lengths
}

/// Builds Huffman's tree from two queues, the sorted leaves and the parents in the order made, and
/// counts its leaves at each depth. Those below the limit count as at the limit.
fn leaves_per_depth(rarest_first: &[u32]) -> [usize; MAX_LENGTH + 1] {
    /// The weight beyond the end of a queue. Two of them still fit.
    const NONE: u32 = u32::MAX / 2;
    let leaves = rarest_first.len();
    let (mut weights, mut parents, mut leaf_children) = ([NONE; 257], [0u8; 257], [0u8; 256]);
    let (mut next_leaf, mut next_inner) = (0, 0);
    for inner in 0..leaves - 1 {
        // Both children are chosen at once, as each choice would wait for the one before.
        let leaf = |index: usize| rarest_first.get(index).map_or(NONE, |key| key >> 8);
        let (a, b) = (leaf(next_leaf), leaf(next_leaf + 1));
        let (x, y) = (weights[next_inner % 256], weights[next_inner % 256 + 1]);
        let taken = usize::from(a <= y) + usize::from(b <= x);
        // For those of the two that are not taken, a later round overwrites this.
        parents[next_inner % 256..][..2].fill(inner as u8);
        (weights[inner], leaf_children[inner]) = ((a + b).min(a + x).min(x + y), taken as u8);
        (next_leaf, next_inner) = (next_leaf + taken, next_inner + 2 - taken);
    }

    let (mut depths, mut per_depth) = ([0u8; 256], [0; MAX_LENGTH + 1]);
    for inner in (0..leaves - 1).rev() {
        if inner < leaves - 2 {
            depths[inner] = depths[usize::from(parents[inner])] + 1;
        }
        per_depth[LIMIT.min(usize::from(depths[inner]) + 1)] += usize::from(leaf_children[inner]);
    }
    per_depth
}

/// Lifting leaves to the limit overfills the code. Each round frees one slot of the longest length:
/// the deepest leaf above the limit steps down, and a leaf from the limit becomes its sibling.
fn free_overfull_slots(per_length: &mut [usize; MAX_LENGTH + 1]) {
    let slots: usize = (1..=LIMIT).map(|length| per_length[length] << (LIMIT - length)).sum();
    for _ in 1 << LIMIT..slots {
        if let Some(length) = (1..LIMIT).rfind(|&length| per_length[length] > 0) {
            per_length[length] -= 1;
            per_length[length + 1] += 2;
            per_length[LIMIT] -= 1;
        }
    }
}

/// The bits that symbols with these `counts` take; `None` if one of them has no code.
pub(super) fn cost(counts: &[u32; 256], lengths: &Lengths) -> Option<usize> {
    let pairs = counts.iter().zip(lengths);
    let lacks_code =
        pairs.clone().fold(false, |any, (&count, &length)| any | (count > 0) & (length == 0));
    let bits: u32 = pairs.map(|(&count, &length)| count * u32::from(length)).sum();
    (!lacks_code).then_some(bits as usize)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::histogram::count_all;
    use super::*;

    fn padded(counts: &[u32]) -> [u32; 256] {
        core::array::from_fn(|symbol| counts.get(symbol).copied().unwrap_or(0))
    }

    fn bits(counts: &[u32; 256]) -> usize {
        cost(counts, &code_lengths(counts)).unwrap()
    }

    fn assert_complete(lengths: &Lengths) {
        let used = lengths.iter().filter(|&&length| length > 0);
        assert_eq!(used.map(|&length| 1 << (LIMIT - usize::from(length))).sum::<u32>(), 1 << LIMIT);
    }

    #[test]
    fn published_examples_cost_their_known_bits() {
        assert_eq!(bits(&padded(&[15, 7, 6, 6, 5])), 87);
        assert_eq!(bits(&padded(&[40, 30, 10, 10, 6, 4])), 220);
        assert_eq!(bits(&count_all(b"this_is_test")), 30);
        assert_eq!(bits(&count_all(b"aaaabbbbcdefghjklmnoprsaabb")), 98);
        assert_eq!(code_lengths(&[3; 256]), [8; 256]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn skewed_counts_give_a_complete_code_within_the_limit(
            counts in prop::collection::vec((1..1u32 << 16, 0..16u32), 2..=256),
        ) {
            let counts: std::vec::Vec<_> = counts.iter().map(|(count, shift)| 1 + (count >> shift)).collect();
            assert_complete(&code_lengths(&padded(&counts)));
        }
    }
}
