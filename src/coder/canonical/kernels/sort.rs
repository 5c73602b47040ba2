//! Sorting symbols by code length.

use fearless_simd::{prelude::*, u8x64};

use super::super::code::{Lengths, MAX_LENGTH};
use super::{CHUNK, Shuffles, shuffles, window_mut};

/// Lists the symbols that have a code by length and then by value, and counts those of each length.
/// A counting sort would wait on its own counters; this makes one vector pass for each length.
#[inline(always)]
pub(crate) fn sort<S: Simd>(
    simd: S,
    lengths: &Lengths,
    per_length: &mut [usize; MAX_LENGTH + 1],
    sorted: &mut [u8; 256 + CHUNK],
) {
    let longest = lengths.iter().fold(0, |longest, &length| length.max(longest));
    let mut end = 0;
    for (length, count) in (1..=longest).zip(&mut per_length[1..]) {
        let start = end;
        for (first, chunk) in [0, 64, 128, 192].into_iter().zip(lengths.as_chunks().0) {
            let have_it = u8x64::load_array_ref(simd, chunk).simd_eq(length);
            let mut bits = have_it.to_bitmask();
            if shuffles(simd) == Shuffles::Wide {
                let symbols = u8x64::from_fn(simd, |index| first + index as u8);
                symbols.compress(have_it).store_array(window_mut(sorted, end));
                end += bits.count_ones() as usize;
                continue;
            }
            while bits != 0 {
                sorted[end] = first + bits.trailing_zeros() as u8;
                end += 1;
                bits &= bits - 1;
            }
        }
        *count = end - start;
    }
}
