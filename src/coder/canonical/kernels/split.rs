//! Encoding a fork: ranks from the threshold up go right and set their bit; the others go left.

use fearless_simd::{prelude::*, u8x16, u8x64};

use super::shifts::{ONES, split_8};
use super::{CHUNK, Chunk, Shuffles, Word, shuffles, window, window_mut};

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
            // Where a word picks the shuffles, it pays to have it long before they are needed.
            let are_words_first = shuffles(simd) == Shuffles::Narrow;
            if are_words_first {
                for (slot, chunk) in words.iter_mut().zip(ranks.as_chunks().0) {
                    *slot = word_of(simd, threshold, chunk).to_le_bytes();
                }
            }
            // Narrow numbers tell the compiler that no sum overflows, which halves the bounds checks.
            let (mut at, mut ones) = (0u32, 0u32);
            for slot in words {
                if !are_words_first {
                    *slot = word_of(simd, threshold, window(ranks, at as usize)).to_le_bytes();
                }
                let word = u64::from_le_bytes(*slot);
                split_chunk::<S, KEEP_LEFT>(simd, (threshold, word), ranks, (at, ones), right);
                ones += word.count_ones();
                at += CHUNK as u32;
            }
            // What lies beyond `len` sorts behind the real ranks on either side.
            let word = word_of(simd, threshold, window(ranks, at as usize));
            split_chunk::<S, KEEP_LEFT>(simd, (threshold, word), ranks, (at, ones), right);
            let tail = word & ((1 << (len % CHUNK)) - 1);
            (tail, (ones + tail.count_ones()) as usize)
        },
    )
}

/// A bit for each rank that goes right.
#[inline(always)]
fn word_of<S: Simd>(simd: S, threshold: u8, chunk: &Chunk) -> u64 {
    u8x64::load_array_ref(simd, chunk).simd_ge(threshold).to_bitmask()
}

/// Splits the chunk at `at` by its `word`, after `ones` ranks have gone right. Its left ranks go no
/// later than it stood, so they overwrite only what has been read.
#[inline(always)]
fn split_chunk<S: Simd, const KEEP_LEFT: bool>(
    simd: S,
    (threshold, word): (u8, u64),
    ranks: &mut [u8],
    (at, ones): (u32, u32),
    right: &mut [u8],
) {
    let chunk = u8x64::load_array_ref(simd, window(ranks, at as usize));
    let left: &mut Chunk = window_mut(ranks, if KEEP_LEFT { at - ones } else { at } as usize);
    let right: &mut Chunk = window_mut(right, ones as usize);
    match shuffles(simd) {
        Shuffles::Wide => {
            let goes_right = chunk.simd_ge(threshold);
            // Merging into zeros would wait for the register's old value on AMD processors.
            chunk.compress_merge(goes_right, chunk).store_array(right);
            if KEEP_LEFT {
                chunk.compress_merge(!goes_right, chunk).store_array(left);
            }
        }
        Shuffles::Narrow => {
            for at in [0, 16, 32, 48] {
                let ones_before = super::ones_before(word, at);
                let by = |table: &[[u8; 16]; 256], at: usize| {
                    u8x16::load_array_ref(simd, &table[usize::from((word >> at) as u8)])
                };
                let half_sorted = u8x16::load_array_ref(simd, window(chunk.as_array(), at))
                    .swizzle_dyn(by(&INDICES.upper, at + 8));
                let rights = half_sorted.swizzle_dyn(by(&INDICES.right, at));
                rights.store_array(window_mut(right, ones_before));
                if KEEP_LEFT {
                    let lefts = half_sorted.swizzle_dyn(by(&INDICES.left, at));
                    lefts.store_array(window_mut(left, at - ones_before));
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
}

/// Shuffles that split sixteen ranks in two steps, each chosen by one byte of their bits.
///
/// ```text
/// ranks    a B c d E f g h   I j K L m n o P     capitals go right
/// upper    a B c d E f g h   I K L P o n m j     by the second byte
/// right    B E I K L P . .   . . . . . . . .     by the first
/// left     a c d f g h j m   n o . . . . . .     by the first
/// ```
#[repr(align(16))]
struct Indices {
    /// Sorts the upper eight: the right ones from their front, and the left ones from their back.
    upper: [[u8; 16]; 256],
    /// Takes the right ones of the lower eight, and then the upper eight.
    right: [[u8; 16]; 256],
    /// Takes the left ones of the lower eight, and then the upper eight backwards.
    left: [[u8; 16]; 256],
}

static INDICES: Indices = {
    let [mut upper, mut right, mut left] = [[[0; 16]; 256]; 3];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (byte, at) = (entry / 8, entry % 8);
        let ones = (byte as u8).count_ones() as usize;
        let ones_before = (byte & ((1 << at) - 1usize)).count_ones() as usize;
        if byte >> at & 1 == 1 {
            (right[byte][ones_before], upper[byte][8 + ones_before]) = (at as u8, 8 + at as u8);
        } else {
            let zeros_before = at - ones_before;
            (left[byte][zeros_before], upper[byte][15 - zeros_before]) = (at as u8, 8 + at as u8);
        }
        upper[byte][at] = at as u8;
        (right[byte][ones + at], left[byte][8 - ones + at]) = (8 + at as u8, 15 - at as u8);
        entry += 1;
    }
    Indices { upper, right, left }
};
