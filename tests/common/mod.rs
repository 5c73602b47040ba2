//! Generated content, shared by the test suites.

#![allow(dead_code, reason = "each suite uses its own part")]

use huffpipe::{Coder, Model};
use proptest::test_runner::{Config, RngSeed};

/// Every model and every coder but `auto`.
pub const MODELS: [Model; Model::ALL.len() - 1] = *Model::ALL.last_chunk().unwrap();
pub const CODERS: [Coder; Coder::ALL.len() - 1] = *Coder::ALL.last_chunk().unwrap();

/// Runs the same `cases` every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Reproducible pseudo-random numbers.
pub struct Rng(pub u64);

impl Rng {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (self.0 ^ self.0 >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        (word ^ word >> 29).wrapping_mul(0x94D0_49BB_1331_11EB) >> 1 ^ word >> 40
    }

    pub fn below(&mut self, bound: usize) -> usize {
        ((self.word() >> 8) % bound as u64) as usize
    }
}

/// Bytes that nothing compresses.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    (0..len).map(|_| rng.below(256) as u8).collect()
}

/// Independent bytes of very unequal frequency: Huffman codes pay, and matches hardly do.
pub fn skewed(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    (0..len).map(|_| (rng.below(256) >> rng.below(8)) as u8).collect()
}

/// The lines of a server's log, cut at `len` bytes.
pub fn log(seed: u64, len: usize) -> Vec<u8> {
    const EVENTS: [&str; 5] =
        ["accepted", "closed by peer", "GET /index.html 200", "POST /api/items 201", "timed out"];
    let (mut rng, mut text, mut time) = (Rng(seed), Vec::new(), 1_700_000_000);
    while text.len() < len {
        time += rng.below(3);
        let (host, port, event) = (rng.below(20), 1024 + rng.below(9000), EVENTS[rng.below(5)]);
        text.extend(format!("{time} INFO connection from 10.0.0.{host}:{port} {event}\n").bytes());
    }
    text.truncate(len);
    text
}

/// A signal that drifts slowly, as 16-bit little-endian samples.
pub fn signal(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut level) = (Rng(seed), 20_000u16);
    let samples = std::iter::repeat_with(|| {
        level = level.wrapping_add(rng.below(41) as u16).wrapping_sub(20);
        level.to_le_bytes()
    });
    samples.flatten().take(len).collect()
}

/// Records of 13 bytes: a time in steps of 1,000, a big-endian level of 24 bits, a count and a state.
pub fn records(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut time, mut level) = (Rng(seed), 1u64 << 50, 1u32 << 23);
    let rows = (0..).flat_map(|count: u32| {
        time += 1000 * (1 + rng.below(3) as u64);
        level = level.wrapping_add(rng.below(601) as u32).wrapping_sub(300);
        let state = u8::from(rng.below(50) == 0);
        [&time.to_le_bytes()[..], &level.to_be_bytes()[1..], &[count as u8, state]].concat()
    });
    rows.take(len).collect()
}

/// Rows of interleaved samples: gradients with a little noise, and a flat patch.
pub fn pixels(seed: u64, width: usize, height: usize, channels: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    let samples = (0..width * height * channels).map(|at| {
        let (channel, x, y) = (at % channels, at / channels % width, at / channels / width);
        let is_flat = x > width / 2 && y > height / 2;
        if is_flat { 200 } else { ((x + 2 * y) / 2 + 30 * channel + rng.below(4)) as u8 }
    });
    samples.collect()
}

/// The same as a binary PGM (one channel) or PPM (three) file.
pub fn pnm(seed: u64, width: usize, height: usize, channels: usize) -> Vec<u8> {
    let header = format!("P{}\n{width} {height}\n255\n", if channels == 1 { 5 } else { 6 });
    [header.into_bytes(), pixels(seed, width, height, channels)].concat()
}
