//! Decoding a fork: `out[i]` is the next byte of `right` where bit i is set, else the next of `left`.

use fearless_simd::{mask8x64, prelude::*, u8x16, u8x64};

use super::{CHUNK, Chunk, Shuffles, Word, fill_last_chunk, shuffles, window, window_mut};

/// One bit for each symbol.
#[derive(Clone, Copy)]
pub(crate) struct Bitmap<'a> {
    pub(crate) words: &'a [Word],
    /// The bits after the last whole word.
    pub(crate) tail: u64,
}

#[inline(always)]
pub(crate) fn count_ones<S: Simd>(simd: S, bitmap: Bitmap<'_>) -> usize {
    simd.vectorize(
        #[inline(always)]
        || {
            let ones =
                bitmap.words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize);
            ones.sum::<usize>() + bitmap.tail.count_ones() as usize
        },
    )
}

/// Both inputs must extend a chunk beyond their last byte. With `LONE_LEFT`, `left` is one chunk of
/// one symbol, and never runs out.
#[inline(always)]
pub(crate) fn merge<S: Simd, const LONE_LEFT: bool>(
    simd: S,
    bitmap: Bitmap<'_>,
    left: &[u8],
    right: &[u8],
    out: &mut [u8],
    to_fetch: *const u8,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (body, last) = out.split_at_mut(bitmap.words.len() * CHUNK);
            let (mut left, mut right, mut to_fetch) = (left, right, to_fetch);
            for (&word, chunk) in bitmap.words.iter().zip(body.as_chunks_mut().0) {
                let word = u64::from_le_bytes(word);
                merge_chunk::<S, LONE_LEFT>(simd, word, window(left, 0), window(right, 0), chunk);
                right = &right[word.count_ones() as usize..];
                left = &left[if LONE_LEFT { 0 } else { CHUNK - word.count_ones() as usize }..];
                crate::simd::prefetch(to_fetch);
                to_fetch = to_fetch.wrapping_add(CHUNK);
            }
            let (left, right) = (window(left, 0), window(right, 0));
            fill_last_chunk(
                last,
                #[inline(always)]
                |chunk| merge_chunk::<S, LONE_LEFT>(simd, bitmap.tail, left, right, chunk),
            );
        },
    );
}

#[inline(always)]
fn merge_chunk<S: Simd, const LONE_LEFT: bool>(
    simd: S,
    word: u64,
    left: &Chunk,
    right: &Chunk,
    out: &mut Chunk,
) {
    match shuffles(simd) {
        Shuffles::Wide => {
            let mut lefts = u8x64::load_array_ref(simd, left);
            if !LONE_LEFT {
                lefts = lefts.expand(mask8x64::from_bitmask(simd, !word));
            }
            let rights = u8x64::load_array_ref(simd, right);
            rights.expand_merge(mask8x64::from_bitmask(simd, word), lefts).store_array(out);
        }
        Shuffles::Narrow => {
            for at in [0, 16, 32, 48] {
                let ones_before = (word & ((1 << at) - 1)).count_ones() as usize;
                let left = window(left, if LONE_LEFT { 0 } else { at - ones_before });
                merge_16(simd, (word >> at) as u16, left, window(right, ones_before))
                    .store_array(window_mut(out, at));
            }
        }
        Shuffles::None => {
            let mut ones = 0;
            for (at, slot) in out.iter_mut().enumerate() {
                let bit = (word >> at) as usize & 1;
                let sides =
                    [left[if LONE_LEFT { 0 } else { (at - ones) % CHUNK }], right[ones % CHUNK]];
                *slot = core::hint::select_unpredictable(bit == 1, sides[1], sides[0]);
                ones += bit;
            }
        }
    }
}

/// One index vector serves both sides: an index from 0 up picks from `right`, and one from 255 down
/// picks from `left`. Either grows by one with each set bit before it, so the vector is the sum of
/// what the two bytes of `bits` contribute.
#[inline(always)]
fn merge_16<S: Simd>(simd: S, bits: u16, left: &[u8; 16], right: &[u8; 16]) -> u8x16<S> {
    let [low, high] = bits.to_le_bytes().map(usize::from);
    let indices = u8x16::load_array_ref(simd, &INDICES.0[0][low])
        + u8x16::load_array_ref(simd, &INDICES.0[1][high]);
    u8x16::load_array_ref(simd, right).swizzle_dyn_precise(indices)
        | u8x16::load_array_ref(simd, left).swizzle_dyn_precise(!indices)
}

#[repr(align(16))]
struct Indices([[[u8; 16]; 256]; 2]);

static INDICES: Indices = {
    let mut tables = [[[0; 16]; 256]; 2];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (byte, at) = (entry / 8, entry % 8);
        let ones_before = (byte as u8 & ((1 << at) - 1)).count_ones() as u8;
        let is_right = byte >> at & 1 == 1;
        tables[0][byte][at] = ones_before + if is_right { 0 } else { 255 - at as u8 };
        tables[0][byte][at + 8] = byte.count_ones() as u8;
        tables[1][byte][at + 8] = ones_before + if is_right { 0 } else { 255 - 8 - at as u8 };
        entry += 1;
    }
    Indices(tables)
};
