//! What a dictionary leaves behind, ready to be copied at the start of each segment.

use alloc::vec::Vec;

use crate::model::{Content, Spec};
use crate::{coder, model};

pub(crate) struct Warmth {
    pub(super) history: Vec<u8>,
    /// The length of the content that it ends.
    pub(super) position: u64,
    pub(super) decoders: model::Decoders,
    pub(super) encoders: model::Encoders,
    pub(super) memory: coder::Memory,
}

impl Warmth {
    /// From a decoder's state after a block of the model `last`, in a stream with this `window`.
    pub(super) fn new(
        (history, position, window): (&[u8], u64, usize),
        (decoders, last): (model::Decoders, Option<Spec>),
        memory: coder::Memory,
    ) -> Self {
        let origin = position - history.len() as u64;
        let content = Content { data: history, start: history.len(), origin };
        let encoders = model::Encoders::warm(&decoders, (content, window), last);
        Self { history: history.to_vec(), position, decoders, encoders, memory }
    }
}
