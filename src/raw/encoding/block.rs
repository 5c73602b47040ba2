//! Joins a model to a coder, to make one block's payload.

use alloc::vec::Vec;

use crate::bits::put_varint;
use crate::coder::{self, Budget};
use crate::format::OPEN_BLOCK_LIMIT;
use crate::model::{self, BlockToEncode, Content};
use crate::raw::coding::Coding;

/// Unless the coder learns from it, a payload must save what a change of method costs.
pub(super) const MIN_SAVING: usize = 5;

/// Memory that no block leaves anything in for the next.
#[derive(Default)]
pub(in crate::raw) struct Workspace {
    /// The block in hand.
    pub(super) coded: Coded,
    /// For a contest: the second attempt, and what the coder knew before the first.
    pub(super) rival: Coded,
    pub(super) before: coder::Memory,
    pub(super) coders: coder::Encoders,
}

/// The outcome of an attempt at a block.
#[derive(Default)]
pub(in crate::raw) struct Coded {
    /// `None` if the block is to be stored.
    pub(super) coding: Option<Coding>,
    pub(super) payload: Vec<u8>,
    pub(super) is_open: bool,
    /// The model's. After a lossy one it holds what the block decodes to.
    scratch: Vec<u8>,
}

impl Workspace {
    /// What the block in hand decodes to, if that is not its content.
    pub(in crate::raw) fn rebuilt(&self) -> Option<&[u8]> {
        self.coded.coding.filter(|coding| coding.spec.is_lossy()).map(|_| &self.coded.scratch[..])
    }
}

impl Coded {
    /// Swapping would be quicker, but the next stream would then find its buffers the wrong size.
    pub(super) fn copy_from(&mut self, Self { coding, payload, is_open, scratch }: &Self) {
        (self.coding, self.is_open) = (*coding, *is_open);
        self.payload.clone_from(payload);
        if coding.is_some_and(|coding| coding.spec.is_lossy()) {
            self.scratch.clone_from(scratch);
        }
    }

    /// The size of the payload, for a block of `len` bytes.
    pub(super) fn size(&self, len: usize) -> usize {
        self.coding.map_or(len, |_| self.payload.len())
    }
}

/// One block, and all that is needed to code it.
pub(super) struct BlockCoder<'a> {
    pub(super) content: Content<'a>,
    pub(super) models: &'a mut model::Encoders,
    pub(super) memory: &'a mut coder::Memory,
    pub(super) coders: &'a mut coder::Encoders,
}

impl BlockCoder<'_> {
    /// Makes a payload within `budget`, or else leaves the coders' memory untouched.
    pub(super) fn attempt(&mut self, coding: Coding, budget: Budget, out: &mut Coded) {
        let (content, Coding { spec, coder }) = (self.content, coding);
        let len = content.block().len();
        out.payload.clear();
        out.is_open = coding.opens_when_short() && len <= OPEN_BLOCK_LIMIT;
        if !out.is_open {
            put_varint(&mut out.payload, len as u64);
        }
        self.models.write_preface(spec, content, &mut out.payload);
        let (needs_stop, scratch) = (coding.needs_stop(out.is_open), &mut out.scratch);
        let mut block = BlockToEncode { models: self.models, spec, content, needs_stop, scratch };
        let contexts = (&mut *self.memory, coding.contexts());
        let coder = budget.bytes.checked_sub(out.payload.len()).and_then(|bytes| {
            let budget = Budget { bytes, ..budget };
            self.coders.encode(coder, contexts, &mut block, budget, &mut out.payload)
        });
        out.coding = coder.map(|coder| Coding { spec, coder });
    }
}
