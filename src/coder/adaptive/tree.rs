//! The Huffman tree of Faller, Gallager and Knuth, which follows the symbols as they come.
//!
//! Nodes lie in an array by falling weight, the root first and siblings side by side (the sibling
//! order). A node at an odd index is a right child, with code bit 1. The last node is the leaf for
//! symbols not yet transmitted (NYT), of weight 0.

use alloc::vec::Vec;

use crate::bits::BitReader;

/// The root's weight at which all weights are halved.
const WEIGHT_LIMIT: u16 = 4096;
/// A leaf this deep under a root of `WEIGHT_LIMIT` needs weights that grow like Fibonacci numbers.
pub(super) const MAX_DEPTH: usize = 18;

/// In [`Node::child`], marks a leaf. The low byte is its symbol.
const LEAF: u16 = 0x8000;
const NYT: u16 = 0xC000;

#[derive(Clone, Copy, Debug)]
struct Node {
    weight: u16,
    /// Belongs to the place in the array: it stays when two nodes swap.
    parent: u16,
    /// The index of the right child, which the left one follows; or a leaf.
    child: u16,
}

/// Empty until its first symbol, so that an unused context costs nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    /// The index of each symbol's leaf; 0 for a symbol that has none yet.
    leaves: Vec<u16>,
}

/// The way from the root to a leaf, first step in the lowest bit.
pub(super) struct Path {
    pub(super) bits: u32,
    pub(super) len: u32,
    /// Whether it leads to the NYT leaf.
    pub(super) escapes: bool,
}

impl Path {
    #[inline(always)]
    fn step_up(&mut self, from: usize) {
        self.bits = self.bits << 1 | (from as u32 & 1);
        self.len += 1;
    }
}

impl Tree {
    /// The code of `symbol`, which is then counted.
    #[inline(always)]
    pub(super) fn encode(&mut self, symbol: u8) -> Path {
        let Some(mut at) = self.leaf_of(symbol) else {
            let path = self.path_from(
                self.nodes.len().saturating_sub(1),
                Path { bits: 0, len: 0, escapes: true },
            );
            self.introduce(symbol);
            return path;
        };
        // Up to the first tie nothing moves, so one climb both spells and counts.
        let (nodes, mut path) = (&mut self.nodes[..], Path { bits: 0, len: 0, escapes: false });
        while at != 0 {
            let weight = nodes[at].weight;
            if nodes[at - 1].weight == weight {
                path = self.path_from(at, path);
                self.count(at);
                return path;
            }
            nodes[at].weight = weight + 1;
            path.step_up(at);
            at = nodes[at].parent.into();
        }
        self.count_root();
        path
    }

    /// Reads a code and counts its symbol. `None` is the NYT code: the caller reads the symbol that
    /// follows and calls [`introduce`](Self::introduce).
    #[inline(always)]
    pub(super) fn decode(&mut self, reader: &mut BitReader<'_>) -> Option<u8> {
        let nodes = &mut self.nodes[..];
        let mut child = nodes.first()?.child;
        let (mut zeros, mut len, mut at, mut has_tie) = (!reader.peek(), 0, 0, false);
        // Most paths have no tie, and then the order of counting does not matter.
        while child < LEAF {
            at = usize::from(child) + (zeros & 1) as usize;
            let Node { weight, child: below, .. } = nodes[at];
            has_tie |= nodes[at - 1].weight == weight;
            nodes[at].weight = weight + 1;
            (child, zeros, len) = (below, zeros >> 1, len + 1);
        }
        reader.skip(len);
        if has_tie || child == NYT {
            return self.recount(at);
        }
        self.count_root();
        Some(child as u8)
    }

    /// Takes back the counts below the root on the way to `leaf`, and counts its symbol in order.
    fn recount(&mut self, leaf: usize) -> Option<u8> {
        let (nodes, mut at) = (&mut self.nodes[..], leaf);
        while at != 0 {
            nodes[at].weight -= 1;
            at = nodes[at].parent.into();
        }
        let child = nodes[leaf].child;
        (child != NYT).then(|| {
            self.count(leaf);
            child as u8
        })
    }

    /// Completes `path`, which leads from the node `at` down.
    fn path_from(&self, mut at: usize, mut path: Path) -> Path {
        while at != 0 {
            path.step_up(at);
            at = self.nodes[at].parent.into();
        }
        path
    }

    /// Adds and counts a new symbol. False if the tree has it already.
    pub(super) fn introduce(&mut self, symbol: u8) -> bool {
        let is_new = self.leaf_of(symbol).is_none();
        if is_new {
            let leaf = self.split_nyt(symbol);
            self.count(leaf);
        }
        is_new
    }

    fn leaf_of(&self, symbol: u8) -> Option<usize> {
        self.leaves.get(usize::from(symbol)).filter(|&&leaf| leaf != 0).map(|&leaf| leaf.into())
    }

