//! The SIMD levels that this CPU has.

use fearless_simd::{Level, Simd};
use huffpipe::fuzzing::on_level;

/// What `work` gives in scalar code, and on each level that this CPU has.
pub fn agreed<T: PartialEq>(work: impl Fn() -> T) -> T {
    let expected = on_level(Level::fallback(), &work);
    for level in levels().into_iter().flatten() {
        assert!(on_level(level, &work) == expected, "{level:?} differs from scalar code");
    }
    expected
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fn levels() -> [Option<Level>; 4] {
    let best = Level::new();
    let (sse2, sse4_2) = (best.as_sse2().map(Simd::level), best.as_sse4_2().map(Simd::level));
    [sse2, sse4_2, best.as_avx2().map(Simd::level), best.as_avx512().map(Simd::level)]
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
fn levels() -> [Option<Level>; 1] {
    [Some(Level::new())]
}
