//! A model and one block, as a coder sees them.

use alloc::vec::Vec;

use super::{Content, Decoders, Encoders, Room, Spec};
use crate::Damage;
use crate::symbols::{Consumer, LaneSource, Producer, Sink, Source};

pub(crate) struct BlockToEncode<'a> {
    pub(crate) models: &'a mut Encoders,
    pub(crate) spec: Spec,
    pub(crate) content: Content<'a>,
    pub(crate) needs_stop: bool,
    pub(crate) scratch: &'a mut Vec<u8>,
}

impl Producer for BlockToEncode<'_> {
    fn content_len(&self) -> usize {
        self.content.block().len()
    }

    fn needs_stop(&self) -> bool {
        self.needs_stop
    }

    fn produce(&mut self, sink: &mut impl Sink) {
        self.models.encode(self.spec, self.content, self.scratch, sink);
    }

    fn only_lane(&mut self) -> Option<&[u8]> {
        self.spec.only_lane(self.content.block(), self.scratch)
    }
}

pub(crate) struct BlockToDecode<'a> {
    pub(crate) models: &'a mut Decoders,
    pub(crate) spec: Spec,
    pub(crate) room: Room<'a>,
    pub(crate) scratch: &'a mut Vec<u8>,
}

impl Consumer for BlockToDecode<'_> {
    fn room(&self) -> usize {
        self.room.len()
    }

    fn consume(&mut self, source: &mut impl Source) -> Result<usize, Damage> {
        let len = self.models.decode(self.spec, source, self.room.reborrow(), self.scratch)?;
        source.finish().map(|()| len)
    }

    fn consume_lanes(&mut self, source: &mut LaneSource<'_>) -> Result<usize, Damage> {
        let len =
            self.models.decode_lanes(self.spec, source, self.room.reborrow(), self.scratch)?;
        source.finish().map(|()| len)
    }

    fn consume_only_lane(
        &mut self,
        fill: impl FnOnce(&mut [u8]) -> Result<(), Damage>,
    ) -> Option<Result<usize, Damage>> {
        let into_content = self.spec.only_lane_decoder()?;
        let block = self.room.block();
        Some(fill(block).map(|()| {
            into_content(block);
            block.len()
        }))
    }
}