    /// Gives the NYT leaf two children, a leaf for `symbol` and a new NYT leaf.
    fn split_nyt(&mut self, symbol: u8) -> usize {
        // Doubling would waste much of a link's small budget.
        if self.nodes.capacity() - self.nodes.len() < 2 {
            self.nodes.reserve_exact(64);
        }
        if self.nodes.is_empty() {
            self.nodes.push(Node { weight: 0, parent: 0, child: NYT });
            self.leaves.resize(256, 0);
        }
        let leaf = self.nodes.len();
        let parent = leaf as u16 - 1;
        self.nodes[leaf - 1].child = leaf as u16;
        self.nodes.push(Node { weight: 0, parent, child: LEAF | u16::from(symbol) });
        self.nodes.push(Node { weight: 0, parent, child: NYT });
        self.leaves[usize::from(symbol)] = leaf as u16;
        leaf
    }

    /// Adds one to each weight from the leaf `at` up, first moving each node ahead of its equals.
    #[inline]
    fn count(&mut self, mut at: usize) {
        while at != 0 {
            if self.nodes[at - 1].weight == self.nodes[at].weight {
                at = self.overtake_equals(at);
            }
            self.nodes[at].weight += 1;
            at = self.nodes[at].parent.into();
        }
        self.count_root();
    }

    #[inline(always)]
    fn count_root(&mut self) {
        self.nodes[0].weight += 1;
        if self.nodes[0].weight == WEIGHT_LIMIT {
            self.halve();
        }
    }

    /// Swaps the node `at` with the first of its weight, unless that is its parent, and returns its
    /// new index.
    fn overtake_equals(&mut self, at: usize) -> usize {
        let node = self.nodes[at];
        let equals = self.nodes[..at].iter().rev().take_while(|other| other.weight == node.weight);
        let first = at - equals.count();
        if first == node.parent.into() {
            return at;
        }
        self.place(self.nodes[first].child, at);
        self.place(node.child, first);
        first
    }

    /// Hangs a leaf or a pair of children at the node `at`.
    fn place(&mut self, child: u16, at: usize) {
        self.nodes[at].child = child;
        match child {
            NYT => {}
            LEAF.. => self.leaves[usize::from(child as u8)] = at as u16,
            _ => {
                self.nodes[usize::from(child)].parent = at as u16;
                self.nodes[usize::from(child) + 1].parent = at as u16;
            }
        }
    }

    /// Halves the leaves' weights, rounding up, and builds the tree anew from the back.
    #[cold]
    fn halve(&mut self) {
        let leaves = self.nodes.iter().filter(|node| node.child >= LEAF);
        let mut leaves: Vec<_> = leaves.map(|leaf| (leaf.weight.div_ceil(2), leaf.child)).collect();
        // The right child of the next pair that needs a parent.
        let mut pair = self.nodes.len() - 2;
        for at in (0..self.nodes.len()).rev() {
            let joined = (pair > at).then(|| self.nodes[pair].weight + self.nodes[pair + 1].weight);
            // A parent wins ties. That keeps the NYT leaf's parent next to its children, which
            // `overtake_equals` relies on.
            let leaf =
                leaves.pop_if(|&mut (weight, _)| joined.is_none_or(|joined| weight < joined));
            let (weight, child) = leaf.unwrap_or_else(|| {
                let parent = (joined.unwrap_or(0), pair as u16);
                pair = pair.saturating_sub(2);
                parent
            });
            self.nodes[at].weight = weight;
            self.place(child, at);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn assert_sibling_order(tree: &Tree) {
        assert!(tree.nodes.is_sorted_by(|a, b| a.weight >= b.weight));
        assert!(tree.nodes[0].weight < WEIGHT_LIMIT);
        for (at, node) in tree.nodes.iter().enumerate() {
            match node.child {
                NYT => assert_eq!((at, node.weight), (tree.nodes.len() - 1, 0)),
                LEAF.. => assert_eq!(tree.leaf_of(node.child as u8), Some(at)),
                child => {
                    let pair = &tree.nodes[child.into()..][..2];
                    assert_eq!(node.weight, pair[0].weight + pair[1].weight);
                    assert!(pair.iter().all(|child| usize::from(child.parent) == at));
                }
            }
        }
    }

    #[test]
    fn fibonacci_weights_stay_within_the_depth_limit() {
        let (mut tree, mut deepest) = (Tree::default(), 0);
        let (mut count, mut next) = (1, 1);
        for symbol in 0..22 {
            for _ in 0..count {
                tree.encode(symbol);
                deepest = deepest.max(tree.clone().encode(255).len);
            }
            (count, next) = (next, count + next);
        }
        assert!((16..=MAX_DEPTH as u32).contains(&deepest), "{deepest}");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(24))]

        #[test]
        fn the_sibling_order_holds_after_every_update(
            runs in prop::collection::vec((any::<u8>(), 0..8u32, 1..40usize), 1..600),
        ) {
            let mut tree = Tree::default();
            for (symbol, shift, count) in runs {
                for _ in 0..count {
                    tree.encode(symbol >> shift);
                    assert_sibling_order(&tree);
                }
            }
        }
    }
}
