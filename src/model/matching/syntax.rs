//! How sequences are spelled as symbols.
//!
//! A sequence is a token with both lengths, the rest of a long literal length, the literals, the
//! rest of a long match length, and an offset. The last one of a block may stop after its literals.

use core::hint::select_unpredictable;

use super::super::Content;
use super::lane_encode;
use crate::symbols::Sink;

pub(super) const TOKENS: usize = 0;
pub(super) const OFFSETS: usize = 1;
pub(super) const LITERAL_LENGTHS: usize = 2;
pub(super) const MATCH_LENGTHS: usize = 3;
pub(super) const LONG_LENGTHS: usize = 4;
pub(super) const LITERALS: usize = 5;
const LITERAL_CLASSES: usize = 4;

pub(super) const MIN_MATCH: usize = 3;
/// In a token's nibble: the rest of the length follows.
pub(super) const NIBBLE_ESCAPE: usize = 15;
/// In that rest: three more bytes follow.
pub(super) const BYTE_ESCAPE: usize = 255;

/// From this length on, those three bytes are needed.
pub(super) const LONG_LENGTH: usize = NIBBLE_ESCAPE + BYTE_ESCAPE;

/// Offset symbols below this name the offset of one of the last sequences.
pub(super) const RECENT_COUNT: usize = 8;
/// The bits below an offset's highest that its symbol holds; the others are raw.
const MANTISSA_BITS: u32 = 2;
/// Offsets have up to 31 bits.
pub(super) const OFFSET_SYMBOLS: usize =
    RECENT_COUNT + ((32 - MANTISSA_BITS as usize) << MANTISSA_BITS) - 1;

/// The most sequences that are handled together.
pub(super) const BATCH: usize = 256;

/// Sequences field by field, so that loops over one field compile to vector code.
pub(super) struct Batch {
    pub(super) count: usize,
    pub(super) literals: [u32; BATCH],
    pub(super) lens: [u32; BATCH],
    /// The recent offsets before the batch, then its own.
    pub(super) offsets: [u32; RECENT_COUNT + BATCH],
}

impl Batch {
    /// An empty batch.
    pub(super) fn after(recent: Recent) -> Self {
        let mut offsets = [0; _];
        offsets[..RECENT_COUNT].copy_from_slice(&recent.0);
        Self { count: 0, literals: [0; BATCH], lens: [0; BATCH], offsets }
    }

    /// Makes way for the next `count` sequences.
    pub(super) fn begin(&mut self, count: usize) {
        self.offsets.copy_within(self.count..self.count + RECENT_COUNT, 0);
        self.count = count;
    }

    /// The recent offsets after the batch.
    pub(super) fn recent(&self) -> Recent {
        Recent(core::array::from_fn(|slot| self.offsets[self.count + slot]))
    }

    /// The number of literals, the match's length and its offset.
    #[inline(always)]
    pub(super) fn sequence(&self, index: usize) -> (usize, usize, usize) {
        let offset = self.offsets[RECENT_COUNT + index];
        (self.literals[index] as usize, self.lens[index] as usize, offset as usize)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// All literals share a context, so that they can be copied in runs.
    Bulk = 0,
    /// A literal's context follows from the byte before it.
    Message = 1,
}

impl Syntax {
    pub(crate) fn parse(parameters: &[u8]) -> Option<Self> {
        [Self::Bulk, Self::Message].into_iter().find(|syntax| syntax.parameters() == parameters)
    }

    pub(crate) fn parameters(self) -> [u8; 1] {
        [self as u8]
    }

    pub(crate) fn contexts(self) -> usize {
        LITERALS + if self == Self::Bulk { 1 } else { LITERAL_CLASSES }
    }
}

/// The context of a message's literal at `at`.
#[inline(always)]
pub(super) fn literal_context(data: &[u8], at: usize) -> usize {
    static CLASSES: [u8; 256] = {
        let (mut classes, mut byte) = ([0; 256], 0);
        while byte < 256 {
            classes[byte] = match byte as u8 {
                b'0'..=b'9' => 1,
                b'a'..=b'z' => 2,
                b'A'..=b'Z' | b' ' => 3,
                _ => 0,
            };
            byte += 1;
        }
        classes
    };
    LITERALS + data.get(at.wrapping_sub(1)).map_or(0, |&byte| CLASSES[usize::from(byte)].into())
}

/// The offsets of the last sequences, oldest first. Repeats stay in it, so that no offset's symbol
/// depends on the symbol before.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recent(pub(super) [u32; RECENT_COUNT]);

impl Default for Recent {
    fn default() -> Self {
        Self(core::array::from_fn(|slot| (RECENT_COUNT - slot) as u32))
    }
}

impl Recent {
    /// The offset that `symbol` names, if it names a recent one.
    #[inline(always)]
    pub(super) fn named(&self, symbol: u8) -> Option<u32> {
        self.0.iter().rev().nth(symbol.into()).copied()
    }

