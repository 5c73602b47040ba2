//! Symbol counts of a lane.

use fearless_simd::dispatch;

use super::kernels;
use crate::simd;

/// Shorter lanes are counted in full: a sample of them would be too small to build a good code on.
const MIN_SAMPLED: usize = 48 << 10;
const PIECE: usize = 32;
/// One piece is counted in each period. It is prime, so that it keeps no step with rows or records.
const PERIOD: usize = 251;
/// How far ahead of the counting the lane is fetched.
const AHEAD: usize = 2048;

/// Counts to build a code on: above 0 for exactly the symbols in `lane`.
///
/// Counting is the slowest step of encoding, so a long lane is sampled. A vector scan then finds
/// and counts the few symbols that the sample missed.
pub(super) fn estimate(lane: &[u8]) -> [u32; 256] {
    if lane.len() < MIN_SAMPLED {
        return count_all(lane);
    }
    let mut counter = Counter::new();
    for period in lane.as_chunks::<PERIOD>().0 {
        // The lane may not be cached yet, and a hardware prefetcher cannot follow these hops.
        (0..PERIOD)
            .step_by(64)
            .for_each(|at| simd::prefetch(period.as_ptr().wrapping_add(AHEAD + at)));
        counter.add(&period[..PIECE]);
    }
    let mut counts = counter.totals().map(|count| count * PERIOD as u32 / PIECE as u32);
    if counts.contains(&0) {
        dispatch!(simd::level(), simd => kernels::count_missed(simd, lane, &mut counts));
    }
    counts
}

pub(super) fn count_all(lane: &[u8]) -> [u32; 256] {
    let mut counter = Counter::new();
    counter.add(lane);
    counter.totals()
}

/// Several tables in turn, so that a run of one symbol does not wait on one counter.
struct Counter([[u32; 256]; 4]);

impl Counter {
    fn new() -> Self {
        Self([[0; 256]; 4])
    }

    #[inline(always)]
    fn add(&mut self, symbols: &[u8]) {
        let (eights, rest) = symbols.as_chunks::<8>();
        for eight in eights {
            for (index, &symbol) in eight.iter().enumerate() {
                self.0[index % 4][usize::from(symbol)] += 1;
            }
        }
        rest.iter().for_each(|&symbol| self.0[0][usize::from(symbol)] += 1);
    }

    fn totals(&self) -> [u32; 256] {
        let [a, b, c, d] = &self.0;
        core::array::from_fn(|symbol| a[symbol] + b[symbol] + c[symbol] + d[symbol])
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::testing::{noise, on_every_level};

    #[test]
    fn symbols_that_the_sample_misses_are_counted_exactly() {
        let mut lane: Vec<_> = noise(1, MIN_SAMPLED + 77).map(|word| word as u8 % 7).collect();
        let rare = [(40, 200), (41, 200), (PERIOD + 100, 9), (lane.len() - 1, 255)];
        rare.into_iter().for_each(|(at, symbol)| lane[at] = symbol);
        for counts in on_every_level(|| estimate(&lane)) {
            assert_eq!(counts[7..], count_all(&lane)[7..]);
            assert!(counts[..7].iter().all(|count| (6000..8000).contains(count)));
        }
    }
}
