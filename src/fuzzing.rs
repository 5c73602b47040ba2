//! What the targets in fuzz/ need beyond the public API. It exists only under `cfg(fuzzing)`.

use core::cell::Cell;
use core::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;

pub use crate::coder::canonical::fuzzing::{lane_round_trip, read_lengths, write_lengths};

static VERIFIES_CHECKSUMS: AtomicBool = AtomicBool::new(false);
std::thread_local!(pub(crate) static FORCED_LEVEL: Cell<Option<Level>> = const { Cell::new(None) });

/// Puts checksums back in force, for the whole process.
pub fn verify_checksums() {
    VERIFIES_CHECKSUMS.store(true, Ordering::Relaxed);
}

pub(crate) fn bypasses_checksums() -> bool {
    !VERIFIES_CHECKSUMS.load(Ordering::Relaxed)
}

/// Runs `work` with the kernels of `level`.
pub fn on_level<T>(level: Level, work: impl FnOnce() -> T) -> T {
    FORCED_LEVEL.set(Some(level));
    let result = work();
    FORCED_LEVEL.set(None);
    result
}
