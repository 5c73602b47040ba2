//! The run-time choice of the instruction set, and hints for fast code.

use fearless_simd::Level;

/// The best level that this CPU has; without `std`, the best that the build may assume.
#[inline]
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = crate::testing::forced_level() {
        return level;
    }
    #[cfg(all(fuzzing, feature = "std"))]
    if let Some(level) = crate::fuzzing::FORCED_LEVEL.get() {
        return level;
    }
    Level::try_detect().unwrap_or(Level::baseline())
}

/// Hints that the memory at `address`, which may be any, is needed soon.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn hint(_sse2: Sse2, address: *const u8) {
                _mm_prefetch::<_MM_HINT_T1>(address.cast());
            }
        );
        if let Some(sse2) = Level::baseline().as_sse2() {
            hint(sse2, address);
        }
    }
    let _ = address;
}

/// Hints that the calling branch is seldom taken. It then stays a branch, and gets no registers that
/// the loop around it needs.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}
