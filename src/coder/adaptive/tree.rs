//! The Huffman tree of Faller, Gallager and Knuth, which follows the symbols as they come.
//!
//! Nodes lie in an array by falling weight, the root first and siblings side by side (the sibling
//! order). A node at an odd index is a right child, with code bit 1. The last node is the leaf for
//! symbols not yet transmitted (NYT), of weight 0.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use crate::bits::BitReader;
use crate::coder::Context;

/// The root's weight at which all weights are halved.
const WEIGHT_LIMIT: u16 = 4096;
/// A leaf this deep under a root of `WEIGHT_LIMIT` needs weights that grow like Fibonacci numbers.
pub(super) const MAX_DEPTH: usize = 18;

/// What a node holds is a symbol below this, the NYT leaf at it, and a pair of children above it.
const NYT: u16 = 256;

#[derive(Clone, Copy, Debug)]
struct Node {
    weight: u16,
    holds: u16,
}

/// Empty until its first symbol, so that an unused context costs nothing.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    /// The node that holds each symbol and each pair; 0 for a symbol that has no leaf yet. With one
    /// list for both, a swap needs no branch.
    holders: Vec<u16>,
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        Self { nodes: self.nodes.clone(), holders: self.holders.clone() }
    }

    fn clone_from(&mut self, Self { nodes, holders }: &Self) {
        self.nodes.clone_from(nodes);
        self.holders.clone_from(holders);
    }
}

impl Context for Tree {
    fn restart(&mut self) {
        self.clone_from(&Self::default());
    }
}

/// The way from the root to a leaf, first step in the lowest bit.
#[derive(Default)]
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

/// The pair that the node `at` is in.
#[inline(always)]
fn pair_of(at: usize) -> usize {
    usize::from(NYT) + at.div_ceil(2)
}

/// The right child of `pair`, which the left one follows.
#[inline(always)]
fn right_of(pair: usize) -> usize {
    2 * (pair - usize::from(NYT)) - 1
}

impl Tree {
    /// The code of `symbol`, which is then counted.
    #[inline(always)]
    pub(super) fn encode(&mut self, symbol: u8) -> Path {
        let Some(mut at) = self.leaf_of(symbol) else {
            let escape = Path { escapes: true, ..Path::default() };
            let path = self.path_from(self.nodes.len().saturating_sub(1), escape);
            self.introduce(symbol);
            return path;
        };
        // Up to the first tie nothing moves, so one climb both finds the code and counts.
        let (nodes, holders, mut path) = (&mut self.nodes[..], &self.holders[..], Path::default());
        while at != 0 {
            let weight = nodes[at].weight;
            if nodes[at - 1].weight == weight {
                path = self.path_from(at, path);
                self.count(at);
                return path;
            }
            nodes[at].weight = weight + 1;
            path.step_up(at);
            at = holders[pair_of(at)].into();
        }
        self.count_root();
        path
    }

    /// Reads a code and counts its symbol. `None` is the NYT code: the caller reads the symbol that
    /// follows and calls [`introduce`](Self::introduce).
    #[inline(always)]
    pub(super) fn decode(&mut self, reader: &mut BitReader<'_>) -> Option<u8> {
        let nodes = &mut self.nodes[..];
        if nodes.is_empty() {
            return None;
        }
        let (mut zeros, mut len, mut holds) = (!reader.peek(), 0, pair_of(1));
        let (mut at, mut lowest_tie) = (0, 0);
        // Below the lowest tie nothing moves, so counting on the way down is mostly right.
        while holds > usize::from(NYT) {
            at = right_of(holds) + (zeros & 1) as usize;
            let node = nodes[at];
            lowest_tie = select_unpredictable(nodes[at - 1].weight == node.weight, at, lowest_tie);
            nodes[at].weight = node.weight + 1;
            (holds, zeros, len) = (node.holds.into(), zeros >> 1, len + 1);
        }
        reader.skip(len);
        // The NYT leaf's sibling ties with its parent, which that loop cannot see.
        if at + 2 >= nodes.len() {
            lowest_tie = at;
        }
        if lowest_tie == 0 {
            self.count_root();
            return Some(holds as u8);
        }
        self.uncount(lowest_tie);
        (holds != usize::from(NYT)).then(|| {
            self.count(lowest_tie);
            holds as u8
        })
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
        self.holders.get(usize::from(symbol)).filter(|&&leaf| leaf != 0).map(|&leaf| leaf.into())
    }

