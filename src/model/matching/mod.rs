//! The `match` model: LZ77. A block is a list of sequences, each some literal bytes and then a copy
//! of earlier content.

mod batch;
mod chains;
mod compare;
mod copy;
mod decode;
mod encode;
mod fast;
mod finds;
mod index;
mod lane_decode;
mod lane_encode;
mod lazy;
mod levels;
mod message;
mod path;
mod priced;
mod prices;
mod rows;
mod syntax;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use decode::Decoder;
pub(crate) use encode::Encoder;
pub(crate) use syntax::Syntax;
pub(super) use {copy::copy_match, syntax::class_before};

use alloc::vec::Vec;

use super::{Content, Decode, Encode, Request, Room};
use crate::Damage;
use crate::symbols::{LaneSource, Sink, Source};

impl Encode for Syntax {
    type State = Encoder;

    fn choose(_: &mut Encoder, request: Request<'_>) -> Option<Self> {
        Some(Self::for_coder(request.is_in_order))
    }

    fn prepare_from(
        encoder: &mut Encoder,
        decoder: &Decoder,
        history: Content<'_>,
        will_search: bool,
    ) {
        encoder.prepare_from(decoder.recent, will_search.then_some(history));
    }

    fn encode(
        self,
        encoder: &mut Encoder,
        content: Content<'_>,
        _: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        encoder.encode(self, content, sink);
    }
}

impl Decode for Syntax {
    type State = Decoder;

    fn decode(
        self,
        decoder: &mut Decoder,
        source: &mut impl Source,
        room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        decoder.decode(self, source, room.data, room.start)
    }

    fn decode_lanes(
        self,
        decoder: &mut Decoder,
        source: &mut LaneSource<'_>,
        room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        match self {
            Self::Bulk => decoder.decode_lanes(source, room.data, room.start),
            Self::Message => decoder.decode(self, source, room.data, room.start),
        }
    }
}
