//! Splitting and merging eight bytes with shifts and masks, where there are no shuffles.
//!
//! Each byte must move by the number of the other side's bytes before it: by 1, 2 and 4 places in
//! turn, as the bits of that number say. The two sides travel side by side in one vector.

use fearless_simd::{prelude::*, u64x2};

/// For one byte of a bitmap. Each pair is for the set bits and for the clear bits.
#[repr(align(64))]
struct Moves {
    /// The places that belong to the side.
    own: [u64; 2],
    /// For each step towards the front, the places of the bytes that take it.
    steps: [[u64; 2]; 3],
}

static MOVES: [Moves; 256] = {
    let mut table = [const { Moves { own: [0; 2], steps: [[0; 2]; 3] } }; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (bits, mut place) = (entry / 8, entry % 8);
        let (side, ones_before) = (!bits >> place & 1, ONES[bits % (1 << place)] as usize);
        let distance = if side == 0 { place - ones_before } else { ones_before };
        table[bits].own[side] |= 0xFF << (8 * place);
        let mut step = 0;
        while step < 3 {
            if distance >> step & 1 == 1 {
                table[bits].steps[step][side] |= 0xFF << (8 * place);
                place -= 1 << step;
            }
            step += 1;
        }
        entry += 1;
    }
    table
};

/// The set bits of each byte. Processors without shuffles tend to lack an instruction for that too.
pub(super) static ONES: [u8; 256] = {
    let (mut ones, mut bits) = ([0; 256], 0);
    while bits < 256 {
        ones[bits] = bits.count_ones() as u8;
        bits += 1;
    }
    ones
};

/// The bits of each byte, one to a byte.
pub(super) static SPREAD: [u64; 256] = {
    let (mut spread, mut bits) = ([0; 256], 1);
    while bits < 256 {
        spread[bits] = spread[bits / 2] << 8 | bits as u64 & 1;
        bits += 1;
    }
    spread
};

/// The bytes whose bit is set, and those whose bit is clear.
#[inline(always)]
pub(super) fn split_8<S: Simd>(simd: S, bits: u8, bytes: &[u8; 8]) -> [[u8; 8]; 2] {
    let moves = &MOVES[usize::from(bits)];
    let mut sides = u64x2::load_array_ref(simd, &moves.own) & u64::from_le_bytes(*bytes);
    for (step, places) in moves.steps.iter().enumerate() {
        let moving = sides & u64x2::load_array_ref(simd, places);
        sides = sides ^ moving | moving >> (8 << step);
    }
    [sides[0].to_le_bytes(), sides[1].to_le_bytes()]
}

/// The inverse.
#[inline(always)]
pub(super) fn merge_8<S: Simd>(simd: S, bits: u8, set: &[u8; 8], clear: &[u8; 8]) -> [u8; 8] {
    let moves = &MOVES[usize::from(bits)];
    let mut sides =
        u64x2::load_array_ref(simd, &[u64::from_le_bytes(*set), u64::from_le_bytes(*clear)]);
    for (step, places) in moves.steps.iter().enumerate().rev() {
        sides ^= (sides ^ sides << (8 << step)) & u64x2::load_array_ref(simd, places);
    }
    sides &= u64x2::load_array_ref(simd, &moves.own);
    (sides[0] | sides[1]).to_le_bytes()
}
