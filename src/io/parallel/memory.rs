//! How many threads fit under a limit on the process's memory.
//!
//! An allocation that fails aborts the process, so the room must be known before a thread starts.

use std::vec::Vec;

/// The address space that a thread takes beside its task: 64 MiB that glibc's allocator reserves for
/// it, its stack, and an encoder or decoder. Less would allow more threads, and risk the abort.
const THREAD_BYTES: usize = 80 << 20;

/// How many of `wanted` threads there is room for, if they and the caller each hold `task_bytes`.
pub(super) fn threads_that_fit(wanted: usize, task_bytes: usize) -> usize {
    if !is_limited() {
        return wanted;
    }
    let fits =
        |threads: &usize| can_allocate((threads + 1).saturating_mul(task_bytes + THREAD_BYTES));
    (1..=wanted).rev().find(fits).unwrap_or(0)
}

/// Whether the address space or the data has a limit. Asking first spares other processes a trial
/// allocation, which a heap profiler would count.
fn is_limited() -> bool {
    cfg!(target_os = "linux")
        && std::fs::read_to_string("/proc/self/limits").is_ok_and(|limits| {
            let values = ["Max address space", "Max data size"].map(|name| limits.split_once(name));
            values
                .into_iter()
                .flatten()
                .any(|(_, value)| !value.trim_start().starts_with("unlimited"))
        })
}

fn can_allocate(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    // An allocation that nothing looks at may be optimised away.
    core::hint::black_box(trial);
    is_granted
}
