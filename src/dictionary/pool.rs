//! Keeps a bounded share of any number of samples: the latest ones, and runs spread evenly over the
//! others. Runs stay whole, since the order of messages is worth learning too.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

const RUN_BYTES: usize = 4 << 10;
const LATEST_BYTES: usize = 256 << 10;
const SPREAD_BYTES: usize = 768 << 10;

/// Samples that followed each other.
#[derive(Default)]
struct Run {
    bytes: Vec<u8>,
    lens: Vec<u16>,
}

#[derive(Default)]
pub(super) struct Pool {
    /// Every 2^`thinning`-th of the `passed` runs that have left the latest.
    spread: Vec<Run>,
    thinning: u32,
    passed: u64,
    /// The last is still open.
    latest: VecDeque<Run>,
}

impl Pool {
    /// Takes a sample of 1 to 65,535 bytes.
    pub(super) fn add(&mut self, sample: &[u8]) {
        if self.latest.back().is_none_or(|run| run.bytes.len() >= RUN_BYTES) {
            self.begin_run();
        }
        if let Some(run) = self.latest.back_mut() {
            run.bytes.extend_from_slice(sample);
            run.lens.push(sample.len() as u16);
        }
    }

    fn begin_run(&mut self) {
        while size(&self.latest) > LATEST_BYTES {
            let oldest = self.latest.pop_front();
            self.spread.extend(oldest.filter(|_| self.passed.trailing_zeros() >= self.thinning));
            self.passed += 1;
        }
        if size(&self.spread) > SPREAD_BYTES {
            let mut keeps = false;
            self.spread.retain(|_| {
                keeps = !keeps;
                keeps
            });
            self.thinning += 1;
        }
        self.latest.push_back(Run::default());
    }

    /// What has been kept, in the order in which it came.
    pub(super) fn samples(&self) -> Vec<&[u8]> {
        let mut samples = Vec::new();
        for Run { bytes, lens } in self.spread.iter().chain(&self.latest) {
            let mut rest = &bytes[..];
            samples.extend(lens.iter().filter_map(|&len| rest.split_off(..len.into())));
        }
        samples
    }
}

fn size<'a>(runs: impl IntoIterator<Item = &'a Run>) -> usize {
    runs.into_iter().map(|run| run.bytes.len()).sum()
}
