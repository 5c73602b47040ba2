//! The tree that a set of code lengths stands for.
//!
//! The symbols of each length are split into groups of 2^width. A group is one leaf, `width` levels
//! nearer the root, so that a lane passes through fewer nodes; its members differ in `width` plain
//! bits. The tree over the groups is canonical: shallow leaves first, from the left.

use fearless_simd::dispatch;

use super::kernels;
use crate::simd;

pub(super) const MAX_LENGTH: usize = 15;
/// The widest group. Its 64 symbols are one AVX-512 or NEON table lookup, or four of 16 bytes.
pub(super) const MAX_WIDTH: usize = 6;
/// Each length has at most one group of each lesser width, and 256 symbols fill four of the widest.
const MAX_GROUPS: usize = MAX_LENGTH * MAX_WIDTH + (256 >> MAX_WIDTH);

/// The code length of each symbol; 0 for a symbol that has no code.
pub(super) type Lengths = [u8; 256];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    /// The group's code, padded with zeros to `MAX_LENGTH` bits.
    start: u16,
    /// How many symbols lie to its left.
    pub(super) first_rank: u8,
    pub(super) width: u8,
}

#[derive(Clone)]
pub(crate) struct Code {
    pub(super) lengths: Lengths,
    /// The symbols from left to right, padded so that a group's table is always 64 bytes.
    symbols: [u8; 256 + 64],
    groups: [Group; MAX_GROUPS],
    group_count: usize,
}

/// A subtree.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    groups: &'a [Group],
    depth: usize,
}

pub(super) enum Shape<'a> {
    Leaf(Group),
    /// A group of one symbol is the first leaf at its depth, so it is always a left child.
    Fork {
        left: Node<'a>,
        right: Node<'a>,
    },
}

impl Code {
    /// `lengths` must form a complete code.
    pub(super) fn new(lengths: &Lengths) -> Self {
        let (per_length, sorted) = sort_by_length(lengths);
        // The number of symbols of each length that are in no group yet, and where they begin.
        let mut left = per_length;
        let mut next = starts(&per_length);
        let mut code = Self {
            lengths: *lengths,
            symbols: [0; 256 + 64],
            groups: [Group::default(); MAX_GROUPS],
            group_count: 0,
        };
        let (mut start, mut rank) = (0, 0);
        for (depth, mut widths) in widths_by_depth(&per_length).into_iter().enumerate() {
            while widths != 0 {
                let width = widths.trailing_zeros() as usize;
                widths &= widths - 1;
                // Each length meets its widths in falling order, and so takes the largest groups first.
                let (length, size) = (depth + width, 1 << width);
                while left[length] >= size {
                    code.groups[code.group_count] =
                        Group { start: start as u16, first_rank: rank as u8, width: width as u8 };
                    code.group_count += 1;
                    // Later groups overwrite the excess.
                    code.symbols[rank..][..64].copy_from_slice(&sorted[next[length]..][..64]);
                    left[length] -= size;
                    next[length] += size;
                    rank += size;
                    start += 1 << (MAX_LENGTH - depth);
                }
            }
        }
        code
    }

    pub(super) fn root(&self) -> Node<'_> {
        Node { groups: &self.groups[..self.group_count], depth: 0 }
    }

    pub(super) fn group_count(&self) -> usize {
        self.group_count
    }

    /// The symbols of `group`, followed by others.
    pub(super) fn members(&self, group: Group) -> &[u8] {
        &self.symbols[group.first_rank.into()..]
    }

    /// Each symbol's place from the left.
    pub(super) fn ranks(&self) -> [u8; 256] {
        let used = self.lengths.iter().filter(|&&length| length > 0).count();
        let mut ranks = [0; 256];
        for (rank, &symbol) in self.symbols[..used].iter().enumerate() {
            ranks[usize::from(symbol)] = rank as u8;
        }
        ranks
    }
}

impl<'a> Node<'a> {
    pub(super) fn shape(self) -> Shape<'a> {
        if let [group] = self.groups {
            return Shape::Leaf(*group);
        }
        let bit = 1 << (MAX_LENGTH - 1 - self.depth);
        let on_the_left = self.groups.iter().take_while(|group| group.start & bit == 0).count();
        let (left, right) = self.groups.split_at(on_the_left);
        let child = |groups| Node { groups, depth: self.depth + 1 };
        Shape::Fork { left: child(left), right: child(right) }
    }

    /// The leftmost group.
    pub(super) fn first(self) -> Group {
        self.groups[0]
    }

    pub(super) fn is_one_symbol(self) -> bool {
        matches!(self.groups, [Group { width: 0, .. }])
    }
}

/// How many symbols have each length, and the symbols by length and then by value.
pub(super) fn sort_by_length(lengths: &Lengths) -> ([usize; MAX_LENGTH + 1], [u8; 256 + 64]) {
    let (mut per_length, mut sorted) = ([0; MAX_LENGTH + 1], [0; 256 + 64]);
    dispatch!(simd::level(), simd => kernels::sort(simd, lengths, &mut per_length, &mut sorted));
    (per_length, sorted)
}

/// For each depth, a bit for each width that its groups have.
fn widths_by_depth(per_length: &[usize; MAX_LENGTH + 1]) -> [u8; MAX_LENGTH + 1] {
    let widths = per_length.map(|count| {
        (count % (1 << MAX_WIDTH)) as u8 | u8::from(count >> MAX_WIDTH > 0) << MAX_WIDTH
    });
    let mut by_depth = [0; MAX_LENGTH + 1];
    for width in 0..=MAX_WIDTH {
        by_depth.iter_mut().zip(&widths[width..]).for_each(|(all, own)| *all |= own & 1 << width);
    }
    by_depth
}

fn starts(per_length: &[usize; MAX_LENGTH + 1]) -> [usize; MAX_LENGTH + 1] {
    let mut end = 0;
    per_length.map(|count| {
        end += count;
        end - count
    })
}
