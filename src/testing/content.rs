//! Generated content of the kinds that the models are made for. Each kind has `len` bytes.

use std::format;
use std::vec::Vec;

use super::noise;

/// Bytes that nothing compresses.
pub(crate) fn random(len: usize) -> Vec<u8> {
    noise(1, len).map(|word| word as u8).collect()
}

/// Independent bytes of very unequal frequency.
pub(crate) fn skewed(len: usize) -> Vec<u8> {
    noise(2, len).map(|word| word as u8 >> ((word >> 8) % 8)).collect()
}

/// The rows of a table as text: long repeats, short ones at recurring offsets, and digits.
pub(crate) fn rows(len: usize) -> Vec<u8> {
    const STATES: [&str; 4] = ["on time", "delayed by the weather", "boarding", "cancelled"];
    let lines = noise(3, len).enumerate().map(|(index, word)| {
        let (gate, seats, state) = (word % 40, (word >> 8) % 300, (word >> 32) as usize % 4);
        format!("{},gate {gate},{seats} seats,{}\n", 52_000 + index / 3, STATES[state])
    });
    lines.flat_map(|line| line.into_bytes()).take(len).collect()
}

/// A random walk in 16-bit little-endian samples.
pub(crate) fn walk(len: usize) -> Vec<u8> {
    let levels = noise(4, len).scan(30_000u16, |level, word| {
        *level = level.wrapping_add_signed((word % 33) as i16 - 16);
        Some(*level)
    });
    levels.flat_map(u16::to_le_bytes).take(len).collect()
}

/// Rows of one field of each size, whose steps have a common factor, and a few stray values.
pub(crate) fn records(len: usize) -> Vec<u8> {
    let mut levels = [(8, 1u64 << 60), (4, 0), (3, 1 << 20), (2, 0), (1, 0)];
    let fields = noise(6, len).enumerate().flat_map(|(index, word)| {
        let (size, level) = &mut levels[index % 5];
        *level = level.wrapping_add((word % (1 << (2 * *size))).wrapping_mul(*size * 5));
        let number = if word >> 52 == 0 { word } else { *level };
        number.to_le_bytes().into_iter().take(*size as usize)
    });
    fields.take(len).collect()
}

/// A binary PGM or PPM file of noisy slopes, with a flat band.
pub(crate) fn picture(width: usize, height: usize, channels: usize) -> Vec<u8> {
    let (kind, stride) = (if channels == 1 { "P5" } else { "P6" }, width * channels);
    let samples = noise(5, stride * height).enumerate().map(|(at, word)| match at / stride {
        40..60 => 180,
        y => (at % stride / channels / 2 + y + 25 * (at % channels)) as u8 / 2 + word as u8 % 4,
    });
    format!("{kind} {width} {height} 255\n").bytes().chain(samples).collect()
}
