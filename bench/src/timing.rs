//! Timing side by side.

use std::time::{Duration, Instant};

const MIN_ROUNDS: usize = 3;
/// In a run of more seconds than this, the state of the caches at its start is of no account.
const LONG_RUN: f64 = 0.1;

/// The best time in seconds of each of `count` contenders, which `run` runs by index.
///
/// They take turns, so that a change in the machine's speed meets them all. A turn of short runs
/// is two, so that the second finds the caches as its own contender left them. `BENCH_SECONDS` sets the time
/// to spend on each contender; the default is 0.25.
pub fn race(count: usize, mut run: impl FnMut(usize)) -> Vec<f64> {
    let seconds = std::env::var("BENCH_SECONDS").ok().and_then(|text| text.parse().ok());
    let budget = Duration::from_secs_f64(seconds.unwrap_or(0.25) * count as f64);
    let (start, mut best, mut rounds) = (Instant::now(), vec![f64::INFINITY; count], 0);
    while rounds < MIN_ROUNDS || start.elapsed() < budget {
        for (index, best) in best.iter_mut().enumerate() {
            for _ in 0..2 {
                let start = Instant::now();
                run(index);
                *best = best.min(start.elapsed().as_secs_f64());
                if *best > LONG_RUN {
                    break;
                }
            }
        }
        rounds += 1;
    }
    best
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<_> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}
