//! The limits that `ulimit` sets.

use std::sync::LazyLock;
use std::time::Duration;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use rustix::time::{ClockId, clock_gettime};

/// The bytes of memory that the process may map.
pub fn memory_limit() -> Option<u64> {
    let resources = [
        #[cfg(not(target_os = "openbsd"))]
        Resource::As,
        Resource::Data,
    ];
    resources.into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// The CPU time until the hard limit, at which the system kills without a word.
pub fn cpu_time_left() -> Option<Duration> {
    static SECONDS: LazyLock<Option<u64>> = LazyLock::new(|| getrlimit(Resource::Cpu).maximum);
    let limit = Duration::from_secs((*SECONDS)?);
    Some(limit.saturating_sub(clock_gettime(ClockId::ProcessCPUTime).try_into().ok()?))
}

/// Raises the limit on open descriptors to `wanted`, or as far as it goes.
pub fn allow_descriptors(wanted: u64) {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    if current.is_some_and(|current| current < wanted) {
        let current = Some(wanted.min(maximum.unwrap_or(u64::MAX)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current, maximum });
    }
}
