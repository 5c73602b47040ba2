//! Writes a batch of sequences lane by lane: the fast way to do what `SequenceWriter::write` does.

use alloc::vec::Vec;
use core::array;

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::batch::{BATCH, Batch};
use super::syntax::*;
use crate::bits::{window, window_mut};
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
    let (mut tokens, mut longest) = ([0; BATCH], 0);
    let sides =
        [(LITERAL_LENGTHS, &batch.literals, 0, 0), (MATCH_LENGTHS, &batch.lens, MIN_MATCH, 4)];
    for (lane, lengths, least, shift) in sides {
        let (mut nibbles, mut rests) = ([0; BATCH], [0; BATCH]);
        for index in 0..BATCH {
            let length = lengths[index].saturating_sub(least as u32);
            let nibble = length.min(NIBBLE_ESCAPE as u32);
            nibbles[index] = nibble as u8;
            rests[index] = (length - nibble).min(BYTE_ESCAPE as u32) as u8;
            tokens[index] |= (nibble as u8) << shift;
            longest = longest.max(length);
        }
        nibbles[batch.count..].fill(0);
        let (mut packed, mut count) = ([0; BATCH], 0);
        for (nibbles, rests) in nibbles.as_chunks().0.iter().zip(rests.as_chunks().0) {
            let escapes = u8x64::load_array_ref(simd, nibbles).simd_eq(NIBBLE_ESCAPE as u8);
            u8x64::load_array_ref(simd, rests)
                .compress(escapes)
                .store_array(window_mut(&mut packed, count));
            count += escapes.to_bitmask().count_ones() as usize;
        }
        lanes.symbols(lane, &packed[..count]);
    }
    lanes.symbols(TOKENS, &tokens[..batch.count]);
    if longest as usize >= LONG_LENGTH {
        for (&literals, &len) in batch.literals.iter().zip(&batch.lens).take(batch.count) {
            for length in [literals as usize, len as usize - MIN_MATCH] {
                write_long_length(lanes, length);
            }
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
    let (mut from, mut to) = (0, lane.len());
    let end = to + runs.iter().sum::<u32>() as usize;
    lane.resize(end + SPAN, 0);
    let room = &mut lane[..];
    for (&run, &len) in runs.iter().zip(&batch.lens) {
        let run = run as usize;
        if run <= SPAN && from + SPAN <= content.len() {
            *window_mut::<SPAN>(room, to) = *window(content, from);
        } else {
            copy_exactly(&content[from..from + run], &mut room[to..]);
        }
        from += run + len as usize;
        to += run;
    }
    lane.truncate(end);
    from
}

/// Out of line, or the compiler would fold the fixed copy into this one.
#[inline(never)]
fn copy_exactly(from: &[u8], to: &mut [u8]) {
    to[..from.len()].copy_from_slice(from);
}
