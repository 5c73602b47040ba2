//! The library reads valid streams that its own encoder would never write.

use crate::accepted;
use crate::builder::{Builder, varint};
use crate::common::{Rng, skewed};
use crate::mutations::{agreed, mutated};
use crate::reference::Settings;
use crate::reference::blocks::OPEN_ROOM;
use crate::reference::streams::{CHECK_BLOCK, CHECK_END, CHECK_SHORT, LOSSY};

pub fn any<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.below(choices.len())]
}

/// A number below 2^`bits`, most often a small one.
pub fn smallish(rng: &mut Rng, bits: usize) -> usize {
    rng.below(1 << bits) >> rng.below(bits + 1)
}

fn any_parameters(model: u8, rng: &mut Rng) -> Vec<u8> {
    let (width, channels) = (1 + smallish(rng, 5) as u8, any(rng, &[1, 3]));
    let (size, near) = (any(rng, &[2, 4]), smallish(rng, 7) as u8 * any(rng, &[0, 1]));
    let max = 255 - smallish(rng, 8).min(254) as u8;
    let mut below = |bound: u8| rng.below(bound.into()) as u8;
    match model {
        2 => vec![below(2)],
        5 => vec![size, below(2), below(17), below(size)],
        6 => {
            let max = if near == 0 { 255 } else { max };
            vec![width, 0, 0, channels, max, below(channels), below(5), near]
        }
        7 => vec![width, 0, 0, channels, max, 1 + below(100)],
        _ => vec![],
    }
}

/// A symbol or raw bits that `model` is likely to accept.
fn any_answer(model: u8, context: Option<usize>, rng: &mut Rng) -> u32 {
    let answer = match (model, context) {
        (4, None) => smallish(rng, 5),
        (_, None) => rng.below(1 << 30),
        (2, Some(0)) => 16 * smallish(rng, 4) + smallish(rng, 4),
        (2, Some(1)) => smallish(rng, 5),
        (2, Some(4)) => 0,
        (3, Some(0)) => rng.below(3),
        (3, _) | (6, Some(0)) => smallish(rng, 5),
        (4, Some(0)) => rng.below(4) / 3,
        (5, Some(context)) if context % 2 == 1 => smallish(rng, 5),
        (6, _) => any(rng, &[0, 0, 255]) ^ smallish(rng, 7) >> smallish(rng, 3),
        (7, Some(context)) if context % 5 == 0 => smallish(rng, 4).min(11),
        (7, Some(context)) if context % 5 > 1 && rng.below(5) == 0 => 0,
        (7, _) => 16 * (smallish(rng, 4) / 2) + 1 + smallish(rng, 4).min(10),
        _ => smallish(rng, 8),
    };
    answer as u32
}

/// Adds a method and a block or two of less than about 2^`size_log` bytes.
pub fn add_blocks(builder: &mut Builder, model: u8, coder: u8, size_log: usize, rng: &mut Rng) {
    let parameters = any_parameters(model, rng);
    let row = if model == 7 { usize::from(parameters[0] * parameters[3]) } else { 1 };
    builder.method(model, coder, &parameters);
    for _ in 0..1 + rng.below(2) {
        let mut length = (1 + rng.below(1 << size_log) / row) * row;
        let items = loop {
            match builder.items(length, |context| any_answer(model, context, rng)) {
                (items, Ok(())) => break items,
                _ => length = (length - length / row / 16 * row).max(row),
            }
        };
        let is_long = rng.below(3) == 0;
        let is_open = builder.can_be_open() && !is_long;
        let bytes = builder.code(&items, is_open);
        let payload = if is_open { bytes } else { [varint(length), bytes].concat() };
        builder.block(&payload, is_long, rng.below(3) == 0);
    }
}

/// A symbol or raw bits that `template` is likely to accept, and that make marks hot.
pub fn any_template_answer(context: Option<usize>, is_text: bool, rng: &mut Rng) -> u32 {
    let character = |rng: &mut Rng| any(rng, b"0123456789001199..,, aefAZ=\0");
    let answer = match context {
        None => rng.below(1 << 30),
        Some(0) if rng.below(2) == 0 => any(rng, &[0, 0, 50, 100, 150, 200]),
        Some(..=2) if rng.below(12) == 0 => 250 + rng.below(5),
        Some(..=2) => {
            let from = any(rng, &[0, 0, 0, 0, 0, 0, 1, 2, 3, 4]);
            50 * rng.below(5) + 10 * from + any(rng, &[0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9])
        }
        Some(4) => rng.below(9) + 252,
        Some(5 | 6) => smallish(rng, 5),
        Some(..=9) => smallish(rng, 4),
        Some(..=13) => character(rng).into(),
        _ if rng.below(3) == 0 => 0,
        _ if !is_text => any(rng, &[0, 255]) ^ smallish(rng, 7) >> smallish(rng, 3),
        Some(..=24) if rng.below(6) > 0 => rng.below(12),
        _ => character(rng).into(),
    };
    answer as u32
}

