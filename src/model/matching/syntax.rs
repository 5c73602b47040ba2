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

/// Offset symbols below this name a recent offset.
pub(super) const RECENT_COUNT: usize = 3;
/// The bits below an offset's highest that its symbol holds; the others are raw.
const MANTISSA_BITS: u32 = 2;
/// Offsets have up to 31 bits.
pub(super) const OFFSET_SYMBOLS: usize =
    RECENT_COUNT + ((32 - MANTISSA_BITS as usize) << MANTISSA_BITS) - 1;

/// The most sequences that are handled together.
pub(super) const BATCH: usize = 256;

/// Some `literals`, and then `len` bytes that repeat those `offset` bytes earlier.
#[derive(Clone, Copy, Default)]
pub(super) struct Sequence {
    pub(super) literals: u32,
    pub(super) len: u32,
    pub(super) offset: u32,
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

/// The last three offsets, latest first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recent(pub(super) [u32; RECENT_COUNT]);

impl Default for Recent {
    fn default() -> Self {
        Self([1, 2, 4])
    }
}

impl Recent {
    /// The offset that `symbol` stands for, which is `fresh` unless it names a recent one. That
    /// offset moves to the front.
    #[inline(always)]
    pub(super) fn resolve(&mut self, symbol: usize, fresh: u32) -> u32 {
        let [first, second, third] = self.0;
        let older = select_unpredictable(symbol == 2, third, fresh);
        let offset = select_unpredictable(symbol == 1, second, older);
        let offset = select_unpredictable(symbol == 0, first, offset);
        self.0 = [
            offset,
            select_unpredictable(symbol == 0, second, first),
            select_unpredictable(symbol <= 1, third, second),
        ];
        offset
    }

    /// The symbol of `offset`, and the number of its low bits that are raw. It moves to the front.
    #[inline(always)]
    pub(super) fn spell(&mut self, offset: u32) -> (u8, u32) {
        let (mut symbol, mut raw) = offset_symbol(offset);
        let [first, second, third] = self.0;
        for (index, recent) in [(2, third), (1, second), (0, first)] {
            symbol = select_unpredictable(offset == recent, index, symbol);
        }
        raw = select_unpredictable(symbol < RECENT_COUNT, 0, raw);
        self.0 = [
            offset,
            select_unpredictable(offset == first, second, first),
            select_unpredictable(symbol <= 1, third, second),
        ];
        (symbol as u8, raw)
    }
}

/// The symbol of an offset that is not recent, and the number of its low bits that are raw.
#[inline(always)]
pub(super) fn offset_symbol(offset: u32) -> (usize, u32) {
    let raw = (offset | 1 << MANTISSA_BITS).ilog2() - MANTISSA_BITS;
    (RECENT_COUNT - 1 + ((raw << MANTISSA_BITS) + (offset >> raw)) as usize, raw)
}

/// The inverse: the least offset of a symbol, and its number of raw bits. A symbol that names a
/// recent offset, or nothing, has offset 0 and no bits.
pub(super) const fn offset_range(symbol: usize) -> (u32, u32) {
    if symbol < RECENT_COUNT || symbol >= OFFSET_SYMBOLS {
        return (0, 0);
    }
    let code = (symbol + 1 - RECENT_COUNT) as u32;
    let raw = (code >> MANTISSA_BITS).saturating_sub(1);
    ((code - (raw << MANTISSA_BITS)) << raw, raw)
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
        self.anchor = at + len;
    }

    pub(super) fn write_all(&mut self, batch: &[Sequence]) {
        if let (Syntax::Bulk, Some(lanes)) = (self.syntax, self.sink.as_lanes()) {
            self.anchor += lane_encode::write(batch, &self.data[self.anchor..], &mut self.recent, lanes);
            return;
        }
        for &Sequence { literals, len, offset } in batch {
            self.write(self.anchor + literals as usize, len as usize, offset);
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
            if let Some(long) = rest.checked_sub(BYTE_ESCAPE) {
                write_long_length(self.sink, long);
            }
        }
    }
}

#[cold]
pub(super) fn write_long_length(sink: &mut impl Sink, length: usize) {
    sink.symbols(LONG_LENGTHS, &length.to_le_bytes(), 3);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offset_symbols_tile_the_offsets() {
        let mut next = 1u64;
        for symbol in RECENT_COUNT..OFFSET_SYMBOLS {
            let (least, raw) = offset_range(symbol);
            assert_eq!(u64::from(least), next);
            next += 1 << raw;
            assert_eq!([offset_symbol(least), offset_symbol(next as u32 - 1)], [(symbol, raw); 2]);
        }
        assert_eq!(next, 1 << 31);
    }
}
