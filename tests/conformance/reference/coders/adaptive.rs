//! "Coder 2: `adaptive`": the Huffman trees of Faller, Gallager and Knuth.

use super::super::terms::Bits;
use super::{Error, Result, Source, require};

const ROOT: usize = 0;

#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    Nyt,
    Leaf(u8),
    /// Its children are this place and the next.
    Fork(usize),
}

#[derive(Clone, Copy)]
pub struct Place {
    pub weight: u32,
    pub node: Node,
    /// The place of the fork above. The root has none, and names itself.
    pub parent: usize,
}

#[derive(Clone)]
pub struct Tree {
    pub places: Vec<Place>,
}

impl Default for Tree {
    fn default() -> Self {
        Self { places: vec![Place { weight: 0, node: Node::Nyt, parent: ROOT }] }
    }
}

impl Tree {
    /// "To take a symbol"
    pub fn take(&mut self, bits: &mut Bits) -> Result<u8> {
        let mut p = ROOT;
        loop {
            match self.places[p].node {
                Node::Fork(first) => p = if bits.bit()? { first } else { first + 1 },
                Node::Leaf(symbol) => {
                    self.count(p);
                    return Ok(symbol);
                }
                Node::Nyt => {
                    let symbol = bits.field(8)? as u8;
                    require(self.find(Node::Leaf(symbol)).is_none(), Error::Symbol)?;
                    p = self.add(symbol);
                }
            }
        }
    }

    pub fn find(&self, node: Node) -> Option<usize> {
        self.places.iter().position(|place| place.node == node)
    }

    /// Makes NYT's place a fork over a new leaf and NYT, and returns the leaf's place.
    pub fn add(&mut self, symbol: u8) -> usize {
        let (parent, leaf) = (self.places.len() - 1, self.places.len());
        self.places[parent].node = Node::Fork(leaf);
        self.places.extend([Node::Leaf(symbol), Node::Nyt].map(|node| Place {
            weight: 0,
            node,
            parent,
        }));
        leaf
    }

    /// "To count"
    pub fn count(&mut self, mut p: usize) {
        while p != ROOT {
            let mut f = p;
            while f > ROOT && self.places[f - 1].weight == self.places[p].weight {
                f -= 1;
            }
            if f != p && f != self.places[p].parent {
                let (at_f, at_p) = (self.places[f].node, self.places[p].node);
                self.put(f, at_p);
                self.put(p, at_f);
                p = f;
            }
            self.places[p].weight += 1;
            p = self.places[p].parent;
        }
        self.places[ROOT].weight += 1;
        if self.places[ROOT].weight == 4096 {
            self.halve();
        }
    }

    /// "To halve"
    fn halve(&mut self) {
        let is_leaf = |place: &Place| !matches!(place.node, Node::Fork(_));
        let mut leaves = self.places.clone().into_iter().rev().filter(is_leaf).peekable();
        // The places from here on have a parent, so the pair before is the next to get one.
        let mut adopted = self.places.len();
        for p in (0..self.places.len()).rev() {
            let is_waiting = adopted - 2 > p;
            let sum = self.places[adopted - 2].weight + self.places[adopted - 1].weight;
            let (node, weight) =
                match leaves.next_if(|leaf| !is_waiting || leaf.weight.div_ceil(2) < sum) {
                    Some(leaf) => (leaf.node, leaf.weight.div_ceil(2)),
                    None => {
                        adopted -= 2;
                        (Node::Fork(adopted), sum)
                    }
                };
            self.put(p, node);
            self.places[p].weight = weight;
        }
    }

    /// Puts `node` in place `p`. A fork takes its children along.
    fn put(&mut self, p: usize, node: Node) {
        self.places[p].node = node;
        if let Node::Fork(first) = node {
            self.places[first].parent = p;
            self.places[first + 1].parent = p;
        }
    }
}

pub struct Decoder<'a> {
    bits: Bits<'a>,
    trees: &'a mut [Tree],
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], trees: &'a mut [Tree]) -> Result<Self> {
        Ok(Self { bits: Bits::before_stop_bit(bytes)?, trees })
    }
}

impl Source for Decoder<'_> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        self.trees[context].take(&mut self.bits)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        self.bits.field(count)
    }

    fn is_at_stop_bit(&self) -> bool {
        self.bits.left() == 0
    }

    fn finish(&mut self) -> Result<()> {
        require(self.is_at_stop_bit(), Error::Payload)
    }
}
