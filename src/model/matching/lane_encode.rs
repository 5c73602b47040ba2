//! Spells a batch of sequences lane by lane: the fast way to do what `SequenceWriter::write` does.

use fearless_simd::{dispatch, prelude::*};

use super::syntax::*;
use crate::simd;
use crate::symbols::{Lanes, Sink};

/// Literals are copied this many at a time.
const SPAN: usize = 32;

/// Writes `batch`, whose first literals begin `content`, and returns how much content it covers.
pub(super) fn write(batch: &[Sequence], content: &[u8], recent: &mut Recent, lanes: &mut Lanes) -> usize {
    dispatch!(simd::level(), simd => {
        write_lengths(batch, lanes);
        write_offsets(simd, batch, recent, lanes);
        write_literals(batch, content, lanes)
    })
}

#[inline(always)]
fn write_lengths(batch: &[Sequence], lanes: &mut Lanes) {
    let (mut tokens, mut rests, mut counts) = ([0; BATCH], [[0; BATCH]; 2], [0; 2]);
    for (sequence, token) in batch.iter().zip(&mut tokens) {
        let lengths = [sequence.literals as usize, sequence.len as usize - MIN_MATCH];
        *token = (lengths[1].min(NIBBLE_ESCAPE) << 4 | lengths[0].min(NIBBLE_ESCAPE)) as u8;
        for side in 0..2 {
            // A rest that is not needed is overwritten by the next.
            let slot = &mut rests[side][counts[side] % BATCH];
            *slot = lengths[side].wrapping_sub(NIBBLE_ESCAPE) as u8;
            counts[side] += usize::from(lengths[side] >= NIBBLE_ESCAPE);
            if let Some(long) = lengths[side].checked_sub(NIBBLE_ESCAPE + BYTE_ESCAPE) {
                *slot = BYTE_ESCAPE as u8;
                write_long_length(lanes, long);
            }
        }
    }
    lanes.symbols(TOKENS, &tokens, batch.len());
    lanes.symbols(LITERAL_LENGTHS, &rests[0], counts[0]);
    lanes.symbols(MATCH_LENGTHS, &rests[1], counts[1]);
}

#[inline(always)]
fn write_offsets<S: Simd>(_: S, batch: &[Sequence], recent: &mut Recent, lanes: &mut Lanes) {
    let (mut symbols, mut fields, mut state) = ([0; BATCH], [(0, 0); BATCH], *recent);
    for ((sequence, symbol), field) in batch.iter().zip(&mut symbols).zip(&mut fields) {
        let raw;
        (*symbol, raw) = state.spell(sequence.offset);
        *field = (sequence.offset & ((1 << raw) - 1), raw);
    }
    *recent = state;
    lanes.symbols(OFFSETS, &symbols, batch.len());
    lanes.raw.put_all(&fields[..batch.len()]);
}

#[inline(always)]
fn write_literals(batch: &[Sequence], content: &[u8], lanes: &mut Lanes) -> usize {
    let lane = &mut lanes.lanes[LITERALS];
    let (mut from, mut to) = (0, lane.len());
    let end = to + batch.iter().map(|sequence| sequence.literals as usize).sum::<usize>();
    lane.resize(end + SPAN, 0);
    let room = &mut lane[..];
    for sequence in batch {
        let count = sequence.literals as usize;
        match content.get(from..from + SPAN) {
            Some(span) if count <= SPAN => room[to..to + SPAN].copy_from_slice(span),
            _ => copy_exactly(&content[from..from + count], &mut room[to..]),
        }
        from += count + sequence.len as usize;
        to += count;
    }
    lane.truncate(end);
    from
}

/// Out of line, or the compiler would fold the fixed copy into this one.
#[inline(never)]
fn copy_exactly(from: &[u8], to: &mut [u8]) {
    to[..from.len()].copy_from_slice(from);
}
