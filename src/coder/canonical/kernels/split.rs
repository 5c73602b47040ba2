//! Encoding a fork: ranks from the threshold up go right and set their bit; the others go left.

use fearless_simd::{prelude::*, u8x16, u8x64};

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
        move || {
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
            let bytes = word.to_le_bytes();
            for at in [0, 16, 32, 48] {
                let ones_before = super::ones_before(word, at);
                let (low, high) = (bytes[at / 8], bytes[at / 8 + 1]);
                let inner = window(&INDICES.inner[usize::from(high)], low.count_zeros() as usize);
                let indices = u8x16::load_array_ref(simd, &INDICES.outer[usize::from(low)])
                    | u8x16::load_array_ref(simd, inner);
                let sorted =
                    u8x16::load_array_ref(simd, window(chunk.as_array(), at)).swizzle_dyn(indices);
                sorted.store_array(window_mut(right, ones_before));
                if KEEP_LEFT {
                    sorted.reverse().store_array(window_mut(left, at - ones_before));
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

/// One shuffle sorts sixteen ranks: the right ones from the front, and the left ones from the back.
/// Those of the bitmap's first byte then lie at the two ends, and those of its second in between.
#[repr(align(32))]
struct Indices {
    /// For the first byte, with eight zeros in between.
    outer: [[u8; 16]; 256],
    /// For the second, after eight zeros. Reading from the right place moves them into that gap.
    inner: [[u8; 32]; 256],
}

static INDICES: Indices = {
    let mut indices = Indices { outer: [[0; 16]; 256], inner: [[0; 32]; 256] };
    let mut entry = 0;
    while entry < 256 * 8 {
        let (byte, at) = (entry / 8, entry % 8);
        let ones_before = (byte & ((1 << at) - 1usize)).count_ones() as usize;
        let (is_right, from_back) = (byte >> at & 1 == 1, 15 - (at - ones_before));
        indices.outer[byte][if is_right { ones_before } else { from_back }] = at as u8;
        indices.inner[byte][if is_right { 8 + ones_before } else { from_back }] = at as u8 + 8;
        entry += 1;
    }
    indices
};
