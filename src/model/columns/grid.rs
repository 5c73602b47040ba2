//! Where a block's bytes fall in a layout. A block may begin and end anywhere in a row; only the bytes
//! of the two fields that its ends cut through are *loose*. With fields A, B and C of 4, 2 and 1 bytes:
//!
//! ```text
//! block      A A B B C A A A A B B C A A A A B B C A
//! loose      A A                                   A
//! body           B B C A A A A                           its rows begin with the first whole field
//!                B B C A A A A
//!                B B C
//! ```
//!
//! Nothing here takes longer than the block is long, however many fields a row has.

use alloc::vec::Vec;
use core::ops::Range;

use super::layout::{Field, Layout, MAX_ORDER, MAX_SIZE};

/// Planes lie this much further apart than they are long. At a power of two, they would all compete
/// for the same few lines of the cache.
const SKEW: usize = 64;

/// Positions count from the start of the history.
pub(super) struct Grid<'a> {
    layout: &'a Layout,
    block: Range<usize>,
    pub(super) body: Range<usize>,
    /// The index of the field that the body begins with.
    first: usize,
    pub(super) row: usize,
    /// From one plane to the next.
    pub(super) stride: usize,
}

/// All of one field in a block.
#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    pub(super) field: &'a Field,
    /// At least 1.
    pub(super) count: usize,
    /// The position of its first number.
    at: usize,
    row: usize,
    stride: usize,
    /// Where its planes begin among those of the body.
    planes_at: usize,
}

impl<'a> Grid<'a> {
    pub(super) fn new(layout: &'a Layout, phase: usize, block: Range<usize>) -> Self {
        let row = layout.row();
        let into_field =
            |offset| offset - usize::from(layout.fields[layout.field_at(offset)].offset);
        let lead = match into_field(phase) {
            0 => 0,
            done => layout.fields[layout.field_at(phase)].len() - done,
        };
        let start = block.end.min(block.start + lead);
        let tail = into_field((phase + block.len()) % row).min(block.end - start);
        let (body, first) = (start..block.end - tail, layout.field_at((phase + lead) % row));
        let rows = body.len().div_ceil(row);
        let stride = if rows < 4 * SKEW { rows } else { rows.next_multiple_of(2 * SKEW) + SKEW };
        Self { layout, block, body, first, row, stride }
    }

    pub(super) fn loose(&self) -> impl Iterator<Item = usize> {
        (self.block.start..self.body.start).chain(self.body.end..self.block.end)
    }

    /// Room for a plane for each byte of a row, and for `spare` more. It may hold anything.
    pub(super) fn planes<'s>(&self, scratch: &'s mut Vec<u8>, spare: usize) -> &'s mut [u8] {
        let len = (self.row + spare) * self.stride;
        if let Some(more) = len.checked_sub(scratch.len()) {
            // Doubling what is already a little more than a block would break the bound on memory.
            scratch.reserve_exact(more);
            scratch.resize(len, 0);
        }
        &mut scratch[..len]
    }

    /// In the order in which the body first meets them.
    pub(super) fn columns(&self) -> impl Iterator<Item = Column<'a>> {
        let (before, after) = self.layout.fields.split_at(self.first);
        let (rows, rest) = (self.body.len() / self.row, self.body.len() % self.row);
        let (start, row, stride) = (self.body.start, self.row, self.stride);
        after.iter().chain(before).scan(0, move |next, field| {
            let offset = core::mem::replace(next, *next + field.len());
            let (count, planes_at) = (rows + usize::from(offset < rest), offset * stride);
            (count > 0).then_some(Column {
                field,
                count,
                at: start + offset,
                row,
                stride,
                planes_at,
            })
        })
    }
}

/// A column's planes, lowest first, and then empty ones.
pub(super) type Planes<'a> = [&'a mut [u8]; MAX_SIZE];

impl Column<'_> {
    /// Picks its planes from those of the body.
    pub(super) fn planes<'p>(&self, all: &'p mut [u8]) -> Planes<'p> {
        let mut planes = Planes::default();
        let own = all[self.planes_at..].chunks_exact_mut(self.stride).take(self.field.len());
        for (byte, plane) in own.enumerate() {
            planes[self.field.byte_of(byte)] = &mut plane[..self.count];
        }
        planes
    }

    /// The three numbers before the one at `index`, oldest first. Before the history they are 0.
    pub(super) fn before(&self, data: &[u8], index: usize) -> [u64; MAX_ORDER] {
        core::array::from_fn(|age| {
            let at = (self.at + index * self.row).checked_sub((MAX_ORDER - age) * self.row);
            at.map_or(0, |at| self.number_at(data, at))
        })
    }

    /// The difference, of the field's order, of the number at `index`. Its high bits mean nothing.
    pub(super) fn residual(&self, data: &[u8], index: usize) -> u64 {
        let number = self.number_at(data, self.at + index * self.row);
        let trend = trend(self.before(data, index));
        trend[..self.field.order.into()].iter().fold(number, |rest, &part| rest.wrapping_sub(part))
    }

    fn number_at(&self, data: &[u8], at: usize) -> u64 {
        let bytes = (0..self.field.len()).rev().map(|byte| data[at + self.field.byte_of(byte)]);
        bytes.fold(0, |number, byte| number << 8 | u64::from(byte))
    }
}

/// The last of three numbers, and its first and second difference.
pub(super) fn trend([a, b, c]: [u64; MAX_ORDER]) -> [u64; MAX_ORDER] {
    let step = c.wrapping_sub(b);
    [c, step, step.wrapping_sub(b.wrapping_sub(a))]
}
