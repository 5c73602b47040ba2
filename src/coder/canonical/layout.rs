//! A lane's code bits, laid out by tree node as in a wavelet tree.
//!
//! Each fork holds one bit for every symbol that passes through it, and each group the plain bits
//! of its members. Take the lane `abacabda` and the code a = 0, b = 10, c = 110, d = 111, where c and d
//! form a group:
//!
//! ```text
//! node             its symbols   its bits   goes left   goes right
//! root, a fork     abacabda      01010110   aaaa        bcbd
//! 1, a fork        bcbd          0101       bb          cd
//! 11, a group      cd            01
//! ```
//!
//! These are the same 14 bits as code after code, in another order. Encoding works down the table: it
//! splits the lane by each fork's bits. Decoding works up: the root's four ones say that the next
//! fork has four bits, whose two ones say that the group has two. The group gives `cd`, merging that
//! with `b`s by 0101 gives `bcbd`, and merging that with `a`s gives the lane. No step waits for the
//! length of the code before, so each handles 64 symbols at once.
//!
//! The bits for each whole chunk of 64 symbols are words; those for the rest go to the block's bit
//! string, so that no node needs padding.

use alloc::vec::Vec;
use core::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::code::{Code, Group, MAX_LENGTH, MAX_WIDTH, Node, Shape};
use super::kernels::{self, Bitmap, CHUNK, Planes, Word};
use super::scratch::Scratch;
use crate::bits::{BitReader, BitWriter};
use crate::{Damage, simd};

pub(super) fn write(
    code: &Code,
    lane: &[u8],
    scratch: &mut Scratch,
    words: &mut Vec<u8>,
    tails: &mut BitWriter,
) {
    // Each level may round a length up to a chunk, and a kernel writes up to a chunk too many.
    let (ranks, spare) = scratch.pair(lane.len() + (MAX_LENGTH + 2) * CHUNK);
    dispatch!(simd::level(), simd => {
        kernels::translate(simd, &code.ranks(), code.lengths[128..] == [0; 128], lane, ranks);
        Splitter { simd, words, tails }.node(code.root(), ranks, lane.len(), spare);
    });
}

struct Splitter<'a, S> {
    simd: S,
    words: &'a mut Vec<u8>,
    tails: &'a mut BitWriter,
}

impl<S: Simd> Splitter<'_, S> {
    /// Writes the subtree `node` for the first `len` of `ranks`. It may overwrite both areas.
    fn node(&mut self, node: Node<'_>, ranks: &mut [u8], len: usize, spare: &mut [u8]) {
        let (simd, rest) = (self.simd, (len % CHUNK) as u32);
        match node.shape() {
            _ if len == 0 => {}
            Shape::Leaf(Group { width: 0, .. }) => {}
            Shape::Leaf(Group { first_rank, width, .. }) => {
                let words = self.new_words(len / CHUNK * usize::from(width));
                let tails = kernels::pack(simd, width.into(), first_rank, ranks, words);
                tails[..width.into()].iter().for_each(|&tail| self.tails.put_word(tail, rest));
            }
            Shape::Fork { left, right } => {
                let (threshold, words) = (right.first().first_rank, self.new_words(len / CHUNK));
                let (tail, ones) = match left.is_one_symbol() {
                    true => kernels::split::<S, false>(simd, threshold, ranks, len, spare, words),
                    false => kernels::split::<S, true>(simd, threshold, ranks, len, spare, words),
                };
                self.tails.put_word(tail, rest);
                self.node(left, ranks, len - ones, &mut spare[ones.next_multiple_of(CHUNK)..]);
                self.node(right, spare, ones, ranks);
            }
        }
    }

    fn new_words(&mut self, count: usize) -> &mut [Word] {
        let start = self.words.len();
        self.words.resize(start + count * size_of::<Word>(), 0);
        self.words[start..].as_chunks_mut().0
    }
}

