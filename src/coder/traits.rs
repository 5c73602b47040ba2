//! What a coder's module provides: an `Encoder` and a `Decoder` with these traits. They hold working
//! memory only; all that a coder learns is in its [`Context`]s.

use alloc::vec::Vec;

use super::CoderId;
use crate::Damage;
use crate::symbols::{Consumer, Producer};

pub(crate) trait Encode: Default {
    type Context: Context;

    /// The first version of the format that has the coder.
    const VERSION: u8 = 1;
    /// Whether it takes symbols in order and learns from them, and so sends no tables.
    const IS_IN_ORDER: bool;

    /// Appends the coder's bytes for a block to `out` if they are within `budget`, and returns the
    /// id to name them by. Otherwise the `contexts` stay as they were, as the decoder's will.
    fn encode(
        &mut self,
        wanted: CoderId,
        contexts: &mut [Self::Context],
        block: &mut impl Producer,
        budget: Budget,
        out: &mut Vec<u8>,
    ) -> Option<CoderId>;
}

pub(crate) trait Decode: Default {
    type Context: Context;

    /// Whether its bytes show where they end, so that a block need not state its length.
    const CAN_BE_OPEN: bool = false;

    /// Feeds the symbols in `bytes` to a block's model, and returns the content's length. With
    /// `has_stop`, the model asks where the bytes end.
    fn decode(
        &mut self,
        coder: CoderId,
        contexts: &mut [Self::Context],
        bytes: &[u8],
        has_stop: bool,
        block: &mut impl Consumer,
    ) -> Result<usize, Damage>;
}

/// What both ends have learnt of one context of one model. It takes no memory before its first
/// symbol, and `clone_from` reuses what it has.
pub(crate) trait Context: Clone + Default {
    /// Becomes as new, and keeps its allocations.
    fn restart(&mut self);

    /// What an encoder's context and its decoder's have allocated together, if `auto` takes its coder
    /// on a link of messages.
    fn link_heap(&self) -> usize {
        0
    }
}

/// The most that an attempt at a block may take.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) bytes: usize,
    /// With more of them, the coder need not even try.
    pub(crate) symbols: usize,
    /// Whether the options left the coder open, so that a faster sibling may stand in.
    pub(crate) is_any_coder: bool,
    /// Whether memory that is seldom needed should be given back at once.
    pub(crate) is_frugal: bool,
}

impl Budget {
    pub(crate) fn of(bytes: usize) -> Self {
        Self { bytes, symbols: usize::MAX, is_any_coder: false, is_frugal: false }
    }
}
