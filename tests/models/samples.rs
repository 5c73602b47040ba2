//! The `samples` model finds how numbers are laid out.

use huffpipe::{Model, Options, decompress};

use crate::common::{Rng, signal};
use crate::{in_pieces, lossless, models_of, with_model};

const FRAMES: usize = 20_000;

/// Channels far apart, each drifting by one of 64 steps: six bits of news in an element.
fn channels(size: usize, is_big_endian: bool, count: usize) -> Vec<u8> {
    let mut rng = Rng(1);
    let mut levels: Vec<_> = (0..count).map(|_| rng.word() as u32).collect();
    let elements = (0..FRAMES * count).map(|at| {
        let level = &mut levels[at % count];
        *level = level.wrapping_add(rng.below(64) as u32 * 5).wrapping_sub(157);
        let mut bytes = level.to_le_bytes()[..size].to_vec();
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    });
    elements.flatten().collect()
}

#[test]
fn auto_finds_the_size_order_channels_and_alignment() {
    for (size, count) in [(2, 1), (2, 2), (2, 3), (2, 12), (4, 1), (4, 2), (4, 5), (4, 16)] {
        for (is_big_endian, lead) in [(false, 0), (false, 1), (true, 0), (true, 3)] {
            let content = [&[9; 3][..lead], &channels(size, is_big_endian, count), &[9]].concat();
            let stream = lossless(&content, &Options::default());
            let bits = stream.len() as f64 * 8.0 / (FRAMES * count) as f64;
            // Up to a bit for the second byte, and some for tables.
            assert!(bits < 7.3, "{size} x {count}, {is_big_endian}, {lead}: {bits}");
        }
    }
}

#[test]
fn numbers_that_do_not_drift_are_coded_as_they_are() {
    let mut rng = Rng(1);
    let floats = (0..FRAMES).map(|_| (rng.below(1 << 24) as f32 - 8e6) * 1e-7);
    let content: Vec<_> =
        floats.flat_map(|it| ((it.to_bits() >> 16) as u16).to_le_bytes()).collect();
    let stream = lossless(&content, &Options::default());
    assert_eq!(models_of(&stream), [Some(Model::Samples)]);
    assert!(stream.len() < content.len() * 2 / 3);
}

#[test]
fn flushes_within_elements_keep_the_layout() {
    let content = signal(1, 100_000);
    for (piece, model) in [(333, Model::Samples), (8191, Model::Auto)] {
        let stream = in_pieces(content.chunks(piece), usize::MAX, &with_model(model));
        assert!(decompress(&stream).unwrap() == content);
        assert!(stream.len() < content.len() / 2, "{model}: {}", stream.len());
    }
}

#[test]
fn every_short_length_round_trips() {
    for len in 0..200 {
        lossless(&signal(1, len), &with_model(Model::Samples).channels(1 + len as u8 % 16));
    }
}
