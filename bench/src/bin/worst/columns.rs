//! Hostile streams of `columns`: the most work for each byte that a layout can ask for.

use crate::frames::*;

/// The bytes of input, or of content if that is more, at scale 1.
const UNIT: usize = 256 << 10;
const CONTEXTS: usize = 64;
const EXCEPTION_CONTEXT: usize = CONTEXTS - 1;
const MAX_ROW: usize = 256;
/// Forms of fields that go by their third differences.
const BYTE: u8 = 0x30;
const WORD: u8 = 0x37;
const KEPT_LAYOUT: &[u8] = &[0];

/// A preface that states a row of `count` fields of one `form`.
fn layout(form: u8, count: usize) -> Vec<u8> {
    let row = count * usize::from(form % 8 + 1);
    [vec![1, (row - 1) as u8, (count - 1) as u8], vec![form; count]].concat()
}

fn long_block(len: usize, preface: &[u8], bits: &Bits) -> Vec<u8> {
    let payload = [&varint(len as u64), preface, &bits.bytes()].concat();
    [long_tag(payload.len() as u64), payload].concat()
}

/// `count` columns of bytes that have neither planes nor exceptions, after `start`.
fn empty_columns(start: Bits, count: usize) -> Bits {
    (0..count).fold(start, |bits, _| bits.put(0, 2))
}

/// Blocks of `len` zeros. The first has the preface `first`, and the others `later`.
fn zeros(coder: u8, [first, later]: [&[u8]; 2], len: usize, bits: &Bits, scale: usize) -> Vec<u8> {
    let block = long_block(len, later, bits);
    let count = scale * UNIT.div_ceil(block.len().max(len));
    let start = [header_of_format_2(), method(COLUMNS, coder, &[]), long_block(len, first, bits)];
    let trailer = Content::of(&vec![0; len], count).trailer();
    [start.concat(), block.repeat(count - 1), trailer].concat()
}

/// A method, and a block of the largest size with the most planes.
pub fn widest_block() -> Vec<u8> {
    let bits = empty_columns(Bits::lanes(&[0; CONTEXTS]), MAX_ROW);
    [method(COLUMNS, CANONICAL, &[]), long_block(BLOCK, &layout(BYTE, MAX_ROW), &bits)].concat()
}

pub fn new_layouts(scale: usize) -> Vec<u8> {
    let bits = empty_columns(Bits::default(), 1);
    zeros(PERIODIC, [&layout(BYTE, MAX_ROW); 2], 1, &bits, scale)
}

pub fn tiny_blocks(scale: usize) -> Vec<u8> {
    let bits = empty_columns(Bits::default(), 1);
    zeros(PERIODIC, [&layout(BYTE, MAX_ROW), KEPT_LAYOUT], 1, &bits, scale)
}

pub fn tiny_columns(scale: usize) -> Vec<u8> {
    let bits = empty_columns(Bits::default(), MAX_ROW);
    zeros(PERIODIC, [&layout(BYTE, MAX_ROW), KEPT_LAYOUT], MAX_ROW, &bits, scale)
}

pub fn exceptions(scale: usize) -> Vec<u8> {
    const LEN: usize = 16 << 10;
    let lanes: [_; CONTEXTS] = std::array::from_fn(|at| LEN * usize::from(at == EXCEPTION_CONTEXT));
    let start = Bits::lanes(&lanes).put(MODE_LONE, 2).put(0, 8).put(0, 1).put(1, 1);
    let bits = (0..LEN).fold(start, |bits, _| bits.put(0, 8));
    zeros(CANONICAL, [&layout(BYTE, 1), KEPT_LAYOUT], LEN, &bits, scale)
}

pub fn expansion(scale: usize) -> Vec<u8> {
    let count = MAX_ROW / 8;
    let bits = (0..count).fold(Bits::default(), |bits, _| bits.put(0, 5));
    zeros(PERIODIC, [&layout(WORD, count), KEPT_LAYOUT], BLOCK, &bits, 4 * scale)
}
