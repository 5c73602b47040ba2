//! The finders, on windows and histories that the options of a stream do not all reach.

use std::vec::Vec;

use proptest::prelude::*;

use super::super::{Content, State};
use super::{Decoder, Encoder, Syntax};
use crate::bits::BitReader;
use crate::symbols::{LaneSource, Lanes, MAX_CONTEXTS, Source};
use crate::testing::{content, noise, on_every_level, seeded};

const LEVELS: core::ops::RangeInclusive<u8> = 1..=9;

/// Both ends of a segment.
#[derive(Clone)]
struct Ends {
    encoder: Encoder,
    decoder: Decoder,
    window: usize,
}

impl Ends {
    fn new(level: u8, window: usize) -> Self {
        Self { encoder: Encoder::new(level, window), decoder: Decoder::default(), window }
    }

    fn restart(&mut self) {
        self.encoder.restart();
        self.decoder.restart();
    }

    /// Sends `segment[start..]` in blocks of `len`, checks what they decode to, and returns their
    /// symbols and raw bits.
    fn send(&mut self, segment: &[u8], start: usize, len: usize) -> Vec<u8> {
        let (mut sent, mut lanes, mut decoded) = (Vec::new(), Lanes::default(), segment.to_vec());
        for start in (start..segment.len().max(start + 1)).step_by(len) {
            let (origin, end) = (start.saturating_sub(self.window), segment.len().min(start + len));
            let (data, start) = (&segment[origin..end], start - origin);
            lanes.start(MAX_CONTEXTS);
            let content = Content { data, start, origin: origin as u64 };
            self.encoder.encode(Syntax::Bulk, content, &mut lanes);
            self.encoder.commit();

            let mut raw = Vec::new();
            lanes.raw.write_to(&mut raw);
            let symbols = core::array::from_fn(|lane| &lanes.lanes[lane][..]);
            let mut source = LaneSource::new(symbols, BitReader::new(&raw));
            let room = &mut decoded[origin..end];
            room[start..].iter_mut().for_each(|byte| *byte = !*byte);
            assert_eq!(self.decoder.decode_lanes(&mut source, room, start), Ok(data.len() - start));
            assert!(source.finish().is_ok() && room == data);
            sent.extend(lanes.lanes.iter().flatten().chain(&raw));
        }
        sent
    }
}

/// Words from a small stock, in an order that only a copy of the whole repeats. Unlike noise, they
/// keep a finder entering places, which push older ones out of its tables.
fn words(seed: u64, len: usize) -> Vec<u8> {
    let stock: Vec<_> = noise(0, 1 << 12).map(u64::to_le_bytes).collect();
    let word = |pick: u64| &stock[pick as usize % (1 << 12)];
    noise(seed, len / 8).flat_map(word).copied().collect()
}

#[test]
fn the_far_end_of_a_large_window_is_searched() {
    const WINDOW: usize = 8 << 20;
    let (part, block) = (content::random(1 << 20), 1 << 17);
    let segment = [&part[..], &words(1, 4 << 20), &part].concat();
    // Levels 4, 5, 7 and 8 differ from their neighbours only in effort.
    for level in [1, 2, 3, 6, 9] {
        let mut ends = Ends::new(level, WINDOW);
        ends.send(&segment[..5 << 20], 0, block);
        let sent = ends.send(&segment, 5 << 20, block).len();
        assert!(sent < part.len() / 10, "level {level}: {sent}");
    }
}

#[test]
fn messages_reach_far_into_a_large_window() {
    let segment = content::random(700_000).repeat(2);
    let mut ends = Ends::new(1, 1 << 20);
    ends.send(&segment[..700_000], 0, 500);
    assert!(ends.send(&segment[..750_000], 700_000, 500).len() < 2000);
}

#[test]
fn history_from_before_the_first_block_is_searched() {
    let preface = content::random(128 << 10);
    for (level, len) in LEVELS.flat_map(|level| [(level, 300), (level, 5000)]) {
        let segment = [&preface[..], &preface[1000..][..len]].concat();
        let mut fresh = Ends::new(level, 256 << 10);
        let mut indexed = fresh.clone();
        assert_eq!(indexed.send(&preface, preface.len(), len), []);
        for ends in [&mut fresh, &mut indexed] {
            let sent = ends.send(&segment, preface.len(), len).len();
            assert!(sent < len / 4, "level {level}, {len} bytes: {sent}");
        }
    }
}

#[test]
fn a_small_window_takes_small_tables_and_trimming_leaves_those_for_messages() {
    let segment = content::rows(100_000);
    for level in LEVELS {
        let mut ends = Ends::new(level, 4 << 10);
        let held = allocation_counter::measure(|| {
            ends.send(&segment[..50_000], 0, 100);
            ends.send(&segment, 50_000, 16 << 10);
            ends.encoder.trim();
        });
        assert!(held.bytes_current <= 10 << 10, "level {level}: {held:?}");
    }
}

#[test]
fn no_level_is_larger_than_the_one_before() {
    let text = [content::rows(300_000), words(1, 100_000), content::rows(100_000)].concat();
    let options = |level| crate::Options::default().level(level);
    let sizes: Vec<_> =
        LEVELS.map(|level| crate::compress(&text, &options(level)).unwrap().len()).collect();
    assert!(sizes.windows(2).all(|pair| pair[1] <= pair[0] + pair[0] / 100), "{sizes:?}");
    assert!(sizes[8] < sizes[0] - sizes[0] / 20, "{sizes:?}");
}

/// Pieces that are new, from an alphabet of any size, or copies from near and far.
fn patchwork() -> impl Strategy<Value = Vec<u8>> {
    let len = prop_oneof![1..12usize, 1..80usize, 1..3000usize];
    let piece = (any::<bool>(), len, any::<u32>(), 0..32u32);
    prop::collection::vec(piece, 1..120).prop_map(|pieces| {
        let mut all = std::vec![0];
        for (is_copy, len, pick, shift) in pieces {
            let offset = 1 + (pick >> shift) as usize % all.len();
            match is_copy {
                true => (0..len).for_each(|_| all.push(all[all.len() - offset])),
                false => all.extend(noise(pick.into(), len).map(|it| it as u8 >> (shift % 8))),
            }
        }
        all
    })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn symbols_depend_on_neither_the_stream_before_nor_the_simd_level(
        (before, segment) in (patchwork(), patchwork()),
        level in LEVELS,
        window_log in 10..=30u32,
        len in prop_oneof![1..2000usize, 4096..40_000usize],
    ) {
        let mut ends = Ends::new(level, 1 << window_log);
        let fresh = ends.clone().send(&segment, 0, len);
        ends.send(&before, 0, len);
        for sent in on_every_level(|| {
            ends.restart();
            ends.send(&segment, 0, len)
        }) {
            prop_assert!(sent == fresh);
        }
    }
}
