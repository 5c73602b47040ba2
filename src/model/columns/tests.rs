//! The kernels against naive code, and blocks with layouts that no search would pick.

use std::vec;
use std::vec::Vec;

use proptest::prelude::*;

use super::grid::Grid;
use super::layout::{Field, Layout, MAX_ROW, Preface, SIZES};
use super::{PLANE_CONTEXTS, decode, encode, transpose};
use crate::bits::BitReader;
use crate::symbols::{LaneSource, Lanes, MAX_CONTEXTS, Source};
use crate::testing::{noise, on_every_level, seeded};

#[test]
fn every_size_of_row_is_transposed_on_every_level() {
    for row in 1..=MAX_ROW {
        let rows: Vec<_> = noise(1, 131 * row + row / 2).map(|word| word as u8).collect();
        let stride = 135;
        let mut naive = vec![0; row * stride];
        rows.iter().enumerate().for_each(|(at, &byte)| naive[at % row * stride + at / row] = byte);
        on_every_level(|| {
            let (mut planes, mut back) = (vec![0; naive.len()], vec![0; rows.len()]);
            transpose::to_planes(&rows, row, &mut planes, stride);
            transpose::to_rows(&naive, stride, &mut back, row);
            assert!(planes == naive && back == rows, "{row}");
        });
    }
}

fn any_layout() -> impl Strategy<Value = Layout> {
    let factor = prop_oneof![Just(1), 1..20u64, any::<u64>(), (0..64u32).prop_map(|log| 1 << log)];
    let field = (prop::sample::select(&SIZES), any::<bool>(), 0..4u8, factor, any::<Option<u8>>());
    prop::collection::vec(field, 1..12).prop_map(|fields| {
        let mut layout = Layout::default();
        for (size, is_big_endian, order, factor, context) in fields {
            let factor = (factor & u64::MAX >> (64 - 8 * size)).max(1);
            layout.push(Field { order, factor, ..Field::plain(size, is_big_endian) });
            if let Some((field, context)) = layout.fields.last_mut().zip(context) {
                field.contexts[..size.into()].fill(context % PLANE_CONTEXTS as u8);
            }
        }
        layout
    })
}

/// Rows whose fields take small steps, now and then a jump, and one time in `strays` any value.
fn rows_of(layout: &Layout, len: usize, strays: u64) -> Vec<u8> {
    let (mut numbers, mut rows) = (vec![u64::MAX / 2; layout.fields.len()], Vec::new());
    for (index, word) in noise(strays, len).enumerate() {
        let (field, number) = (&layout.fields[index % numbers.len()], index % numbers.len());
        let step = if word % 97 == 0 { word >> 44 } else { word >> 62 };
        numbers[number] =
            numbers[number].wrapping_add(step.wrapping_sub(1).wrapping_mul(field.factor));
        let bytes = if word % strays == 1 { word } else { numbers[number] }.to_le_bytes();
        rows.extend((0..field.len()).map(|byte| bytes[field.byte_of(byte)]));
    }
    rows.truncate(len);
    rows
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_layout_round_trips_alike_on_every_level(
        layout in any_layout(),
        (start, len) in (0..300usize, prop_oneof![1..40usize, 1..30_000usize]),
        (slip, strays) in (prop_oneof![3 => Just(0), 1 => 0..9usize], prop_oneof![2..9u64, 200..999u64]),
    ) {
        let data = rows_of(&layout, start + len, strays);
        let grid = Grid::new(&layout, (start + slip) % layout.row(), start..data.len());
        let symbols = on_every_level(|| {
            let (mut sink, mut raw) = (Lanes::default(), Vec::new());
            sink.start(MAX_CONTEXTS);
            encode::encode(&grid, &data, &mut vec![0x5A; len], &mut sink);
            sink.raw.write_to(&mut raw);
            let lanes = core::array::from_fn(|context| &sink.lanes[context][..]);
            let mut source = LaneSource::new(lanes, BitReader::new(&raw));
            let mut decoded = [&data[..start], &vec![0xA7; len]].concat();
            decode::decode(&grid, &mut source, &mut decoded, &mut vec![0xC3; 2 * len]).unwrap();
            assert!(decoded == data && source.finish().is_ok());
            (sink.lanes, raw)
        });
        prop_assert!(symbols.iter().all(|it| *it == symbols[0]));
    }

    #[test]
    fn a_preface_reads_back_and_none_of_its_prefixes_does(layout in any_layout(), phase: usize) {
        let (phase, mut bytes, mut preface) = (phase % layout.row(), Vec::new(), Preface::default());
        Preface::write(phase, Some(&layout), &mut bytes);
        for len in 0..bytes.len() {
            prop_assert_eq!(preface.read(&mut &bytes[..len]), Err(crate::Damage::Payload));
        }
        let mut rest = &bytes[..];
        prop_assert_eq!(preface.read(&mut rest), Ok(()));
        prop_assert_eq!((preface.layout, preface.phase, rest.len()), (layout, phase, 0));
    }
}
