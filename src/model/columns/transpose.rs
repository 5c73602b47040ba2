//! Between rows and planes, by one method for every size of row.
//!
//! A riffle interleaves the two halves of n bytes, and so moves the byte at i to 2i modulo n - 1. For
//! 2^k rows, k riffles move it to 2^k i, which is its place in the transpose. With 4 rows of 3:
//!
//! ```text
//! a0 b0 c0 a1 b1 c1 a2 b2 c2 a3 b3 c3
//! a0 a2 b0 b2 c0 c2 a1 a3 b1 b3 c1 c3
//! a0 a1 a2 a3 b0 b1 b2 b3 c0 c1 c2 c3
//! ```
//!
//! Where a row has 2^j bytes, j more riffles lead back to the start. So j steps the other way do as well.

use core::mem::swap;

use fearless_simd::{dispatch, prelude::*, u8x16};

use super::layout::MAX_ROW;
use crate::simd;

/// Wider vectors shuffle each half for itself, and to mend that takes longer than they save.
const VECTOR: usize = 16;
/// The rows in a tile. Each doubling adds a riffle; with fewer, the loops of narrow rows are too short.
const TILE: usize = 4 * VECTOR;
/// Clearing the tiles for the widest rows would slow down short blocks of narrow ones.
const NARROW: usize = 32;

/// Spreads `rows`, of which the last may be partial, over `planes` that lie `stride` apart.
pub(super) fn to_planes(rows: &[u8], row: usize, planes: &mut [u8], stride: usize) {
    if row == 1 {
        return planes[..rows.len()].copy_from_slice(rows);
    }
    let (steps, is_reversed) = route(row);
    let (tiled, rest) = rows.split_at(rows.len() - rows.len() % (TILE * row));
    with_tiles(tiled.len(), row, &mut |a, b| {
        dispatch!(simd::level(), simd => {
            let (mut tile, mut spare) = (a, b);
            for (index, rows) in tiled.chunks_exact(TILE * row).enumerate() {
                step(simd, is_reversed, rows, tile);
                for _ in 1..steps {
                    step(simd, is_reversed, tile, spare);
                    swap(&mut tile, &mut spare);
                }
                for (plane, piece) in tile.as_chunks::<TILE>().0.iter().enumerate() {
                    planes[plane * stride + index * TILE..][..TILE].copy_from_slice(piece);
                }
            }
        });
    });
    for (index, bytes) in (tiled.len() / row..).zip(rest.chunks(row)) {
        bytes.iter().enumerate().for_each(|(plane, &byte)| planes[plane * stride + index] = byte);
    }
}

/// The reverse of [`to_planes`].
pub(super) fn to_rows(planes: &[u8], stride: usize, rows: &mut [u8], row: usize) {
    if row == 1 {
        return rows.copy_from_slice(&planes[..rows.len()]);
    }
    let (steps, is_reversed) = route(row);
    let (tiled, rest) = rows.split_at_mut(rows.len() - rows.len() % (TILE * row));
    with_tiles(tiled.len(), row, &mut |a, b| {
        dispatch!(simd::level(), simd => {
            let (mut tile, mut spare) = (a, b);
            for (index, rows) in tiled.chunks_exact_mut(TILE * row).enumerate() {
                for (plane, piece) in tile.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                    piece.copy_from_slice(&planes[plane * stride + index * TILE..][..TILE]);
                }
                for _ in 1..steps {
                    step(simd, !is_reversed, tile, spare);
                    swap(&mut tile, &mut spare);
                }
                step(simd, !is_reversed, tile, rows);
            }
        });
    });
    for (index, bytes) in (tiled.len() / row..).zip(rest.chunks_mut(row)) {
        bytes
            .iter_mut()
            .enumerate()
            .for_each(|(plane, byte)| *byte = planes[plane * stride + index]);
    }
}

/// The fewest steps from a tile's rows to its planes, and whether those undo riffles.
fn route(row: usize) -> (u32, bool) {
    if row.is_power_of_two() && row < TILE { (row.ilog2(), true) } else { (TILE.ilog2(), false) }
}

/// Lends `work` two tiles, if there is anything to tile.
fn with_tiles(len: usize, row: usize, work: &mut dyn FnMut(&mut [u8], &mut [u8])) {
    /// Never inlined, so that narrow rows do not take the stack of wide ones.
    #[inline(never)]
    fn lend<const PIECES: usize>(row: usize, work: &mut dyn FnMut(&mut [u8], &mut [u8])) {
        #[repr(align(64))]
        struct Tiles<const PIECES: usize>([[u8; TILE]; PIECES]);

        let mut tiles = const { Tiles([[0; TILE]; PIECES]) };
        let (a, b) = tiles.0[..2 * row].split_at_mut(row);
        work(a.as_flattened_mut(), b.as_flattened_mut());
    }

    match (len, row) {
        (0, _) => {}
        (_, ..=NARROW) => lend::<{ 2 * NARROW }>(row, work),
        _ => lend::<{ 2 * MAX_ROW }>(row, work),
    }
}

#[inline(always)]
fn step<S: Simd>(simd: S, is_reversed: bool, from: &[u8], to: &mut [u8]) {
    if is_reversed { unriffle(simd, from, to) } else { riffle(simd, from, to) }
}

#[inline(always)]
fn riffle<S: Simd>(simd: S, from: &[u8], to: &mut [u8]) {
    let (front, back) = from.split_at(from.len() / 2);
    let pairs = front.as_chunks::<VECTOR>().0.iter().zip(back.as_chunks::<VECTOR>().0);
    for ((a, b), [low, high]) in pairs.zip(to.as_chunks_mut::<VECTOR>().0.as_chunks_mut().0) {
        let mixed = u8x16::load_array_ref(simd, a).interleave(u8x16::load_array_ref(simd, b));
        mixed.0.store_array(low);
        mixed.1.store_array(high);
    }
}

#[inline(always)]
fn unriffle<S: Simd>(simd: S, from: &[u8], to: &mut [u8]) {
    let (front, back) = to.split_at_mut(to.len() / 2);
    let pairs = front.as_chunks_mut::<VECTOR>().0.iter_mut().zip(back.as_chunks_mut::<VECTOR>().0);
    for ((even, odd), [a, b]) in pairs.zip(from.as_chunks::<VECTOR>().0.as_chunks().0) {
        let parts = u8x16::load_array_ref(simd, a).deinterleave(u8x16::load_array_ref(simd, b));
        parts.0.store_array(even);
        parts.1.store_array(odd);
    }
}
