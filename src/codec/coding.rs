//! A model and a coder together, and the format's rules for such pairs.

use crate::coder::{CoderId, Contexts};
use crate::format::{Method, OPEN_BLOCK_LIMIT};
use crate::model::Spec;

/// A block's bytes, and what it takes to decode them.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    /// `None` for a stored block.
    pub(crate) coding: Option<Coding>,
    /// The length of the content; `None` for an open block.
    pub(crate) len: Option<usize>,
    /// As the encoder gives them, they begin with that length. The decoder is given the rest.
    pub(crate) bytes: &'a [u8],
}

impl<'a> Payload<'a> {
    pub(crate) fn stored(bytes: &'a [u8]) -> Self {
        Self { coding: None, len: Some(bytes.len()), bytes }
    }

    /// The most content that it can hold.
    pub(crate) fn room(&self) -> usize {
        self.len.unwrap_or(OPEN_BLOCK_LIMIT)
    }
}

/// What a block's method means, unless the block is stored.
#[derive(Clone, Copy)]
pub(crate) struct Coding {
    pub(crate) spec: Spec,
    pub(crate) coder: CoderId,
}

impl Coding {
    pub(crate) fn method(self) -> Method {
        self.spec.method(self.coder as u8)
    }

    pub(crate) fn contexts(self) -> Contexts {
        Contexts { model: self.spec.id(), count: self.spec.contexts() }
    }

    /// Whether a block with a short header leaves out its length, and ends where its bits do.
    pub(crate) fn opens_when_short(self) -> bool {
        self.coder.can_be_open() && self.spec.can_be_open()
    }

    /// Whether only its coder's stop bit shows where a block ends.
    pub(crate) fn needs_stop(self, is_open: bool) -> bool {
        is_open && !self.spec.ends_itself()
    }
}
