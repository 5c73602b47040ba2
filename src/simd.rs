//! Run-time choice of the instruction set.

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
