//! Encoding a fork: ranks from the threshold up go right and set their bit; the others go left.

use fearless_simd::{prelude::*, u8x16, u8x64, u64x2};

use super::shifts::{ONES, split_8};
use super::{CHUNK, Shuffles, Word, shuffles, window, window_mut};

/// Splits the first `len` of `ranks`: the left ones stay at its front, if `KEEP_LEFT`, and the right
/// ones go to `right`. Fills `words`, and returns the remaining bits and the number of right ones.
///
/// Both areas must extend a chunk beyond `len`.
#[inline(always)]
pub(crate) fn split<S: Simd, const KEEP_LEFT: bool>(
    simd: S,
    threshold: u8,
    ranks: &mut [u8],
    len: usize,
    right: &mut [u8],
    words: &mut [Word],
) -> (u64, usize) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (mut at, mut ones) = (0, 0);
            for slot in words {
                let word = split_chunk::<S, KEEP_LEFT>(
                    simd,
                    threshold,
                    ranks,
                    at,
                    at - ones,
                    window_mut(right, ones),
                );
                *slot = word.to_le_bytes();
                ones += word.count_ones() as usize;
                at += CHUNK;
            }
            // What lies beyond `len` sorts behind the real ranks on either side.
            let word = split_chunk::<S, KEEP_LEFT>(
                simd,
                threshold,
                ranks,
                at,
                at - ones,
                window_mut(right, ones),
            );
            let tail = word & ((1 << (len % CHUNK)) - 1);
            (tail, ones + tail.count_ones() as usize)
        },
    )
}

/// Splits the chunk at `at`. Its left ranks go to `left_at`, which is no later, so they overwrite
/// only what has been read.
#[inline(always)]
fn split_chunk<S: Simd, const KEEP_LEFT: bool>(
    simd: S,
    threshold: u8,
    ranks: &mut [u8],
    at: usize,
    left_at: usize,
    right: &mut [u8; CHUNK],
) -> u64 {
    let chunk = u8x64::load_array_ref(simd, window(ranks, at));
    let goes_right = chunk.simd_ge(threshold);
    let word = goes_right.to_bitmask();
    let left: &mut [u8; CHUNK] = window_mut(ranks, left_at);
    match shuffles(simd) {
        Shuffles::Wide => {
            // Merging into zeros would wait for the register's old value on AMD processors.
            chunk.compress_merge(goes_right, chunk).store_array(right);
            if KEEP_LEFT {
                chunk.compress_merge(!goes_right, chunk).store_array(left);
            }
        }
        Shuffles::Narrow => {
            for at in [0, 8, 16, 24, 32, 40, 48, 56] {
                let ones_before = super::ones_before(word, at);
                let sixteen = u8x16::load_array_ref(simd, window(chunk.as_array(), at & !8));
                let indices = &INDICES.0[at / 8 % 2][usize::from((word >> at) as u8)];
                let sorted: u64x2<S> =
                    sixteen.swizzle_dyn(u8x16::load_array_ref(simd, indices)).bitcast();
                *window_mut(right, ones_before) = sorted[0].to_ne_bytes();
                if KEEP_LEFT {
                    *window_mut(left, at - ones_before) = sorted[1].to_ne_bytes();
                }
            }
        }
        Shuffles::None => {
            let mut ones = 0;
            for (index, bits) in word.to_le_bytes().into_iter().enumerate() {
                let [rights, lefts] = split_8(simd, bits, window(chunk.as_array(), 8 * index));
                *window_mut(right, ones) = rights;
                if KEEP_LEFT {
                    *window_mut(left, 8 * index - ones) = lefts;
                }
                ones += usize::from(ONES[usize::from(bits)]).min(8);
            }
        }
    }
    word
}

#[repr(align(16))]
struct Indices([[[u8; 16]; 256]; 2]);

/// For each half of a vector and each byte of a bitmap: the indices of the set bits, and from the
/// ninth place on those of the clear bits.
static INDICES: Indices = {
    let mut tables = [[[0; 16]; 256]; 2];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (byte, at) = (entry / 8, entry % 8);
        let ones_before = (byte & ((1 << at) - 1usize)).count_ones() as usize;
        let place = if byte >> at & 1 == 1 { ones_before } else { 8 + at - ones_before };
        tables[0][byte][place] = at as u8;
        tables[1][byte][place] = at as u8 + 8;
        entry += 1;
    }
    Indices(tables)
};
