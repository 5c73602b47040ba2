//! The `none` model: each byte is a symbol.

use alloc::vec::Vec;

use super::{Content, Decode, Encode, Request, Room, Setup, Sizes};
use crate::Damage;
use crate::symbols::{Sink, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bytes;

impl Setup for Bytes {
    const CAN_BE_OPEN: bool = true;

    fn parse(parameters: &[u8]) -> Option<Self> {
        parameters.is_empty().then_some(Self)
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        []
    }

    fn contexts(self) -> usize {
        1
    }
}

impl Encode for Bytes {
    type State = ();

    fn sizes(usual: Sizes) -> Sizes {
        usual.without_window()
    }

    fn choose((): &mut (), _: Request<'_>) -> Option<Self> {
        Some(Self)
    }

    fn encode(self, (): &mut (), content: Content<'_>, _: &mut Vec<u8>, sink: &mut impl Sink) {
        sink.symbols(0, content.block());
    }

    fn only_lane<'a>(self, block: &'a [u8], _: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        Some(block)
    }
}

impl Decode for Bytes {
    type State = ();

    const FROM_ONLY_LANE: Option<fn(&mut [u8])> = Some(|_| ());

    fn decode(
        self,
        (): &mut (),
        source: &mut impl Source,
        mut room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        Ok(source.symbols(0, room.block()))
    }
}
