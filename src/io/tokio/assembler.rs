//! Joins decoded blocks into messages.

use std::vec::Vec;

use bytes::Bytes;

use crate::{Error, raw};

const DEFAULT_MAX_MESSAGE: usize = 8 << 20;

#[derive(Debug)]
pub(super) struct Assembler {
    pub(super) max_message: usize,
    /// The blocks so far. The memory leaves with the message, so a large one leaves none behind.
    message: Vec<u8>,
    /// Set once a message was refused, since the next would begin in the middle of it.
    refusal: Option<Error>,
}

impl Assembler {
    pub(super) fn new() -> Self {
        Self { max_message: DEFAULT_MAX_MESSAGE, message: Vec::new(), refusal: None }
    }

    pub(super) fn reset(&mut self) {
        self.message.clear();
        self.refusal = None;
    }

    /// Checks a message of `len` bytes that begins at `offset` against the limit.
    pub(super) fn admit(&self, len: usize, offset: u64) -> Result<(), Error> {
        match len <= self.max_message {
            true => Ok(()),
            false => Err(Error::MessageLimit { offset, limit: self.max_message as u64 }),
        }
    }

    /// Fails if a message that was being received has been refused.
    pub(super) fn ensure_intact(&self) -> Result<(), Error> {
        self.refusal.clone().map_or(Ok(()), Err)
    }

    /// Takes in the frame that was just decoded, and returns the message that it completes. A
    /// trailer completes content that no message end has followed.
    pub(super) fn gather(&mut self, decoder: &mut raw::Decoder) -> Result<Option<Bytes>, Error> {
        let len = self.message.len().saturating_add(decoder.output().len());
        if let Err(refusal) = self.admit(len, decoder.total_in()) {
            self.message = Vec::new();
            return Err(self.refusal.insert(refusal).clone());
        }
        self.message.extend_from_slice(decoder.output());
        decoder.consume(usize::MAX);
        let is_whole = decoder.ends_message() || (len > 0 && decoder.is_after_trailer());
        Ok(is_whole.then(|| core::mem::take(&mut self.message).into()))
    }
}
