//! How sequences are written as symbols.
//!
//! A sequence is a token with both lengths, the rest of a long literal length, the literals, the
//! rest of a long match length, and an offset. The last one of a block may stop after its literals.

use core::hint::select_unpredictable;

use crate::model::Setup;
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// All literals share a context, so that they can be copied in runs.
    Bulk = 0,
    /// A literal's context follows from the byte before it.
    Message = 1,
}

impl Syntax {
    /// More contexts cost a coder that works in order no tables.
    pub(crate) fn for_coder(is_in_order: bool) -> Self {
        if is_in_order { Self::Message } else { Self::Bulk }
    }
}

impl Setup for Syntax {
    const CAN_BE_OPEN: bool = true;

    fn parse(parameters: &[u8]) -> Option<Self> {
        [Self::Bulk, Self::Message].into_iter().find(|syntax| [*syntax as u8] == parameters)
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        [self as u8]
    }

    fn contexts(self) -> usize {
        LITERALS + if self == Self::Bulk { 1 } else { LITERAL_CLASSES }
    }
}

/// The context of a message's literal at `at`.
#[inline(always)]
pub(super) fn literal_context(data: &[u8], at: usize) -> usize {
    LITERALS + class_before(data, at)
}

/// One of four classes of the byte before `at`.
#[inline(always)]
pub(in crate::model) fn class_before(data: &[u8], at: usize) -> usize {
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
    data.get(at.wrapping_sub(1)).map_or(0, |&byte| CLASSES[usize::from(byte)].into())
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
    pub(super) fn symbol_of(&self, offset: u32) -> (u8, u32) {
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
pub(super) fn offset_symbol(offset: u32) -> (u32, u32) {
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

/// Writes what `length` has beyond its nibble and its rest, if it is that long.
#[inline(always)]
pub(super) fn write_long_length(sink: &mut impl Sink, length: usize) {
    if let Some(excess) = length.checked_sub(LONG_LENGTH) {
        sink.symbols(LONG_LENGTHS, &excess.to_le_bytes()[..3]);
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
