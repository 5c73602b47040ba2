//! Picks the samples that hold most of what the others have in common.
//!
//! A word of eight bytes is worth the number of other samples that have it. The sample with the most
//! worth for its length is picked, its words become worthless, and so on.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;

const SLOTS_LOG: u32 = 19;
/// 2^64 divided by the golden ratio.
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

struct Words {
    /// By hash: in how many samples a word stands.
    counts: Vec<u16>,
    /// The last visit that met it, so that a word counts once in each sample.
    visits: Vec<u32>,
    visit: u32,
}

impl Words {
    fn for_each(&mut self, sample: &[u8], mut meet: impl FnMut(&mut u16)) {
        self.visit += 1;
        for word in sample.windows(8).filter_map(<[u8]>::first_chunk) {
            let slot =
                (u64::from_le_bytes(*word).wrapping_mul(HASH_FACTOR) >> (64 - SLOTS_LOG)) as usize;
            if core::mem::replace(&mut self.visits[slot], self.visit) != self.visit {
                meet(&mut self.counts[slot]);
            }
        }
    }

    /// In 256ths for each byte.
    fn worth(&mut self, sample: &[u8]) -> u64 {
        let mut worth = 0;
        self.for_each(sample, |count| worth += u64::from(count.saturating_sub(1)));
        (worth << 8) / sample.len() as u64
    }
}

/// Up to `room` bytes of `samples` that add most to those `present`, the best one last.
pub(super) fn pick<'a>(samples: &[&'a [u8]], present: &[&[u8]], mut room: usize) -> Vec<&'a [u8]> {
    let mut words =
        Words { counts: vec![0; 1 << SLOTS_LOG], visits: vec![0; 1 << SLOTS_LOG], visit: 0 };
    samples
        .iter()
        .for_each(|sample| words.for_each(sample, |count| *count = count.saturating_add(1)));
    present.iter().for_each(|sample| words.for_each(sample, |count| *count = 0));

    // Worths only fall, so one that is still the greatest when it is looked at again is the best.
    let mut queue: BinaryHeap<_> =
        samples.iter().map(|sample| words.worth(sample)).zip(0..).collect();
    let mut picked = Vec::new();
    while let Some((expected @ 1.., number)) = queue.pop() {
        let sample: &[u8] = samples[number];
        let worth = if sample.len() <= room { words.worth(sample) } else { 0 };
        // Putting up with a small fall bounds how often a sample is looked at.
        if worth < expected - expected / 8 {
            queue.push((worth, number));
            continue;
        }
        words.for_each(sample, |count| *count = 0);
        room -= sample.len();
        picked.push(sample);
    }
    picked.reverse();
    picked
}
