//! Decodes sequences one symbol at a time, from any coder.

use core::hint::select_unpredictable;

use super::copy::copy_match;
use super::syntax::*;
use crate::Damage;
use crate::model::State;
use crate::symbols::Source;

#[derive(Clone, Default)]
pub(crate) struct Decoder {
    pub(super) recent: Recent,
}

impl State for Decoder {
    fn restart(&mut self) {
        self.recent = Recent::default();
    }

    fn start_from(&mut self, prepared: &Self) {
        self.clone_from(prepared);
    }
}

impl Decoder {
    /// Decodes into `data[start..]` and returns how much.
    pub(crate) fn decode(
        &mut self,
        syntax: Syntax,
        source: &mut impl Source,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        let mut at = start;
        while at < data.len() && !source.ended() {
            let token = usize::from(source.symbol(TOKENS));
            let end = at + read_length(source, LITERAL_LENGTHS, token & 15);
            if end > data.len() {
                return Err(Damage::Overrun);
            }
            match syntax {
                Syntax::Bulk if source.symbols(LITERALS, &mut data[at..end]) < end - at => {
                    return Err(Damage::Symbol);
                }
                Syntax::Bulk => {}
                Syntax::Message => {
                    (at..end).for_each(|at| data[at] = source.symbol(literal_context(data, at)))
                }
            }
            if end == data.len() || source.ended() {
                let is_only_literals = end > at && token >> 4 == 0;
                return if is_only_literals { Ok(end - start) } else { Err(Damage::Symbol) };
            }

            let len = MIN_MATCH + read_length(source, MATCH_LENGTHS, token >> 4);
            let symbol = source.symbol(OFFSETS);
            let (least, raw) = offset_range(symbol);
            // A recent offset has no raw bits, so nothing here needs a branch.
            let (stated, recent) =
                (least + source.bits(raw), self.recent.named(symbol % RECENT_COUNT as u8));
            let offset = select_unpredictable(
                usize::from(symbol) < RECENT_COUNT,
                recent.unwrap_or(0),
                stated,
            );
            self.recent.push(offset);
            copy_match(data, end, offset as usize, len)?;
            at = end + len;
        }
        Ok(at - start)
    }
}

/// A length, given its nibble of the token.
#[inline(always)]
fn read_length(source: &mut impl Source, context: usize, nibble: usize) -> usize {
    if nibble < NIBBLE_ESCAPE {
        return nibble;
    }
    let length = NIBBLE_ESCAPE + usize::from(source.symbol(context));
    length + read_long_length(source, length)
}

/// What a length has beyond the `length` of its nibble and its rest.
#[inline]
pub(super) fn read_long_length(source: &mut impl Source, length: usize) -> usize {
    if length < LONG_LENGTH {
        return 0;
    }
    [0, 8, 16].map(|shift| usize::from(source.symbol(LONG_LENGTHS)) << shift).iter().sum()
}
