//! The seam between models and coders.
//!
//! A model pushes byte symbols, each in one of its contexts, and raw bits into a [`Sink`]; decoding,
//! it pulls them from a [`Source`] in the same order. Table coders take and give them sorted by
//! context, as [`Lanes`]; adaptive coders take them in order, from a [`Queue`].

mod lanes;
mod queue;

pub(crate) use lanes::{LaneSource, Lanes};
pub(crate) use queue::{Item, PIECE_BITS, Queue};

use crate::Damage;

/// The most contexts that a model may have.
pub(crate) const MAX_CONTEXTS: usize = 64;
/// The most raw bits in one call.
pub(crate) const MAX_RAW_BITS: u32 = 30;

/// A model with a block to encode.
pub(crate) trait Producer {
    fn content_len(&self) -> usize;

    /// Whether the decoder can tell the block's end only from the end of its bits.
    fn needs_stop(&self) -> bool;

    fn produce(&mut self, sink: &mut impl Sink);

    /// The symbols without a copy, if they are one for each byte, in one context, and nothing else.
    fn only_lane(&mut self) -> Option<&[u8]>;
}

/// A model with room for a block. Each way to fill it returns the content's length, and checks that
/// the source is used up.
pub(crate) trait Consumer {
    fn room(&self) -> usize;

    fn consume(&mut self, source: &mut impl Source) -> Result<usize, Damage>;

    fn consume_lanes(&mut self, source: &mut LaneSource<'_>) -> Result<usize, Damage>;

    /// Lets `fill` write the symbols straight into the room. `None` unless the model has an
    /// [only lane](Producer::only_lane).
    fn consume_only_lane(
        &mut self,
        fill: impl FnOnce(&mut [u8]) -> Result<(), Damage>,
    ) -> Option<Result<usize, Damage>>;
}

pub(crate) trait Sink {
    fn symbol(&mut self, context: usize, symbol: u8);

    /// Pushes `value`, which must fit in `count` bits.
    fn bits(&mut self, value: u32, count: u32);

    fn symbols(&mut self, context: usize, symbols: &[u8]) {
        symbols.iter().for_each(|&symbol| self.symbol(context, symbol));
    }

    /// Pushes pairs of a context and a symbol.
    fn pairs(&mut self, pairs: &[[u8; 2]]) {
        pairs.iter().for_each(|&[context, symbol]| self.symbol(context.into(), symbol));
    }

    /// The lanes behind this sink, if it has them. A model may fill them in any order.
    fn as_lanes(&mut self) -> Option<&mut Lanes> {
        None
    }
}

/// A source that runs dry or meets damage goes on with arbitrary values and reports it when the block
/// ends. So a model must make progress through its block whatever it is given.
pub(crate) trait Source {
    fn symbol(&mut self, context: usize) -> u8;

    fn bits(&mut self, count: u32) -> u32;

    /// Checks that the model pulled exactly what the payload holds.
    fn finish(&self) -> Result<(), Damage>;

    /// Whether an open block, one that does not state its length, ends here. Never true in others.
    fn ended(&self) -> bool {
        false
    }

    /// Fills `out`, or as much of it as an open block holds, and returns how much that is.
    fn symbols(&mut self, context: usize, out: &mut [u8]) -> usize {
        for (index, slot) in out.iter_mut().enumerate() {
            if self.ended() {
                return index;
            }
            *slot = self.symbol(context);
        }
        out.len()
    }
}
