//! "The tree" and "Code bits": a lane that is laid out by node.

use super::super::terms::Bits;
use super::Result;
use super::tables::{Code, Table, canonical_codes};

pub enum Node {
    /// The members, by index.
    Group(Vec<u8>),
    /// The left and the right child.
    Fork(Box<[Node; 2]>),
}

/// "The tree"
pub fn tree(table: &Table) -> Node {
    let mut groups = Vec::new();
    for length in 1..=15 {
        let mut symbols = table.symbols(length);
        while !symbols.is_empty() {
            let width = symbols.len().ilog2().min(6);
            let members: Vec<u8> = symbols.drain(..1 << width).collect();
            groups.push((length - width, width, members));
        }
    }
    groups.sort();
    let paths = canonical_codes(groups.into_iter().map(|(depth, _, members)| (depth, members)));
    node_at(Code::default(), &paths)
}

/// The table is complete, so every path comes to a group.
fn node_at(path: Code, groups: &[(Code, Vec<u8>)]) -> Node {
    match groups.iter().find(|(code, _)| *code == path) {
        Some((_, members)) => Node::Group(members.clone()),
        None => {
            Node::Fork(Box::new([false, true].map(|bit| node_at(path.followed_by(bit), groups))))
        }
    }
}

/// "Code bits": the `n` symbols of a node's sequence.
pub fn read(node: &Node, n: usize, words: &mut Bits, bits: &mut Bits) -> Result<Vec<u8>> {
    match node {
        Node::Group(members) => {
            let indices = read_numbers(n, members.len().ilog2(), words, bits)?;
            Ok(indices.into_iter().map(|index| members[usize::from(index)]).collect())
        }
        Node::Fork(children) => {
            let sides = read_numbers(n, 1, words, bits)?;
            let ones = sides.iter().filter(|&&side| side == 1).count();
            let left = read(&children[0], n - ones, words, bits)?;
            let right = read(&children[1], ones, words, bits)?;
            let mut sequences = [left.into_iter(), right.into_iter()];
            Ok(sides.into_iter().filter_map(|side| sequences[usize::from(side)].next()).collect())
        }
    }
}

/// A number of `width` bits for each of `n` symbols. Every 64 symbols take theirs from the words, and
/// the rest from the bit string: first bit 0 of them all, then bit 1, and so on.
fn read_numbers(n: usize, width: u32, words: &mut Bits, bits: &mut Bits) -> Result<Vec<u8>> {
    let mut numbers = vec![0; n];
    for batch in numbers.chunks_mut(64) {
        for k in 0..width {
            let is_whole = batch.len() == 64;
            for number in batch.iter_mut() {
                *number |= u8::from(if is_whole { words.bit()? } else { bits.bit()? }) << k;
            }
        }
    }
    Ok(numbers)
}
