//! A model and one block, as a coder sees them.

use alloc::vec::Vec;

use super::{Content, Decoders, Encoders, Room, Spec};
use crate::symbols::{Consumer, LaneSource, Producer, Sink, Source};
use crate::{Damage, Model};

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

/// Whether each one-pass coder gets its own copy of the model's decoder, with the coder inlined at
/// every symbol. That takes much flash, so only the models that carry messages do.
pub(super) const fn is_compiled_for_each_coder(model: Model) -> bool {
    matches!(model, Model::Match | Model::Template)
}

/// Lets those coders share one copy of the other decoders, for a call with each symbol or plane.
pub(super) struct AnySource<'a>(pub(super) &'a mut dyn Source);

impl Source for AnySource<'_> {
    #[inline]
    fn symbol(&mut self, context: usize) -> u8 {
        self.0.symbol(context)
    }

    #[inline]
    fn bits(&mut self, count: u32) -> u32 {
        self.0.bits(count)
    }

    fn finish(&self) -> Result<(), Damage> {
        self.0.finish()
    }

    #[inline]
    fn ended(&self) -> bool {
        self.0.ended()
    }

    #[inline]
    fn symbols(&mut self, context: usize, out: &mut [u8]) -> usize {
        self.0.symbols(context, out)
    }
}
