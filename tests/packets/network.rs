//! One direction of a network with a clock of its own, which ticks once for each packet.

use crate::common::Rng;

/// Chances are in thousandths, and times in ticks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weather {
    /// The chance that a burst of loss begins, and the most that it takes.
    pub loss: usize,
    pub burst: usize,
    pub delay: usize,
    /// The most that is added to the delay.
    pub jitter: usize,
    pub repeats: usize,
    pub bit_errors: usize,
}

pub struct Datagram {
    /// The tick at which it was sent.
    pub sent_at: usize,
    pub bytes: Vec<u8>,
    pub is_damaged: bool,
}

pub struct Network {
    pub weather: Weather,
    rng: Rng,
    losing: usize,
    on_the_way: Vec<(usize, Datagram)>,
}

impl Network {
    pub fn new(weather: Weather, seed: u64) -> Self {
        Self { weather, rng: Rng(seed), losing: 0, on_the_way: Vec::new() }
    }

    pub fn send(&mut self, now: usize, bytes: &[u8]) {
        let Self { weather, rng, losing, on_the_way } = self;
        if *losing == 0 && rng.below(1000) < weather.loss {
            *losing = 1 + rng.below(weather.burst);
        }
        let copies =
            if *losing > 0 { 0 } else { 1 + usize::from(rng.below(1000) < weather.repeats) };
        *losing = losing.saturating_sub(1);
        for _ in 0..copies {
            let (mut bytes, is_damaged) = (bytes.to_vec(), rng.below(1000) < weather.bit_errors);
            if is_damaged {
                let at = rng.below(bytes.len());
                bytes[at] ^= 1 << rng.below(8);
            }
            // Half of the late ones are as late as they may be.
            let jitter = [0, 0, rng.below(weather.jitter + 1), weather.jitter][rng.below(4)];
            on_the_way
                .push((now + weather.delay + jitter, Datagram { sent_at: now, bytes, is_damaged }));
        }
    }

    /// What arrives at this tick, the latest first.
    pub fn receive(&mut self, now: usize) -> Vec<Datagram> {
        let due = self.on_the_way.extract_if(.., |(due, _)| *due <= now);
        Vec::from_iter(due.map(|(_, datagram)| datagram)).into_iter().rev().collect()
    }
}
