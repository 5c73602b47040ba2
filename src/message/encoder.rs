//! Turns one message into its bytes on the wire.

use alloc::vec::Vec;

use crate::{Error, Options, stream};

/// Compresses messages one by one, for a [`Decoder`](super::Decoder).
///
/// The outputs, joined, are an ordinary stream with message ends and no trailer: it is the transport
/// that says when a link is over.
#[derive(Debug)]
pub struct Encoder(stream::Encoder);

impl Encoder {
    /// An encoder with [`Options::messages`].
    pub fn new() -> Self {
        Self::with_options(Options::messages())
    }

    /// An encoder with the given options. With [`Options::restart`] it restarts by itself.
    pub fn with_options(options: Options) -> Self {
        Self(stream::Encoder::with_options(options.without_index()))
    }

    /// Appends all the bytes of `message` to `wire`. Send them as one unit of the transport. A message
    /// may be empty, or of any length.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`], or [`Error::NotAnImage`] in a mode that needs one. Nothing is
    /// appended then, and every later call fails the same way.
    pub fn encode(&mut self, message: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        let start = wire.len();
        encode_message(&mut self.0, message, |bytes| wire.extend_from_slice(bytes))
            .inspect_err(|_| wire.truncate(start))
    }

    /// Makes the next message need no earlier one, so that a decoder which is new or has failed can
    /// go on from there. Decoders that are in step notice nothing.
    ///
    /// It takes about 33 bytes, and the encoder forgets all that it has learnt beyond its dictionary.
    pub fn restart(&mut self) {
        self.0.restart();
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// Encodes and ends `message`, and passes all the output to `emit`.
pub(crate) fn encode_message(
    encoder: &mut stream::Encoder,
    mut message: &[u8],
    mut emit: impl FnMut(&[u8]),
) -> Result<(), Error> {
    loop {
        let is_end = message.is_empty();
        match is_end {
            true => encoder.end_message()?,
            false => message = &message[encoder.push(message)?..],
        }
        emit(encoder.output());
        encoder.consume(usize::MAX);
        if is_end {
            return Ok(());
        }
    }
}
