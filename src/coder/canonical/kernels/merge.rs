//! Decoding a fork: `out[i]` is the next byte of `right` where bit i is set, else the next of `left`.

use fearless_simd::{mask8x64, prelude::*, u8x64};

use super::nibbles::merge_words;
use super::shifts::{ONES, merge_8};
use super::{CHUNK, Chunk, Shuffles, Word, fill_last_chunk, shuffles, window};

const PAIR: usize = 2 * CHUNK;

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

/// Both inputs must extend two chunks beyond their last byte. With `LONE_LEFT`, `left` is two chunks
/// of one symbol, and never runs out. On the side, as many bytes as `out` has are fetched into the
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
            // Narrow shuffles need indices, and those are cheaper for two words at a time.
            let paired =
                if shuffles(simd) == Shuffles::Narrow { bitmap.words.len() / 2 * 2 } else { 0 };
            let ((pairs, words), (front, body)) =
                (bitmap.words.split_at(paired), body.split_at_mut(paired * CHUNK));
            for (pair, out) in pairs.as_chunks::<2>().0.iter().zip(front.as_chunks_mut::<PAIR>().0)
            {
                let ones =
                    pair.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum();
                merge_words::<S, LONE_LEFT>(simd, pair, &left[..PAIR], &right[..PAIR], out);
                right = &right[ones..];
                left = &left[if LONE_LEFT { 0 } else { PAIR - ones }..];
                crate::simd::prefetch(to_fetch);
                crate::simd::prefetch(to_fetch.wrapping_add(CHUNK));
                to_fetch = to_fetch.wrapping_add(PAIR);
            }
            for (word, chunk) in words.iter().zip(body.as_chunks_mut().0) {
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
        Shuffles::Narrow => merge_words::<S, LONE_LEFT>(simd, &[*bytes], left, right, out),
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
