//! The depths of a Huffman tree, found in one array by the method of Moffat and Katajainen.

/// Code lengths run from 0, which only a lone leaf has, to 15.
pub(super) const LENGTHS: usize = 16;
/// A context has an escape only while some symbol has no code.
pub(super) const MAX_LEAVES: usize = 256;

/// How many leaves lie at each depth, for `weights` in ascending order. Of a leaf and a fork of equal
/// weight, the leaf is taken first.
pub(super) fn leaves_per_length(weights: impl ExactSizeIterator<Item = u32>) -> [u16; LENGTHS] {
    let (mut nodes, leaves) = ([0; MAX_LEAVES], weights.len());
    nodes.iter_mut().zip(weights).for_each(|(node, weight)| *node = weight as u16);
    let nodes = &mut nodes[..leaves];

    // Fork i takes the place of leaf i, which is used up by then. Once it has a parent, it holds
    // the number of that in place of its weight.
    let (mut leaf, mut fork) = (0, 0);
    for parent in 0..leaves - 1 {
        let mut weight = 0;
        for _ in 0..2 {
            if leaf < leaves && (fork == parent || nodes[leaf] <= nodes[fork]) {
                weight += nodes[leaf];
                leaf += 1;
            } else {
                weight += core::mem::replace(&mut nodes[fork], parent as u16);
                fork += 1;
            }
        }
        nodes[parent] = weight;
    }

    // The forks of each depth follow each other. The children that are no forks are leaves.
    let (mut per_length, mut places, mut level_start) = ([0; LENGTHS], 1, leaves - 1);
    let mut forks = usize::from(leaves > 1);
    for count in &mut per_length {
        *count = (places - forks) as u16;
        (places, level_start) = (2 * forks, level_start - forks);
        let is_child = |&&parent: &&u16| usize::from(parent) >= level_start;
        forks = nodes[..level_start].iter().rev().take_while(is_child).count();
    }
    per_length
}
