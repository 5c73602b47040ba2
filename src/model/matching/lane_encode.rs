//! Writes a batch of sequences lane by lane: the fast way to do what `SequenceWriter::write` does.

use alloc::vec::Vec;
use core::array;

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::batch::{BATCH, Batch};
use super::syntax::*;
use crate::bits::{try_window, window, window_mut};
use crate::simd;
use crate::symbols::{Lanes, Sink};

/// Literals are copied this many at a time.
const SPAN: usize = 32;

/// Writes `batch`, whose first literals begin `content`, and returns how much content it covers.
pub(super) fn write(batch: &Batch, content: &[u8], lanes: &mut Lanes) -> usize {
    dispatch!(simd::level(), simd => {
        write_lengths(simd, batch, lanes);
        write_offsets(batch, lanes);
        write_literals(batch, content, &mut lanes.lanes[LITERALS])
    })
}

#[inline(always)]
fn write_lengths<S: Simd>(simd: S, batch: &Batch, lanes: &mut Lanes) {
    let (mut tokens, mut are_long) = ([0; BATCH], [0; BATCH / 64]);
    let sides =
        [(LITERAL_LENGTHS, &batch.literals, 0, 0), (MATCH_LENGTHS, &batch.lens, MIN_MATCH, 4)];
    for (lane, lengths, least, shift) in sides {
        // Narrowing first halves the vectors that the rest takes.
        let mut capped = [0u16; BATCH];
        for (capped, &length) in capped.iter_mut().zip(lengths) {
            *capped = (length as i32 - least as i32).clamp(0, u16::MAX.into()) as u16;
        }
        capped[batch.count..].fill(0);
        let (mut nibbles, mut rests) = ([0; BATCH], [0; BATCH]);
        for index in 0..BATCH {
            nibbles[index] = capped[index].min(NIBBLE_ESCAPE as u16) as u8;
            rests[index] =
                capped[index].saturating_sub(NIBBLE_ESCAPE as u16).min(BYTE_ESCAPE as u16) as u8;
        }
        let (mut packed, mut count) = ([0; BATCH], 0);
        for (chunk, tokens) in tokens.as_chunks_mut().0.iter_mut().enumerate() {
            let [nibbles, rests] = [window(&nibbles, 64 * chunk), window(&rests, 64 * chunk)];
            let (nibbles, rests) =
                (u8x64::load_array_ref(simd, nibbles), u8x64::load_array_ref(simd, rests));
            (u8x64::load_array_ref(simd, tokens) | nibbles << shift).store_array(tokens);
            let escapes = nibbles.simd_eq(NIBBLE_ESCAPE as u8);
            rests.compress(escapes).store_array(window_mut(&mut packed, count));
            count += escapes.to_bitmask().count_ones() as usize;
            are_long[chunk] |= rests.simd_eq(BYTE_ESCAPE as u8).to_bitmask();
        }
        lanes.symbols(lane, &packed[..count]);
    }
    lanes.symbols(TOKENS, &tokens[..batch.count]);
    for (chunk, mut are_long) in are_long.into_iter().enumerate() {
        while are_long != 0 {
            let (literals, len, _) =
                batch.sequence(64 * chunk + are_long.trailing_zeros() as usize);
            write_long_length(lanes, literals);
            write_long_length(lanes, len - MIN_MATCH);
            are_long &= are_long - 1;
        }
    }
}

#[inline(always)]
fn write_offsets(batch: &Batch, lanes: &mut Lanes) {
    let (mut symbols, mut values, mut counts) = ([0; BATCH], [0; BATCH], [0; BATCH]);
    for index in 0..BATCH {
        let offset = batch.offsets[RECENT_COUNT + index];
        let recent = Recent(array::from_fn(|age| batch.offsets[index + age]));
        (symbols[index], counts[index]) = recent.symbol_of(offset);
        values[index] = offset & ((1 << counts[index]) - 1);
    }
    lanes.symbols(OFFSETS, &symbols[..batch.count]);
    lanes.raw.put_all(&values[..batch.count], &counts);
}

#[inline(always)]
fn write_literals(batch: &Batch, content: &[u8], lane: &mut Vec<u8>) -> usize {
    let runs = &batch.literals[..batch.count];
    let start = lane.len();
    let end = start + runs.iter().sum::<u32>() as usize;
    lane.resize(end + SPAN, 0);
    // Narrow numbers tell the compiler that no sum overflows, which halves the bounds checks.
    let (room, mut from, mut to) = (&mut lane[start..], 0, 0u32);
    for (&run, &len) in runs.iter().zip(&batch.lens) {
        match try_window::<SPAN>(content, from) {
            Some(span) if run <= SPAN as u32 => *window_mut(room, to as usize) = *span,
            _ => copy_exactly(&content[from as usize..][..run as usize], &mut room[to as usize..]),
        }
        from += run + len;
        to += run;
    }
    lane.truncate(end);
    from as usize
}

/// Out of line, or the compiler would fold the fixed copy into this one.
#[cold]
#[inline(never)]
fn copy_exactly(from: &[u8], to: &mut [u8]) {
    to[..from.len()].copy_from_slice(from);
}
