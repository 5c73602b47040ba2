//! The library reads valid blocks of `columns` with layouts that no search would pick.

use crate::builder::{Builder, varint};
use crate::built::{any, decode_alike_whole_and_damaged, smallish};
use crate::common::{Rng, skewed};
use crate::reference::streams::{CHECK_BLOCK, CHECK_END};

/// The bytes that state a layout, and the size of its row.
fn any_layout(rng: &mut Rng) -> (Vec<u8>, usize) {
    let (mut fields, mut count, mut row) = (Vec::new(), 0, 0);
    let least = 1 + smallish(rng, 8);
    while row < least {
        let size = if row > 248 { 1 } else { any(rng, &[1, 2, 3, 4, 8]) };
        let first = (8 * rng.below(32) + size - 1) as u8;
        fields.push(first);
        if first & 0x40 != 0 {
            let word = (rng.word() << 1 ^ rng.word()) >> (64 - 8 * size);
            let mut factor = (word >> any(rng, &[0, 8 * size - 4])).max(1);
            while factor >= 0x80 {
                fields.push(factor as u8 | 0x80);
                factor >>= 7;
            }
            fields.push(factor as u8);
        }
        if first & 0x80 != 0 {
            fields.extend((0..size).map(|_| rng.below(60) as u8));
        }
        (count, row) = (count + 1, row + size);
    }
    ([vec![(row - 1) as u8, (count - 1) as u8], fields].concat(), row)
}

/// A symbol or raw bits that `columns` is likely to accept. Raw bits must do for a width of any field.
fn any_answer(context: Option<usize>, rng: &mut Rng) -> u32 {
    match context {
        None if rng.below(200) == 0 => rng.below(256) as u32,
        None => any(rng, &[0, 0, 1, 1, 2, 0x10, 0x91, 0xF2]),
        Some(60..) => smallish(rng, 2) as u32,
        Some(_) => smallish(rng, 8) as u32,
    }
}

/// Adds a method and `count` blocks, the first of which states a layout.
fn add_rows(builder: &mut Builder, coder: u8, count: usize, rng: &mut Rng) {
    builder.method(9, coder, &[]);
    let (mut layout, row) = any_layout(rng);
    for _ in 0..count {
        let first = varint(2 * rng.below(row) + usize::from(!layout.is_empty()));
        let preface = [first, std::mem::take(&mut layout)].concat();
        builder.preface(&preface).unwrap();
        let mut length = 1 + smallish(rng, 12);
        let items = loop {
            match builder.items(length, |context| any_answer(context, rng)) {
                (items, Ok(())) => break items,
                _ => length = (length - length / 16 - 1).max(1),
            }
        };
        let payload = [varint(length), preface, builder.code(&items, false)].concat();
        builder.block(&payload, rng.below(3) == 0, rng.below(3) == 0);
    }
}

fn any_stream(seed: u64) -> Builder {
    let rng = &mut Rng(seed);
    let flags = any(rng, &[CHECK_BLOCK, CHECK_END, CHECK_END]);
    let mut builder = Builder::of_version(2, flags, any(rng, &[0, 10, 10]), 16);
    builder.rng = Rng(!seed);
    for _ in 0..5 {
        match rng.below(8) {
            0 => _ = builder.restart(),
            1 => _ = builder.method(0, 0, &[]).stored(&skewed(seed, 1 + smallish(rng, 11))),
            _ => add_rows(&mut builder, 1 + rng.below(5) as u8, 1 + rng.below(3), rng),
        }
    }
    builder
}

#[test]
fn arbitrary_layouts_decode_alike_whole_and_damaged() {
    decode_alike_whole_and_damaged(300, any_stream);
}
