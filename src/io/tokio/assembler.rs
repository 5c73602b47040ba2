//! What `Messages` and `MessageCodec` share: they bound messages, and join decoded blocks into them.

use std::vec::Vec;

use bytes::Bytes;

use crate::limits::DEFAULT_MAX_MESSAGE;
use crate::{Error, Limits, message, raw};

#[derive(Debug)]
pub(super) struct Assembler {
    /// The longest message that may be sent. The decoder bounds those that are received.
    max_sent: u64,
    /// The blocks so far. The memory leaves with the message, so a large one leaves none behind.
    pub(super) partial: Vec<u8>,
}

impl Assembler {
    /// `limits` are about receiving, so they can only raise what may be sent.
    pub(super) fn new(limits: &Limits) -> Self {
        let max_sent = limits.max_message.unwrap_or(0).max(DEFAULT_MAX_MESSAGE);
        Self { max_sent, partial: Vec::new() }
    }

    pub(super) fn set_max_message(&mut self, decoder: &mut raw::Decoder, bytes: usize) {
        self.max_sent = bytes as u64;
        decoder.set_max_message(self.max_sent);
    }

    /// Checks that `encoder` may be given a message of `len` bytes.
    pub(super) fn admit(&self, encoder: &mut raw::Encoder, len: usize) -> Result<(), Error> {
        match len as u64 <= self.max_sent {
            // Takes nothing, but fails if the encoder would take nothing more.
            true => encoder.push(&[]).map(drop),
            false => Err(Error::MessageLimit { offset: encoder.total_in(), limit: self.max_sent }),
        }
    }

    /// Takes in the frame that was just decoded, and returns the message that it completes.
    pub(super) fn gather(&mut self, decoder: &mut raw::Decoder) -> Option<Bytes> {
        let is_whole = message::gather(decoder, &mut self.partial, 0);
        is_whole.then(|| core::mem::take(&mut self.partial).into())
    }
}