    fn parent(&self, at: usize) -> usize {
        self.holders[pair_of(at)].into()
    }

    /// Completes `path`, which leads from the node `at` down.
    fn path_from(&self, mut at: usize, mut path: Path) -> Path {
        while at != 0 {
            path.step_up(at);
            at = self.parent(at);
        }
        path
    }

    /// Gives the NYT leaf two children, a leaf for `symbol` and a new NYT leaf.
    fn split_nyt(&mut self, symbol: u8) -> usize {
        let leaf = self.nodes.len().max(1);
        // Doubling would waste much of a link's small budget.
        if self.nodes.capacity() < leaf + 2 {
            self.nodes.reserve_exact(64);
            self.holders.reserve_exact(pair_of(leaf + 64) - self.holders.len());
        }
        self.nodes.resize(leaf + 2, Node { weight: 0, holds: NYT });
        self.holders.resize(pair_of(leaf) + 1, 0);
        self.place(pair_of(leaf) as u16, leaf - 1);
        self.place(symbol.into(), leaf);
        leaf
    }

    /// Adds one to each weight from the node `at` up, first moving each node ahead of its equals.
    fn count(&mut self, mut at: usize) {
        let (nodes, holders) = (&mut self.nodes[..], &mut self.holders[..]);
        while at != 0 {
            let node = nodes[at];
            if nodes[at - 1].weight == node.weight {
                let equals =
                    nodes[..at - 1].iter().rev().take_while(|other| other.weight == node.weight);
                let first = at - 1 - equals.count();
                if first != holders[pair_of(at)].into() {
                    let other = core::mem::replace(&mut nodes[first].holds, node.holds);
                    nodes[at].holds = other;
                    holders[usize::from(other)] = at as u16;
                    holders[usize::from(node.holds)] = first as u16;
                    at = first;
                }
            }
            nodes[at].weight = node.weight + 1;
            at = holders[pair_of(at)].into();
        }
        self.count_root();
    }

    /// Takes one from each weight from the node `at` up, but for the root's.
    #[inline(always)]
    fn uncount(&mut self, mut at: usize) {
        let (nodes, holders) = (&mut self.nodes[..], &self.holders[..]);
        while at != 0 {
            nodes[at].weight -= 1;
            at = holders[pair_of(at)].into();
        }
    }

    #[inline(always)]
    fn count_root(&mut self) {
        self.nodes[0].weight += 1;
        if self.nodes[0].weight == WEIGHT_LIMIT {
            self.halve();
        }
    }

    /// Hangs a leaf or a pair of children at the node `at`.
    fn place(&mut self, holds: u16, at: usize) {
        self.nodes[at].holds = holds;
        self.holders[usize::from(holds)] = at as u16;
    }

    /// Halves the leaves' weights, rounding up, and builds the tree anew from the back.
    #[cold]
    fn halve(&mut self) {
        let (mut leaves, mut count) = ([(0, 0); NYT as usize + 1], 0);
        for leaf in self.nodes.iter().filter(|node| node.holds <= NYT) {
            leaves[count] = (leaf.weight.div_ceil(2), leaf.holds);
            count += 1;
        }
        let mut leaves = leaves[..count].iter().copied().rev().peekable();
        // The right child of the next pair that needs a parent.
        let mut pair = self.nodes.len() - 2;
        for at in (0..self.nodes.len()).rev() {
            let joined = (pair > at).then(|| self.nodes[pair].weight + self.nodes[pair + 1].weight);
            // A parent wins ties. That keeps the NYT leaf's parent next to its children, which
            // `count` relies on.
            let leaf = leaves.next_if(|&(weight, _)| joined.is_none_or(|joined| weight < joined));
            let (weight, holds) = leaf.unwrap_or_else(|| {
                let parent = (joined.unwrap_or(0), pair_of(pair) as u16);
                pair = pair.saturating_sub(2);
                parent
            });
            self.nodes[at].weight = weight;
            self.place(holds, at);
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
            match node.holds {
                NYT => assert_eq!((at, node.weight), (tree.nodes.len() - 1, 0)),
                ..NYT => assert_eq!(tree.leaf_of(node.holds as u8), Some(at)),
                pair => {
                    let right = right_of(pair.into());
                    assert_eq!(
                        node.weight,
                        tree.nodes[right].weight + tree.nodes[right + 1].weight
                    );
                    assert_eq!([tree.parent(right), tree.parent(right + 1)], [at; 2]);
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
