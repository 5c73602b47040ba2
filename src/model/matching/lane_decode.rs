//! Decodes sequences from whole lanes: the fast way to do what `decode` does.
//!
//! Each batch takes three short loops, for lengths, offsets and copies. Each keeps its state in
//! registers, and only the last has branches that depend on the data.

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::Decoder;
use super::batch::{BATCH, Batch};
use super::copy::copy_sequences;
use super::decode::read_long_length;
use super::syntax::*;
use crate::Damage;
use crate::bits::BitReader;
use crate::bits::window;
use crate::simd;
use crate::symbols::LaneSource;

impl Decoder {
    /// Fills `data[start..]`.
    pub(crate) fn decode_lanes(
        &mut self,
        source: &mut LaneSource<'_>,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        let (mut batch, mut at) = (Batch::after(self.recent), start);
        while !source.lanes[OFFSETS].is_empty() {
            batch.begin(source.lanes[OFFSETS].len().min(BATCH));
            let mut take = |lane: usize| source.lanes[lane].split_off(..batch.count);
            let (tokens, offsets) = take(TOKENS).zip(take(OFFSETS)).ok_or(Damage::Payload)?;
            dispatch!(simd::level(), simd => read_lengths(simd, tokens, source, &mut batch));
            dispatch!(simd::level(), simd => read_offsets(simd, offsets, &mut source.raw, &mut batch));
            at = copy_sequences(&batch, &mut source.lanes[LITERALS], data, at)?;
        }
        self.recent = batch.recent();
        // What is left can only be the literals after the last match.
        Ok(at - start + self.decode(Syntax::Bulk, source, data, at)?)
    }
}

#[inline(always)]
fn read_lengths<S: Simd>(simd: S, tokens: &[u8], source: &mut LaneSource<'_>, batch: &mut Batch) {
    let (mut spare_tokens, mut spare_rests) = (None, None);
    let (tokens, mut are_long) =
        (padded::<BATCH>(tokens, 0, &mut spare_tokens), [0u64; BATCH / 64]);
    let sides = [
        (LITERAL_LENGTHS, &mut batch.literals, 0, 0),
        (MATCH_LENGTHS, &mut batch.lens, MIN_MATCH, 4),
    ];
    for (lane, lengths, least, shift) in sides {
        let (packed, mut taken) = (padded::<BATCH>(source.lanes[lane], 0, &mut spare_rests), 0);
        for (chunk, lengths) in lengths.as_chunks_mut::<64>().0.iter_mut().enumerate() {
            let nibbles = (u8x64::load_array_ref(simd, window(tokens, 64 * chunk)) >> shift) & 15;
            let escapes = nibbles.simd_eq(NIBBLE_ESCAPE as u8);
            let rests = u8x64::load_array_ref(simd, window(packed, taken)).expand(escapes);
            taken += escapes.to_bitmask().count_ones() as usize;
            are_long[chunk] |= rests.simd_eq(BYTE_ESCAPE as u8).to_bitmask();
            for (index, length) in lengths.iter_mut().enumerate() {
                *length = least as u32 + u32::from(nibbles[index]) + u32::from(rests[index]);
            }
        }
        source.skip(lane, taken);
    }
    for (chunk, mut are_long) in are_long.into_iter().enumerate() {
        while are_long != 0 {
            let index = 64 * chunk + are_long.trailing_zeros() as usize;
            batch.literals[index] +=
                read_long_length(source, batch.literals[index] as usize) as u32;
            batch.lens[index] +=
                read_long_length(source, batch.lens[index] as usize - MIN_MATCH) as u32;
            are_long &= are_long - 1;
        }
    }
}

#[inline(always)]
fn read_offsets<S: Simd>(simd: S, symbols: &[u8], raw: &mut BitReader<'_>, batch: &mut Batch) {
    /// A power of two above the raw bytes of a batch, so that a mask replaces the bounds check.
    const RAW_BYTES: usize = 4 * BATCH;
    let (count, mut spare_bytes, mut spare_symbols) = (symbols.len(), None, None);
    let bytes = padded::<{ RAW_BYTES + 8 }>(raw.bytes_left(), 0, &mut spare_bytes);
    // The filler names no offset, and has no raw bits.
    let symbols = padded::<BATCH>(symbols, u8::MAX, &mut spare_symbols);
    let (mut widths, mut words) = ([[0; 2]; BATCH / 2], [0; BATCH / 2]);
    for (width, &symbol) in widths.as_flattened_mut().iter_mut().zip(symbols) {
        *width = offset_range(symbol).1 as u8;
    }
    // Only cutting out the words is serial; the loops around it compile to vector code. Two offsets
    // have at most 56 raw bits, which one word provides.
    let first = raw.position() % 8;
    let mut position = first;
    let fours = words.as_chunks_mut::<4>().0.iter_mut().zip(widths.as_chunks::<4>().0);
    for (words, widths) in fours.take(count.div_ceil(8)) {
        for (word, &[low, high]) in words.iter_mut().zip(widths) {
            *word = u64::from_le_bytes(*window(bytes, position / 8 % RAW_BYTES)) >> (position % 8);
            position += usize::from(low) + usize::from(high);
        }
    }
    raw.skip((position - first) as u32);
    let offsets = &mut batch.offsets[RECENT_COUNT..];
    for ((pair, &word), &widths) in offsets.as_chunks_mut().0.iter_mut().zip(&words).zip(&widths) {
        *pair = [word as u32, (word >> (u16::from_le_bytes(widths) % 64)) as u32];
    }
    for (offset, &symbol) in offsets.iter_mut().zip(symbols) {
        let (least, width) = offset_range(symbol);
        *offset = least + (*offset & ((1 << width) - 1));
    }

    for (chunk, symbols) in symbols.as_chunks().0.iter().enumerate() {
        let mut are_recent =
            u8x64::load_array_ref(simd, symbols).simd_lt(RECENT_COUNT as u8).to_bitmask();
        while are_recent != 0 {
            let index = are_recent.trailing_zeros() as usize;
            let slot = RECENT_COUNT + 64 * chunk + index;
            batch.offsets[slot] =
                batch.offsets[slot - 1 - usize::from(symbols[index]) % RECENT_COUNT];
            are_recent &= are_recent - 1;
        }
    }
}

/// The first `N` of `bytes`. If they are fewer, a copy in `spare` that is filled up with `filler`.
#[inline(always)]
fn padded<'a, const N: usize>(
    bytes: &'a [u8],
    filler: u8,
    spare: &'a mut Option<[u8; N]>,
) -> &'a [u8; N] {
    bytes.first_chunk().unwrap_or_else(|| {
        let padded = spare.insert([filler; N]);
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    })
}
