//! Shared by the unit tests.

pub(crate) mod content;
mod determinism;
pub(crate) mod protocols;

use core::cell::Cell;
use std::vec::Vec;

use fearless_simd::{Level, Simd};
use proptest::test_runner::{Config, RngSeed};

std::thread_local!(static FORCED_LEVEL: Cell<Option<Level>> = const { Cell::new(None) });

/// Runs the same `cases` every time.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn forced_level() -> Option<Level> {
    FORCED_LEVEL.get()
}

/// Runs `work` once on each SIMD level that this CPU has, scalar code included.
pub(crate) fn on_every_level<T>(mut work: impl FnMut() -> T) -> Vec<T> {
    let best = crate::simd::level();
    let mut levels = std::vec![Level::fallback()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_sse2().map(Simd::level));
        levels.extend(best.as_sse4_2().map(Simd::level));
        levels.extend(best.as_avx2().map(Simd::level));
    }
    #[cfg(target_arch = "aarch64")]
    levels.extend(best.as_neon().map(Simd::level));
    // The best level may be among those already, and runs only once.
    let kind = core::mem::discriminant::<Level>;
    levels.retain(|level| kind(level) != kind(&best));
    levels.push(best);
    let results = levels.into_iter().map(|level| {
        FORCED_LEVEL.set(Some(level));
        work()
    });
    let results = results.collect();
    FORCED_LEVEL.set(None);
    results
}

/// `len` reproducible pseudo-random words.
pub(crate) fn noise(seed: u64, len: usize) -> impl Iterator<Item = u64> {
    (1..=len as u64).map(move |index| {
        let word = (seed << 32 ^ index).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let word = (word ^ word >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        word ^ word >> 32
    })
}