pub(super) fn read(
    code: &Code,
    words: &mut &[Word],
    tails: &mut BitReader<'_>,
    scratch: &mut Scratch,
    lane: &mut [u8],
) -> Result<(), Damage> {
    // Each group may round a length up to a chunk, and a kernel reads up to two chunks too many.
    let (children, spare) = scratch.pair(lane.len() + (code.group_count() + 3) * CHUNK);
    dispatch!(simd::level(), simd => {
        let mut merger = Merger { simd, code, words, tails, unfetched: lane.as_ptr_range() };
        match code.root().shape() {
            Shape::Leaf(group) => merger.group(group, lane, lane.len()),
            Shape::Fork { left, right } => {
                let fork = merger.children(left, right, lane.len(), children, spare)?;
                merger.merge(fork, children, lane);
                Ok(())
            }
        }
    })
}

struct Merger<'a, 'w, 'b, S> {
    simd: S,
    code: &'a Code,
    words: &'a mut &'w [Word],
    tails: &'a mut BitReader<'b>,
    /// What is left of the lane to fetch into the cache. The inner merges do that as they go, so
    /// that the last one does not wait for memory.
    unfetched: Range<*const u8>,
}

/// A fork whose children are decoded.
#[derive(Clone, Copy)]
struct Fork<'w> {
    bitmap: Bitmap<'w>,
    /// The left child's symbol, if it has only one. Otherwise its symbols begin the children's area.
    lone_left: Option<u8>,
    /// Where in that area the right child's symbols begin.
    right_at: usize,
}

impl<'w, S: Simd> Merger<'_, 'w, '_, S> {
    /// Decodes the `len` symbols of `node` to the front of `out`. It may overwrite both areas.
    fn node(
        &mut self,
        node: Node<'_>,
        len: usize,
        out: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Damage> {
        let whole_chunks = len.next_multiple_of(CHUNK);
        match node.shape() {
            _ if len == 0 => Ok(()),
            Shape::Leaf(group) => self.group(group, &mut out[..whole_chunks], len),
            Shape::Fork { left, right } => {
                let fork = self.children(left, right, len, spare, out)?;
                self.merge(fork, spare, &mut out[..whole_chunks]);
                Ok(())
            }
        }
    }

    /// Reads a fork's bitmap and decodes its two children into `out`.
    fn children(
        &mut self,
        left: Node<'_>,
        right: Node<'_>,
        len: usize,
        out: &mut [u8],
        spare: &mut [u8],
    ) -> Result<Fork<'w>, Damage> {
        let words = self.take_words(len / CHUNK)?;
        let bitmap = Bitmap { words, tail: self.tails.get_word((len % CHUNK) as u32) };
        let ones = kernels::count_ones(self.simd, bitmap);
        let mut fork = Fork { bitmap, lone_left: None, right_at: 0 };
        if left.is_one_symbol() {
            fork.lone_left = Some(self.code.members(left.first())[0]);
        } else {
            self.node(left, len - ones, out, spare)?;
            fork.right_at = (len - ones).next_multiple_of(CHUNK);
        }
        // The spare area is free again, and its front is the part most likely to be cached.
        self.node(right, ones, &mut out[fork.right_at..], spare)?;
        Ok(fork)
    }

    fn merge(&mut self, fork: Fork<'_>, children: &[u8], out: &mut [u8]) {
        let (Fork { bitmap, .. }, right) = (fork, &children[fork.right_at..]);
        let to_fetch = if self.unfetched.is_empty() { out.as_ptr() } else { self.unfetched.start };
        self.unfetched.start = self.unfetched.start.wrapping_add(out.len());
        match fork.lone_left {
            Some(symbol) => kernels::merge::<S, true>(
                self.simd,
                bitmap,
                &[symbol; 2 * CHUNK],
                right,
                out,
                to_fetch,
            ),
            None => kernels::merge::<S, false>(self.simd, bitmap, children, right, out, to_fetch),
        }
    }

    fn group(&mut self, group: Group, out: &mut [u8], len: usize) -> Result<(), Damage> {
        let width = usize::from(group.width);
        let mut planes =
            Planes { words: self.take_words(len / CHUNK * width)?, tails: [0; MAX_WIDTH] };
        planes.tails[..width].fill_with(|| self.tails.get_word((len % CHUNK) as u32));
        kernels::unpack(self.simd, width, &planes, self.code.members(group), out);
        Ok(())
    }

    fn take_words(&mut self, count: usize) -> Result<&'w [Word], Damage> {
        self.words.split_off(..count).ok_or(Damage::Payload)
    }
}
