//! Codes one block with one or more models, and keeps the smallest payload.
//!
//! A coder learns as it codes, and the decoder sees only the payload that is sent. So an attempt that
//! may be beaten begins with a checkpoint of the coder's contexts, and a beaten one is rolled back.

use alloc::vec::Vec;

use super::{Coding, Payload};
use crate::bits::put_varint;
use crate::coder::{self, Budget, CoderId};
use crate::format::OPEN_BLOCK_LIMIT;
use crate::model::{self, BlockToEncode, Content, Spec};

/// Unless the coder learns from it, a payload must save what a change of method costs.
pub(super) const MIN_SAVING: usize = 5;

/// Memory that no block leaves anything in for the next.
#[derive(Default)]
pub(crate) struct EncoderBuffers {
    pub(super) best: Attempt,
    challenger: Attempt,
    checkpoints: coder::Memory,
    coders: coder::Encoders,
}

impl EncoderBuffers {
    /// What those for short messages have allocated.
    #[inline]
    pub(crate) fn heap(&self) -> usize {
        self.best.bytes.capacity() + self.coders.heap()
    }
}

#[derive(Default)]
pub(super) struct Attempt {
    /// `None` if the block is to be stored.
    pub(super) coding: Option<Coding>,
    bytes: Vec<u8>,
    is_open: bool,
    /// The model's. After a lossy one it holds what the block decodes to.
    scratch: Vec<u8>,
}

impl Attempt {
    /// What the block decodes to, if that is not its content.
    pub(super) fn rebuilt(&self) -> Option<&[u8]> {
        self.coding.filter(|coding| coding.spec.is_lossy()).map(|_| &self.scratch[..])
    }

    /// The size of the payload, for a block of `len` bytes.
    pub(super) fn size(&self, len: usize) -> usize {
        self.coding.map_or(len, |_| self.bytes.len())
    }

    pub(super) fn payload<'a>(&'a self, content: &'a [u8]) -> Payload<'a> {
        let len = (!self.is_open).then_some(content.len());
        match self.coding {
            None => Payload::stored(content),
            coding => Payload { coding, len, bytes: &self.bytes },
        }
    }

    /// Swapping would be quicker, but the next stream would then find its buffers the wrong size.
    fn copy_from(&mut self, Self { coding, bytes, is_open, scratch }: &Self) {
        (self.coding, self.is_open) = (*coding, *is_open);
        self.bytes.clone_from(bytes);
        if self.rebuilt().is_some() {
            self.scratch.clone_from(scratch);
        }
    }
}

/// One block, and all that is needed to code it.
pub(super) struct BlockCoder<'a> {
    pub(super) content: Content<'a>,
    pub(super) coder: CoderId,
    /// Beyond this the block is stored.
    pub(super) budget: Budget,
    pub(super) models: &'a mut model::Encoders,
    pub(super) memory: &'a mut coder::Memory,
    pub(super) buffers: &'a mut EncoderBuffers,
}

impl BlockCoder<'_> {
    pub(super) fn len(&self) -> usize {
        self.content.block().len()
    }

    /// The size of the best payload so far.
    pub(super) fn size(&self) -> usize {
        self.buffers.best.size(self.len())
    }

    /// The model of the best payload so far, unless the block is to be stored.
    pub(super) fn winner(&self) -> Option<Spec> {
        self.buffers.best.coding.map(|coding| coding.spec)
    }

    /// Notes what the coder knows of the model `spec`.
    pub(super) fn checkpoint(&mut self, spec: Spec) {
        let contexts = Coding { spec, coder: self.coder }.contexts();
        self.buffers.checkpoints.copy_from(self.memory, self.coder, contexts);
    }

    pub(super) fn roll_back(&mut self, spec: Spec) {
        let contexts = Coding { spec, coder: self.coder }.contexts();
        self.memory.copy_from(&mut self.buffers.checkpoints, self.coder, contexts);
    }

    /// Makes the first payload, or stores the block if that is over `budget`.
    pub(super) fn code(&mut self, spec: Spec, budget: Budget) {
        self.attempt(spec, budget, false);
    }

    /// Codes the block again, with another model than before. Within `budget`, that becomes the best.
    pub(super) fn challenge(&mut self, spec: Spec, budget: Budget) {
        self.checkpoint(spec);
        self.attempt(spec, budget, true);
        if self.buffers.challenger.coding.is_some() {
            if let Some(beaten) = self.winner() {
                self.roll_back(beaten);
            }
            self.buffers.best.copy_from(&self.buffers.challenger);
        }
    }

    /// Makes a payload within `budget`, or else leaves the coder's contexts untouched.
    fn attempt(&mut self, spec: Spec, budget: Budget, is_challenger: bool) {
        let (content, coding, len) = (self.content, Coding { spec, coder: self.coder }, self.len());
        let EncoderBuffers { best, challenger, coders, .. } = self.buffers;
        let out = if is_challenger { challenger } else { best };
        out.bytes.clear();
        out.is_open = coding.opens_when_short() && len <= OPEN_BLOCK_LIMIT;
        if !out.is_open {
            put_varint(&mut out.bytes, len as u64);
        }
        self.models.write_preface(spec, content, &mut out.bytes);
        let (needs_stop, scratch) = (coding.needs_stop(out.is_open), &mut out.scratch);
        let mut block = BlockToEncode { models: self.models, spec, content, needs_stop, scratch };
        let contexts = (&mut *self.memory, coding.contexts());
        let coder = budget.bytes.checked_sub(out.bytes.len()).and_then(|bytes| {
            let budget = Budget { bytes, ..budget };
            coders.encode(coding.coder, contexts, &mut block, budget, &mut out.bytes)
        });
        out.coding = coder.map(|coder| Coding { spec, coder });
    }
}
