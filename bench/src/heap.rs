//! Counts the heap of every program that links this crate.

use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The bytes allocated and not yet freed, on all threads.
pub fn live() -> usize {
    HEAP.current_usage()
}

/// Runs `work`, and gives the most bytes that it held at one time too.
pub fn peak_of<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = live();
    HEAP.reset_peak_usage();
    let result = work();
    (result, HEAP.peak_usage().saturating_sub(before))
}
