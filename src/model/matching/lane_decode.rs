//! Decodes sequences from whole lanes: the fast way to do what `decode` does.
//!
//! Each batch takes three short loops, for lengths, offsets and copies. Each keeps its state in
//! registers, and only the last has branches that depend on the data.

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::Decoder;
use super::copy::copy_match;
use super::decode::read_long_length;
use super::syntax::*;
use crate::symbols::{LaneSource, Source};
use crate::{Damage, simd};

/// Literals and matches are copied this many bytes at a time.
const SPAN: usize = 32;

/// The fields of up to [`BATCH`] sequences.
struct Batch {
    literals: [u32; BATCH],
    lens: [u32; BATCH],
    offsets: [u32; BATCH],
}

impl Decoder {
    /// Fills `data[start..]`.
    pub(crate) fn decode_lanes(
        &mut self,
        source: &mut LaneSource<'_>,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        let mut batch = Batch { literals: [0; BATCH], lens: [0; BATCH], offsets: [0; BATCH] };
        let mut at = start;
        while !source.lanes[OFFSETS].is_empty() {
            let count = source.lanes[OFFSETS].len().min(BATCH);
            let mut take = |lane: usize| source.lanes[lane].split_off(..count).ok_or(Damage::Payload);
            let (tokens, offsets) = (take(TOKENS)?, take(OFFSETS)?);
            at = dispatch!(simd::level(), simd => {
                batch.read_lengths(simd, tokens, source);
                batch.read_offsets(simd, offsets, &mut self.recent, source);
                batch.copy(simd, count, &mut source.lanes[LITERALS], data, at)
            })?;
        }
        // What is left can only be the literals after the last match.
        Ok(at - start + self.decode(Syntax::Bulk, source, data, at)?)
    }
}

impl Batch {
    /// Takes every length from its nibble, and then mends those that have a rest.
    #[inline(always)]
    fn read_lengths<S: Simd>(&mut self, simd: S, tokens: &[u8], source: &mut LaneSource<'_>) {
        let mut padded = [0; BATCH];
        padded[..tokens.len()].copy_from_slice(tokens);
        for (index, &token) in padded.iter().enumerate() {
            self.literals[index] = u32::from(token & 15);
            self.lens[index] = u32::from(token >> 4) + MIN_MATCH as u32;
        }
        let mut has_long = false;
        let sides = [(LITERAL_LENGTHS, 0x0F, &mut self.literals), (MATCH_LENGTHS, 0xF0, &mut self.lens)];
        for (lane, nibble, lengths) in sides {
            let (mut rests, mut taken) = ([0; BATCH], 0);
            let ready = source.lanes[lane].len().min(BATCH);
            rests[..ready].copy_from_slice(&source.lanes[lane][..ready]);
            for (tokens, lengths) in padded.as_chunks().0.iter().zip(lengths.as_chunks_mut::<64>().0) {
                let mut escapes = (u8x64::load_array_ref(simd, tokens) & nibble).simd_eq(nibble).to_bitmask();
                while escapes != 0 {
                    lengths[escapes.trailing_zeros() as usize] += u32::from(rests[taken % BATCH]);
                    taken += 1;
                    escapes &= escapes - 1;
                }
            }
            has_long |= rests[..taken].contains(&(BYTE_ESCAPE as u8));
            source.skip(lane, taken);
        }
        if has_long {
            self.read_long_lengths(source);
        }
    }

    #[inline(always)]
    fn read_long_lengths(&mut self, source: &mut LaneSource<'_>) {
        const LONG: u32 = (NIBBLE_ESCAPE + BYTE_ESCAPE) as u32;
        for (literals, len) in self.literals.iter_mut().zip(&mut self.lens) {
            if *literals == LONG {
                *literals += read_long_length(source) as u32;
            }
            if *len == LONG + MIN_MATCH as u32 {
                *len += read_long_length(source) as u32;
            }
        }
    }

    #[inline(always)]
    fn read_offsets<S: Simd>(
        &mut self,
        simd: S,
        symbols: &[u8],
        recent: &mut Recent,
        source: &mut LaneSource<'_>,
    ) {
        let (mut state, mut raw) = (*recent, source.raw);
        for (&symbol, offset) in symbols.iter().zip(&mut self.offsets) {
            let (least, bits) = OFFSET_RANGES[usize::from(symbol)];
            *offset = state.resolve(symbol.into(), least + raw.get(bits) as u32);
        }
        let _ = simd;
        (*recent, source.raw) = (state, raw);
    }

    /// Carries out the first `count` sequences at `data[at..]`, and returns where they end.
    #[inline(always)]
    fn copy<S: Simd>(
        &self,
        _simd: S,
        count: usize,
        lane: &mut &[u8],
        data: &mut [u8],
        mut at: usize,
    ) -> Result<usize, Damage> {
        let mut literals = *lane;
        for index in 0..count.min(BATCH) {
            let (run, len) = (self.literals[index] as usize, self.lens[index] as usize);
            let offset = self.offsets[index] as usize;
            let (middle, end) = (at + run, at + run + len);
            // A span may overshoot: later sequences overwrite the excess.
            if end + SPAN <= data.len() && run + SPAN <= literals.len() {
                let mut done = 0;
                loop {
                    data[at + done..][..SPAN].copy_from_slice(&literals[done..][..SPAN]);
                    done += SPAN;
                    if done >= run {
                        break;
                    }
                }
                literals = &literals[run..];
                if offset <= middle && offset >= len.min(SPAN) {
                    let mut to = middle;
                    loop {
                        data.copy_within(to - offset..to - offset + SPAN, to);
                        to += SPAN;
                        if to >= end {
                            break;
                        }
                    }
                } else {
                    copy_match(data, middle, offset, len)?;
                }
            } else {
                copy_exactly(literals.get(..run).ok_or(Damage::Payload)?, data, at)?;
                literals = &literals[run..];
                copy_match(data, middle, offset, len)?;
            }
            at = end;
        }
        *lane = literals;
        Ok(at)
    }
}

#[inline(never)]
fn copy_exactly(literals: &[u8], data: &mut [u8], at: usize) -> Result<(), Damage> {
    data[at..].get_mut(..literals.len()).ok_or(Damage::Overrun)?.copy_from_slice(literals);
    Ok(())
}

static OFFSET_RANGES: [(u32, u32); 256] = {
    let (mut ranges, mut symbol) = ([(0, 0); 256], 0);
    while symbol < 256 {
        ranges[symbol] = offset_range(symbol);
        symbol += 1;
    }
    ranges
};
