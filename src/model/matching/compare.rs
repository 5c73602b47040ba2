//! Measuring matches.

use fearless_simd::{prelude::*, u8x32};

use crate::bits::{try_window, window};

/// The bytes compared at once.
pub(super) const SPAN: usize = 32;

/// The eight bytes at `at`.
#[inline(always)]
pub(super) fn word_at(data: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*window(data, at))
}

/// How many bytes from `later` on equal those from `earlier` on.
#[inline(always)]
pub(super) fn common_len(data: &[u8], earlier: usize, later: usize) -> usize {
    let (a, b) = (&data[earlier..], &data[later..]);
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// A bit for each of the bytes that are equal in the two spans.
#[inline(always)]
pub(super) fn equal_bytes<S: Simd>(simd: S, a: &[u8; SPAN], b: &[u8; SPAN]) -> u32 {
    u8x32::load_array_ref(simd, a).simd_eq(u8x32::load_array_ref(simd, b)).to_bitmask() as u32
}

/// As [`common_len`], with no branch on the lengths of most matches.
#[inline(always)]
pub(super) fn len_ahead<S: Simd>(simd: S, data: &[u8], earlier: usize, later: usize) -> usize {
    let (mut a, mut b, mut len) = (&data[earlier..], &data[later..], 0);
    while let (Some((span, rest)), Some((other, other_rest))) =
        (a.split_first_chunk(), b.split_first_chunk())
    {
        let equal = equal_bytes(simd, span, other);
        if equal != u32::MAX {
            return len + equal.trailing_ones() as usize;
        }
        (a, b, len) = (rest, other_rest, len + SPAN);
    }
    len + common_len(data, earlier + len, later + len)
}

/// How many of the eight bytes before `later` equal those before `earlier`, counting backwards.
#[inline(always)]
pub(super) fn len_behind(data: &[u8], earlier: usize, later: usize) -> usize {
    match earlier {
        ..8 => 0,
        _ => (word_at(data, earlier - 8) ^ word_at(data, later - 8)).leading_zeros() as usize / 8,
    }
}

/// The same for as many as `limit` bytes.
#[inline(always)]
pub(super) fn full_len_behind(data: &[u8], earlier: usize, later: usize, limit: usize) -> usize {
    let mut len = 0;
    loop {
        let more = len_behind(data, earlier - len, later - len);
        len += more;
        if more < 8 || len >= limit {
            return len.min(limit);
        }
    }
}

/// [`len_behind`] and [`common_len`] together, with one bounds check for each side of most matches.
#[inline(always)]
pub(super) fn lens_around<S: Simd>(simd: S, data: &[u8], earlier: u32, later: u32) -> (u32, u32) {
    let around = |at: u32| try_window::<{ 8 + 2 * SPAN }>(data, at.wrapping_sub(8));
    let (Some(a), Some(b)) = (around(earlier), around(later)) else {
        return plain_lens_around(data, earlier as usize, later as usize);
    };
    let behind = (word_at(a, 0) ^ word_at(b, 0)).leading_zeros() / 8;
    for len in [0, SPAN] {
        let equal = equal_bytes(simd, window(a, 8 + len), window(b, 8 + len));
        if equal != u32::MAX {
            return (behind, len as u32 + equal.trailing_ones());
        }
    }
    let rest = len_ahead(simd, data, earlier as usize + 2 * SPAN, later as usize + 2 * SPAN);
    (behind, (2 * SPAN + rest) as u32)
}

/// The same near either end of `data`.
#[cold]
#[inline(never)]
fn plain_lens_around(data: &[u8], earlier: usize, later: usize) -> (u32, u32) {
    (len_behind(data, earlier, later) as u32, common_len(data, earlier, later) as u32)
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use fearless_simd::dispatch;

    use super::*;
    use crate::simd::level;
    use crate::testing::on_every_level;

    #[test]
    fn a_match_has_the_same_lengths_either_way() {
        const PERIOD: usize = 7;
        // Matches of every length up to three spans and more, and at every distance from the ends.
        let mut data: Vec<_> = (0..400).map(|at| (at % PERIOD) as u8).collect();
        [150, 160, 290].into_iter().for_each(|at| data[at] = u8::MAX);
        on_every_level(|| {
            for (earlier, later) in (0..).zip(PERIOD..data.len()) {
                let (a, b) = (earlier as u32, later as u32);
                let lens = dispatch!(level(), simd => lens_around(simd, &data, a, b));
                assert_eq!(lens, plain_lens_around(&data, earlier, later));
            }
        });
    }
}
