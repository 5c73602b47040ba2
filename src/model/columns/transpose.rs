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

use core::mem::swap;

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::layout::MAX_ROW;
use crate::simd;

const VECTOR: usize = 32;
/// The rows in a tile. Each doubling adds a riffle; with fewer, half a tile is no whole vectors.
const TILE: usize = 2 * VECTOR;
/// Clearing the tiles for the widest rows would slow down short blocks of narrow ones.
const NARROW: usize = 32;

/// Spreads `rows`, of which the last may be partial, over `planes` that lie `stride` apart.
pub(super) fn to_planes(rows: &[u8], row: usize, planes: &mut [u8], stride: usize) {
    let (tiled, rest) = rows.split_at(rows.len() - rows.len() % (TILE * row));
    with_tiles(tiled.len(), row, |a, b| {
        dispatch!(simd::level(), simd => {
            let (mut tile, mut spare) = (a, b);
            for (index, rows) in tiled.chunks_exact(TILE * row).enumerate() {
                riffle(simd, rows, tile);
                for _ in 1..TILE.ilog2() {
                    riffle(simd, tile, spare);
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
    let (tiled, rest) = rows.split_at_mut(rows.len() - rows.len() % (TILE * row));
    with_tiles(tiled.len(), row, |a, b| {
        dispatch!(simd::level(), simd => {
            let (mut tile, mut spare) = (a, b);
            for (index, rows) in tiled.chunks_exact_mut(TILE * row).enumerate() {
                for (plane, piece) in tile.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                    piece.copy_from_slice(&planes[plane * stride + index * TILE..][..TILE]);
                }
                for _ in 1..TILE.ilog2() {
                    unriffle(simd, tile, spare);
                    swap(&mut tile, &mut spare);
                }
                unriffle(simd, tile, rows);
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

/// Lends `work` two tiles, if there is anything to tile.
fn with_tiles(len: usize, row: usize, work: impl FnOnce(&mut [u8], &mut [u8])) {
    #[repr(align(64))]
    struct Tiles<const ROW: usize>([[[u8; TILE]; ROW]; 2]);

    let (mut narrow, mut wide);
    let tiles = match (len, row) {
        (0, _) => return,
        (_, ..=NARROW) => {
            narrow = Tiles([[[0; TILE]; NARROW]; 2]);
            narrow.0.as_flattened_mut()
        }
        _ => {
            wide = Tiles([[[0; TILE]; MAX_ROW]; 2]);
            wide.0.as_flattened_mut()
        }
    };
    let (a, b) = tiles[..2 * row].split_at_mut(row);
    work(a.as_flattened_mut(), b.as_flattened_mut());
}

#[inline(always)]
fn riffle<S: Simd>(simd: S, from: &[u8], to: &mut [u8]) {
    let (front, back) = from.split_at(from.len() / 2);
    let pairs = front.as_chunks::<VECTOR>().0.iter().zip(back.as_chunks::<VECTOR>().0);
    for ((a, b), [low, high]) in pairs.zip(to.as_chunks_mut::<VECTOR>().0.as_chunks_mut().0) {
        let mixed = u8x32::load_array_ref(simd, a).interleave(u8x32::load_array_ref(simd, b));
        mixed.0.store_array(low);
        mixed.1.store_array(high);
    }
}

#[inline(always)]
fn unriffle<S: Simd>(simd: S, from: &[u8], to: &mut [u8]) {
    let (front, back) = to.split_at_mut(to.len() / 2);
    let pairs = front.as_chunks_mut::<VECTOR>().0.iter_mut().zip(back.as_chunks_mut::<VECTOR>().0);
    for ((even, odd), [a, b]) in pairs.zip(from.as_chunks::<VECTOR>().0.as_chunks().0) {
        let parts = u8x32::load_array_ref(simd, a).deinterleave(u8x32::load_array_ref(simd, b));
        parts.0.store_array(even);
        parts.1.store_array(odd);
    }
}