    /// The symbol of `offset`, and the number of its low bits that are raw.
    #[inline(always)]
    pub(super) fn spell(&self, offset: u32) -> (u8, u32) {
        let (mut symbol, raw) = offset_symbol(offset);
        for (slot, &recent) in self.0.iter().enumerate() {
            symbol =
                select_unpredictable(offset == recent, (RECENT_COUNT - 1 - slot) as u32, symbol);
        }
        (symbol as u8, select_unpredictable(symbol < RECENT_COUNT as u32, 0, raw))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, offset: u32) {
        self.0.copy_within(1.., 0);
        self.0[RECENT_COUNT - 1] = offset;
    }
}

/// The symbol of an offset that is not recent, and the number of its low bits that are raw.
#[inline(always)]
fn offset_symbol(offset: u32) -> (u32, u32) {
    let raw = (offset | 1 << MANTISSA_BITS).ilog2() - MANTISSA_BITS;
    (RECENT_COUNT as u32 - 1 + (raw << MANTISSA_BITS) + (offset >> raw), raw)
}

/// The inverse: the least offset of a symbol, and its number of raw bits. A symbol that names a
/// recent offset, or nothing, has offset 0 and no bits.
#[inline(always)]
pub(super) fn offset_range(symbol: u8) -> (u32, u32) {
    let is_offset = (RECENT_COUNT as u8..OFFSET_SYMBOLS as u8).contains(&symbol);
    let code = select_unpredictable(is_offset, symbol.wrapping_sub(RECENT_COUNT as u8 - 1), 0);
    let raw = u32::from((code >> MANTISSA_BITS).saturating_sub(1));
    ((u32::from(code) - (raw << MANTISSA_BITS)) << raw, raw)
}

/// Takes a parser's matches in order, and pushes them with the literals between them.
pub(super) struct SequenceWriter<'a, K> {
    syntax: Syntax,
    data: &'a [u8],
    sink: &'a mut K,
    pub(super) recent: Recent,
    /// Where the literals of the next sequence begin.
    pub(super) anchor: usize,
}

impl<'a, K: Sink> SequenceWriter<'a, K> {
    pub(super) fn new(
        syntax: Syntax,
        content: Content<'a>,
        recent: Recent,
        sink: &'a mut K,
    ) -> Self {
        Self { syntax, data: content.data, sink, recent, anchor: content.start }
    }

    /// Writes a match of `len` bytes at `at`, which repeat those `offset` bytes earlier.
    #[inline(always)]
    pub(super) fn write(&mut self, at: usize, len: usize, offset: u32) {
        self.token_and_literals(at, (len - MIN_MATCH).min(NIBBLE_ESCAPE));
        self.length_rest(MATCH_LENGTHS, len - MIN_MATCH);
        let (symbol, raw) = self.recent.spell(offset);
        self.sink.symbol(OFFSETS, symbol);
        self.sink.bits(offset & ((1 << raw) - 1), raw);
        self.recent.push(offset);
        self.anchor = at + len;
    }

    pub(super) fn write_all(&mut self, batch: &Batch) {
        if let (Syntax::Bulk, Some(lanes)) = (self.syntax, self.sink.as_lanes()) {
            self.anchor += lane_encode::write(batch, &self.data[self.anchor..], lanes);
            self.recent = batch.recent();
            return;
        }
        for (literals, len, offset) in (0..batch.count).map(|index| batch.sequence(index)) {
            self.write(self.anchor + literals, len, offset as u32);
        }
    }

    /// Writes the literals after the last match.
    pub(super) fn finish(mut self) -> Recent {
        if self.anchor < self.data.len() {
            self.token_and_literals(self.data.len(), 0);
        }
        self.recent
    }

    #[inline(always)]
    fn token_and_literals(&mut self, end: usize, match_nibble: usize) {
        let count = end - self.anchor;
        self.sink.symbol(TOKENS, (match_nibble << 4 | count.min(NIBBLE_ESCAPE)) as u8);
        self.length_rest(LITERAL_LENGTHS, count);
        match self.syntax {
            Syntax::Bulk => self.sink.symbols(LITERALS, &self.data[self.anchor..], count),
            Syntax::Message => {
                for at in self.anchor..end {
                    self.sink.symbol(literal_context(self.data, at), self.data[at]);
                }
            }
        }
    }

    #[inline(always)]
    fn length_rest(&mut self, context: usize, length: usize) {
        if let Some(rest) = length.checked_sub(NIBBLE_ESCAPE) {
            self.sink.symbol(context, rest.min(BYTE_ESCAPE) as u8);
            write_long_length(self.sink, length);
        }
    }
}

/// Writes what `length` has beyond its nibble and its rest, if it is that long.
#[inline(always)]
pub(super) fn write_long_length(sink: &mut impl Sink, length: usize) {
    if let Some(excess) = length.checked_sub(LONG_LENGTH) {
        sink.symbols(LONG_LENGTHS, &excess.to_le_bytes(), 3);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offset_symbols_tile_the_offsets() {
        let mut next = 1u64;
        for symbol in RECENT_COUNT..OFFSET_SYMBOLS {
            let (least, raw) = offset_range(symbol as u8);
            assert_eq!(u64::from(least), next);
            next += 1 << raw;
            assert_eq!(
                [offset_symbol(least), offset_symbol(next as u32 - 1)],
                [(symbol as u32, raw); 2]
            );
        }
        assert_eq!(next, 1 << 31);
    }
}
