//! What a dictionary leaves behind, ready to be copied at the start of each segment.

use alloc::vec::Vec;

use crate::{coder, model};

#[derive(Default)]
pub(crate) struct PreparedDictionary {
    pub(super) history: Vec<u8>,
    /// The length of the content that the history ends.
    pub(super) position: u64,
    pub(super) decoders: model::Decoders,
    pub(super) encoders: model::Encoders,
    pub(super) memory: coder::Memory,
}
