//! Decoding a fork: `out[i]` is the next byte of `right` where bit i is set, else the next of `left`.

use fearless_simd::{mask8x64, prelude::*, u8x16, u8x32, u8x64};

use super::shifts::{ONES, merge_8};
use super::{
    CHUNK, Chunk, Shuffles, Word, fill_last_chunk, ones_before, shuffles, window, window_mut,
};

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
/// one symbol, and never runs out. On the side, as many bytes as `out` has are fetched into the
/// cache from `to_fetch` on.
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
            for (word, chunk) in bitmap.words.iter().zip(body.as_chunks_mut().0) {
                let ones = u64::from_le_bytes(*word).count_ones() as usize;
                merge_chunk::<S, LONE_LEFT>(simd, word, window(left, 0), window(right, 0), chunk);
                right = &right[ones..];
                left = &left[if LONE_LEFT { 0 } else { CHUNK - ones }..];
                crate::simd::prefetch(to_fetch);
                to_fetch = to_fetch.wrapping_add(CHUNK);
            }
            let (left, right) = (window(left, 0), window(right, 0));
            fill_last_chunk(
                last,
                #[inline(always)]
                |chunk| {
                    merge_chunk::<S, LONE_LEFT>(
                        simd,
                        &bitmap.tail.to_le_bytes(),
                        left,
                        right,
                        chunk,
                    )
                },
            );
        },
    );
}

#[inline(always)]
fn merge_chunk<S: Simd, const LONE_LEFT: bool>(
    simd: S,
    bytes: &Word,
    left: &Chunk,
    right: &Chunk,
    out: &mut Chunk,
) {
    let word = u64::from_le_bytes(*bytes);
    match shuffles(simd) {
        Shuffles::Wide => {
            let mut lefts = u8x64::load_array_ref(simd, left);
            if !LONE_LEFT {
                // Merging into zeros would wait for the register's old value on AMD processors.
                lefts = lefts.expand_merge(mask8x64::from_bitmask(simd, !word), lefts);
            }
            let rights = u8x64::load_array_ref(simd, right);
            rights.expand_merge(mask8x64::from_bitmask(simd, word), lefts).store_array(out);
        }
        Shuffles::Narrow => {
            for at in [0, 32] {
                let (r0, r1) = (ones_before(word, at), ones_before(word, at + 16));
                let (l0, l1) = if LONE_LEFT { (0, 0) } else { (at - r0, at + 16 - r1) };
                let entry = |byte: usize| &INDICES.0[byte % 2][usize::from(bytes[at / 8 + byte])];
                let indices = pair(simd, entry(0), entry(2)) + pair(simd, entry(1), entry(3));
                let lefts = pair(simd, window(left, l0), window(left, l1))
                    .swizzle_dyn_within_blocks(!indices);
                let rights = pair(simd, window(right, r0), window(right, r1))
                    .swizzle_dyn_within_blocks(indices);
                (lefts | rights).store_array(window_mut(out, at));
            }
        }
        Shuffles::None => {
            let mut ones = 0;
            for (index, (&bits, out)) in bytes.iter().zip(out.as_chunks_mut().0).enumerate() {
                let left = window(left, if LONE_LEFT { 0 } else { 8 * index - ones });
                *out = merge_8(simd, bits, window(right, ones), left);
                ones += usize::from(ONES[usize::from(bits)]).min(8);
            }
        }
    }
}

#[inline(always)]
fn pair<S: Simd>(simd: S, low: &[u8; 16], high: &[u8; 16]) -> u8x32<S> {
    u8x16::load_array_ref(simd, low).combine(u8x16::load_array_ref(simd, high))
}

#[repr(align(16))]
struct Indices([[[u8; 16]; 256]; 2]);

/// One index vector serves both sides: an index from 0 up picks from the right, one from 255 down
/// picks from the left, and every shuffle gives 0 for the latter. Either grows by one with each set
/// bit before it, so the vector for 16 bits is the sum of an entry for each of their bytes.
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
