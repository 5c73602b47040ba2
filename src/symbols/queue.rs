//! A block's symbols and raw bits in the order that the model pushed them.

use alloc::vec::Vec;

use super::{MAX_RAW_BITS, Sink};

/// Raw bits are queued, and coded, in pieces of at most this many, lowest first.
pub(crate) const PIECE_BITS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Symbol {
        context: u8,
        symbol: u8,
    },
    /// From 1 to 16 raw bits.
    Bits {
        value: u16,
        count: u8,
    },
}

/// Knowing all of a block before coding it lets a coder tell whether it may have to undo it.
#[derive(Debug, Default)]
pub(crate) struct Queue {
    pub(crate) items: Vec<Item>,
}

impl Sink for Queue {
    #[inline(always)]
    fn symbol(&mut self, context: usize, symbol: u8) {
        self.items.push(Item::Symbol { context: context as u8, symbol });
    }

    #[inline(always)]
    fn pairs(&mut self, pairs: &[[u8; 2]]) {
        self.items.extend(pairs.iter().map(|&[context, symbol]| Item::Symbol { context, symbol }));
    }

    #[inline(always)]
    fn bits(&mut self, value: u32, count: u32) {
        debug_assert!(count <= MAX_RAW_BITS);
        if count > 0 {
            self.items.push(Item::Bits { value: value as u16, count: count.min(PIECE_BITS) as u8 });
        }
        if count > PIECE_BITS {
            let (value, count) = ((value >> PIECE_BITS) as u16, (count - PIECE_BITS) as u8);
            self.items.push(Item::Bits { value, count });
        }
    }
}
