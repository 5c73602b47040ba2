//! Messages that keep their boundaries.

use std::io;

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec;

use super::assembler::Assembler;
use crate::message::encode_message;
use crate::raw::{self, Status};
use crate::{Error, Limits, Options};

/// A write buffer that a message has filled beyond this is given up once it has been sent. It is
/// twice the size at which `Framed` flushes, so that a run of small messages keeps its buffer.
const KEPT_WIRE: usize = 16 << 10;

/// Sends and receives messages through tokio-util's `Framed`, `FramedRead` or `FramedWrite`.
/// [`Messages`](super::Messages) does the same with less to get wrong.
///
/// Each message arrives whole, whether it is empty or longer than a block, and is compressed with
/// what earlier ones taught. The wire is an ordinary stream, which any decoder turns into the
/// messages joined together. If a stream ends with content that no message end follows, that is a
/// message of its own.
///
/// `Framed` does not tell its codec that it closes, so add the trailer from
/// [`finish`](Self::finish) first. Without it the peer reads `UnexpectedEof`.
///
/// ```
/// use futures_util::{SinkExt, TryStreamExt};
/// use huffpipe::tokio::MessageCodec;
/// use tokio_util::codec::Framed;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// let (near, far) = tokio::io::duplex(1024);
/// let mut near = Framed::new(near, MessageCodec::new());
/// near.send("hello".into()).await?;
///
/// let trailer = near.codec_mut().finish()?;
/// near.write_buffer_mut().extend_from_slice(&trailer);
/// near.close().await?;
///
/// let received: Vec<_> = Framed::new(far, MessageCodec::new()).try_collect().await?;
/// assert_eq!(received, ["hello"]);
/// # Ok(())
/// # }
/// ```
///
/// After an error in decoding, the codec keeps failing. `Framed` itself follows an error with one
/// `None`, which is no clean end.
///
/// The write buffer is `Framed`'s. If a large message has made it grow, the codec can give that
/// memory back only with the next message that it sends.
///
/// # Cancel safety
///
/// The codec never waits, so this is `Framed`'s: `next`, `flush` and `close` are cancel safe. A
/// cancelled `send` has queued its message either whole or not at all, and does not say which; where
/// that matters, `feed` and then `flush`, as a cancelled `feed` has queued nothing.
///
/// Nor can a codec yield. It codes one message in one go, so
/// [`max_message`](Self::max_message) also bounds how long a call takes.
#[derive(Debug)]
pub struct MessageCodec {
    encoder: raw::Encoder,
    decoder: raw::Decoder,
    assembler: Assembler,
    /// Whether a message has made the write buffer grow beyond `KEPT_WIRE`.
    has_grown_wire: bool,
}

impl MessageCodec {
    /// A codec that sends with [`Options::link`] and receives with the default limits.
    pub fn new() -> Self {
        Self::with_options(Options::link())
    }

    /// A codec that sends with the given options. The peer's need not be the same.
    pub fn with_options(options: Options) -> Self {
        Self::with_options_and_limits(options, Limits::default())
    }

    /// A codec that sends with `options` and receives within `limits`. It ignores
    /// [`Limits::recover`], because a gap would leave parts of messages that look whole.
    pub fn with_options_and_limits(options: Options, limits: Limits) -> Self {
        Self {
            assembler: Assembler::new(&limits),
            encoder: raw::Encoder::with_options(options.without_index()),
            decoder: raw::Decoder::with_limits(limits.for_messages()),
            has_grown_wire: false,
        }
    }

    /// Refuses messages above `bytes` with [`Error::MessageLimit`]. The default is 8 MiB.
    ///
    /// A refusal to send leaves the link usable. A refusal to receive comes before more than `bytes`
    /// are gathered, and is final. [`Limits::max_message`] sets the bound for receiving alone, except
    /// that one above the default also holds for sending.
    #[must_use]
    pub fn max_message(mut self, bytes: usize) -> Self {
        self.assembler.set_max_message(&mut self.decoder, bytes);
        self
    }

    /// Ends the outgoing stream, and returns the bytes to send after its last message. A second call
    /// returns none. Receiving goes on.
    ///
    /// # Errors
    ///
    /// Those of [`raw::Encoder::finish`].
    pub fn finish(&mut self) -> io::Result<Bytes> {
        self.encoder.finish()?;
        let trailer = Bytes::copy_from_slice(self.encoder.output());
        self.encoder.consume(trailer.len());
        Ok(trailer)
    }

    /// Bytes taken from the read buffer and not decoded. What follows a
    /// [single stream](Limits::single_stream) gives [`Error::Finished`], and is these bytes and then
    /// the read buffer's.
    pub fn unread(&self) -> &[u8] {
        self.decoder.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.decoder.total_in()
    }

    /// The compressed bytes produced.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    /// Starts anew in both directions, with the same settings.
    pub fn reset(&mut self) {
        self.encoder.reset();
        self.decoder.reset();
        self.assembler.partial.clear();
    }

    /// The next message, if `wire` completes one. `is_last` says that nothing follows `wire`.
    fn receive(&mut self, wire: &mut BytesMut, is_last: bool) -> Result<Option<Bytes>, Error> {
        loop {
            let status = self.decoder.decode()?;
            if let Some(message) = self.assembler.gather(&mut self.decoder) {
                return Ok(Some(message));
            }
            match status {
                Status::Decoded => {}
                Status::NeedsInput if !wire.is_empty() => wire.advance(self.decoder.push(wire)),
                Status::NeedsInput if is_last => self.decoder.close(),
                Status::NeedsInput => return Ok(None),
                Status::Ended if wire.is_empty() && self.unread().is_empty() => return Ok(None),
                // `None` would make `Framed` read on, into a buffer that nothing empties.
                Status::Ended => return Err(Error::Finished),
            }
        }
    }
}

impl Default for MessageCodec {
    fn default() -> Self {
        Self::new()
    }
}

impl codec::Encoder<Bytes> for MessageCodec {
    type Error = io::Error;

    fn encode(&mut self, message: Bytes, wire: &mut BytesMut) -> io::Result<()> {
        self.assembler.admit(&mut self.encoder, message.len())?;
        if self.has_grown_wire && wire.is_empty() {
            (*wire, self.has_grown_wire) = (BytesMut::new(), false);
        }
        encode_message(&mut self.encoder, &message, |bytes| wire.extend_from_slice(bytes))?;
        self.has_grown_wire |= wire.len() > KEPT_WIRE;
        Ok(())
    }
}

impl codec::Decoder for MessageCodec {
    type Item = Bytes;
    type Error = io::Error;

    fn decode(&mut self, wire: &mut BytesMut) -> io::Result<Option<Bytes>> {
        Ok(self.receive(wire, false)?)
    }

    fn decode_eof(&mut self, wire: &mut BytesMut) -> io::Result<Option<Bytes>> {
        Ok(self.receive(wire, true)?)
    }
}