/// Adds a method and `count` blocks of `template`.
pub fn add_messages(builder: &mut Builder, coder: u8, count: usize, rng: &mut Rng) {
    let (is_text, scale) = (rng.below(2) == 0, any(rng, &[1, 1, 1, 2, 9, 64]));
    builder.method(8, coder, &[128 * u8::from(is_text) + scale]);
    for _ in 0..count {
        let start = builder.segment.content.len();
        let items = loop {
            // Long messages would grow ever longer.
            if let (items, Ok(())) =
                builder.items(OPEN_ROOM / 32, |context| any_template_answer(context, is_text, rng))
            {
                break items;
            }
        };
        let (length, is_long) = (builder.segment.content.len() - start, rng.below(8) == 0);
        let is_open = builder.can_be_open() && !is_long;
        let bytes = builder.code(&items, is_open);
        let payload = if is_open { bytes } else { [varint(length), bytes].concat() };
        builder.block(&payload, is_long, rng.below(3) == 0);
    }
}

pub fn any_stream_of_format_2(seed: u64) -> Builder {
    let rng = &mut Rng(seed);
    let flags = LOSSY | any(rng, &[CHECK_BLOCK, CHECK_SHORT, CHECK_END, CHECK_END]);
    let mut builder = Builder::of_version(2, flags, any(rng, &[0, 10, 10, 10, 15]), 16);
    builder.rng = Rng(!seed);
    let model = rng.below(8) as u8;
    for _ in 0..8 {
        match rng.below(16) {
            0 => _ = builder.restart(),
            1 => _ = builder.method(0, 0, &[]).stored(&skewed(seed, 1 + rng.below(1500))),
            2..=5 => add_blocks(&mut builder, model, 5, any(rng, &[2, 6, 9, 11]), rng),
            _ => {
                add_messages(&mut builder, any(rng, &[1, 2, 3, 4, 5, 5, 5]), rng.below(40) + 1, rng)
            }
        }
    }
    builder
}

fn any_stream(seed: u64) -> Builder {
    let rng = &mut Rng(seed);
    let flags = LOSSY | any(rng, &[0, CHECK_END, CHECK_END]);
    let mut builder = Builder::new(flags, any(rng, &[0, 10, 10, 15]), 16);
    builder.rng = Rng(!seed);
    // Few models to a stream, so that their state gets used again.
    let models = [rng.below(8) as u8, rng.below(8) as u8];
    for _ in 0..8 {
        match rng.below(12) {
            0 => _ = builder.restart(),
            1 => _ = builder.metadata(rng.below(256) as u8, &skewed(seed, rng.below(9))),
            2 => _ = builder.method(0, 0, &[]).stored(&skewed(seed, 1 + rng.below(1500))),
            _ => {
                let (model, coder) = (any(rng, &models), any(rng, &[1, 1, 2, 3, 4]));
                add_blocks(&mut builder, model, coder, any(rng, &[2, 6, 9, 11]), rng);
            }
        }
    }
    builder
}

pub fn decode_alike_whole_and_damaged(seeds: u64, stream_of: fn(u64) -> Builder) {
    for seed in 0..seeds {
        let builder = stream_of(seed);
        let stream = builder.finish();
        let content = [builder.earlier, builder.segment.content].concat();
        assert!(accepted(&stream).content == content, "seed {seed}");
        let mut rng = Rng(seed);
        for _ in 0..10 {
            agreed(&mutated(&stream, &mut rng), Settings::default());
        }
    }
}

#[test]
fn arbitrary_valid_streams_decode_alike_whole_and_damaged() {
    decode_alike_whole_and_damaged(600, any_stream);
}

#[test]
fn arbitrary_valid_streams_of_format_2_do_too() {
    decode_alike_whole_and_damaged(300, any_stream_of_format_2);
}
