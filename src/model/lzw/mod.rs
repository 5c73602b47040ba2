//! The `lzw` model: codes into a dictionary that both ends build, and keep from block to block.
//!
//! A code's high byte is a symbol, which makes early codes short as a growing code width would, and
//! frequent ones shorter still. Its low byte is raw, except among the first 256 codes.

mod decode;
mod encode;

pub(super) use decode::Decoder;
pub(super) use encode::Encoder;

use crate::symbols::{Sink, Source};

const HIGH_BYTES: usize = 0;
const LITERALS: usize = 1;
pub(super) const CONTEXTS: usize = 2;

/// Codes below this are the bytes themselves; this one empties the dictionary.
const RESET: u16 = 256;
const FIRST_ENTRY: usize = 257;
const MAX_ENTRIES: usize = (1 << u16::BITS) - FIRST_ENTRY;

#[inline(always)]
fn put_code(sink: &mut impl Sink, code: u16) {
    let [low, high] = code.to_le_bytes();
    sink.symbol(HIGH_BYTES, high);
    match high {
        0 => sink.symbol(LITERALS, low),
        _ => sink.bits(low.into(), 8),
    }
}

#[inline(always)]
fn get_code(source: &mut impl Source) -> u16 {
    let high = source.symbol(HIGH_BYTES);
    let low = if high == 0 { source.symbol(LITERALS) } else { source.bits(8) as u8 };
    u16::from_le_bytes([low, high])
}
