//! The `lzw` model: codes into a dictionary that both ends build, and keep from block to block.
//!
//! A code's high byte is a symbol, which makes early codes short as a growing code width would, and
//! frequent ones shorter still. Its low byte is raw, except among the first 256 codes.

mod decode;
mod encode;

use alloc::vec::Vec;

use decode::Decoder;
use encode::Encoder;

use super::{Content, Decode, Encode, Request, Room, Setup, Sizes};
use crate::Damage;
use crate::symbols::{Sink, Source};

const HIGH_BYTES: usize = 0;
const LITERALS: usize = 1;
const CONTEXTS: usize = 2;

/// Codes below this are the bytes themselves; this one empties the dictionary.
const RESET: u16 = 256;
const FIRST_ENTRY: usize = 257;
const MAX_ENTRIES: usize = (1 << u16::BITS) - FIRST_ENTRY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codes;

impl Setup for Codes {
    fn parse(parameters: &[u8]) -> Option<Self> {
        parameters.is_empty().then_some(Self)
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        []
    }

    fn contexts(self) -> usize {
        CONTEXTS
    }
}

impl Encode for Codes {
    type State = Encoder;

    fn sizes(usual: Sizes) -> Sizes {
        usual.without_window()
    }

    fn choose(_: &mut Encoder, _: Request<'_>) -> Option<Self> {
        Some(Self)
    }

    fn encode(
        self,
        encoder: &mut Encoder,
        content: Content<'_>,
        _: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        encoder.encode(content.block(), sink);
    }
}

impl Decode for Codes {
    type State = Decoder;

    fn decode(
        self,
        decoder: &mut Decoder,
        source: &mut impl Source,
        mut room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        decoder.decode(source, room.block()).map(|()| room.len())
    }
}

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
