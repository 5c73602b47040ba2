//! Measuring matches.

use fearless_simd::{prelude::*, u8x32};

use crate::bits::window;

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
