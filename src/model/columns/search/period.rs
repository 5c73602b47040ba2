//! Guesses the size of a row: bytes resemble those a row before them more than most others.

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::super::layout::MAX_ROW;
use super::sample::{RUN, Region};
use crate::model::samples::scattered;
use crate::simd;

const PIECE: usize = 32;
/// Enough to see one orderly byte in a wide row, and few enough to take some microseconds.
const PIECES: usize = 48;
/// A greater difference counts as this, so that noise does not drown what high bytes show. The sum over
/// all pieces fits in a byte.
const CAP: u8 = u8::MAX / PIECES as u8;
/// A distance stands out if its bytes are one part in this many more alike than at a usual one.
const MIN_CONTRAST: u32 = 16;
/// A tone can make a multiple of the row look best, so the divisors of this many are considered.
const PEAKS: usize = 3;
/// A size is considered only if the region has this many rows of it.
const MIN_ROWS: usize = 4 * RUN;
/// Up to this size a row is cheap to try, even if a part of it seems to repeat about as well.
pub(super) const NARROW_ROW: usize = 16;
pub(super) const MAX_GUESSES: usize = 6;

/// Sizes of up to `longest` bytes that a row of `region` may have, in ascending order. There are none if
/// no distance stands out.
pub(super) fn guesses(
    region: Region<'_>,
    longest: usize,
) -> impl Iterator<Item = usize> + Clone + use<> {
    let (bytes, mut guesses) = (region.bytes, [0; MAX_GUESSES]);
    let (reach, longest) = (longest.min(bytes.len() / 2), longest.min(bytes.len() / MIN_ROWS));
    if reach >= PIECE {
        let scores = unlikeness(bytes, reach);
        let mut ranked: [_; MAX_ROW] = core::array::from_fn(|at| (scores[at], at + 1));
        let ranked = &mut ranked[..reach];
        // Every other distance is a multiple of a row of two, so the median would not do.
        let usual = ranked.select_nth_unstable(reach * 5 / 8).1.0;
        let gain = |distance: usize| usual.saturating_sub(scores[distance - 1]);
        let mut peaks = [0; PEAKS];
        for index in 0..PEAKS {
            let others = (1..=longest).rev().filter(|at| !peaks[..index].contains(at));
            peaks[index] = others.max_by_key(|&distance| gain(distance)).unwrap_or(1);
        }
        let best = gain(peaks[0]);
        let is_echo = |size: usize| {
            let is_as_good = |part| size.is_multiple_of(part) && 8 * gain(part) >= 7 * gain(size);
            size > NARROW_ROW && (1..=size / 2).any(is_as_good)
        };
        let is_likely = |&size: &usize| {
            let divides_a_peak = || peaks.iter().any(|peak| peak.is_multiple_of(size));
            3 * gain(size) >= best && divides_a_peak() && !is_echo(size)
        };
        if best > usual / MIN_CONTRAST {
            // The best itself has the last place, should its divisors take all others.
            let mut likely = (1..=longest).filter(is_likely);
            guesses.fill_with(|| likely.next().unwrap_or(0));
            if !guesses.contains(&peaks[0]) && !is_echo(peaks[0]) {
                guesses[MAX_GUESSES - 1] = peaks[0];
            }
        }
    }
    guesses.into_iter().filter(|&size| size > 0)
}

/// For each distance from 1 to `reach`, how much bytes differ from those that far before them.
fn unlikeness(bytes: &[u8], reach: usize) -> [u32; MAX_ROW] {
    let mut sums = [[0; PIECE]; MAX_ROW];
    let mut scores = [0; MAX_ROW];
    dispatch!(simd::level(), simd => {
        for start in scattered(bytes.len() - reach - PIECE, PIECES) {
            let near = &bytes[start..][..reach + PIECE];
            let now = u8x32::from_slice(simd, &near[reach..]);
            for (sum, then) in sums[..reach].iter_mut().rev().zip(near.windows(PIECE)) {
                let then = u8x32::from_slice(simd, then);
                let difference = (now - then).min(then - now).min(CAP);
                (u8x32::load_array_ref(simd, sum) + difference).store_array(sum);
            }
        }
        for (score, sum) in scores.iter_mut().zip(&sums[..reach]) {
            *score = sum.iter().map(|&part| u32::from(part)).sum();
        }
    });
    scores
}
