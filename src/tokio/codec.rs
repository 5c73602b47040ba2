//! Messages that keep their boundaries.

use std::io;
use std::vec::Vec;

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec;

use crate::raw::{self, Status};
use crate::{Error, Limits, Options};

const DEFAULT_MAX_MESSAGE: usize = 8 << 20;

/// Sends and receives messages through tokio-util's `Framed`, `FramedRead` or `FramedWrite`.
///
/// Each message arrives whole, whether it is empty or longer than a block, and is compressed with
/// what earlier ones taught. The wire is an ordinary stream, which any decoder turns into the
/// messages joined together. If a stream ends with content that no message end follows, that is its
/// last message.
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
    max_message: usize,
    /// The blocks so far of the message that is being received.
    message: Vec<u8>,
    /// Set once a message was refused, since the next would begin in the middle of it.
    refusal: Option<Error>,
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
            encoder: raw::Encoder::with_options(options),
            decoder: raw::Decoder::with_limits(limits.recover(false)),
            max_message: DEFAULT_MAX_MESSAGE,
            message: Vec::new(),
            refusal: None,
        }
    }

    /// Refuses messages above `bytes` with [`Error::MessageLimit`]. The default is 8 MiB.
    ///
    /// A refusal to send leaves the link usable. A refusal to receive comes before more than `bytes`
    /// are gathered, and is final.
    #[must_use]
    pub fn max_message(self, bytes: usize) -> Self {
        Self { max_message: bytes, ..self }
    }

    /// Ends the outgoing stream, and returns the bytes to send after its last message. A second call
    /// returns none. Receiving goes on.
    ///
    /// # Errors
    ///
    /// Those of [`raw::Encoder::finish`].
    pub fn finish(&mut self) -> io::Result<Bytes> {
        let mut trailer = BytesMut::new();
        self.encoder.finish()?;
        self.move_output(&mut trailer);
        Ok(trailer.freeze())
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
        (self.message, self.refusal) = (Vec::new(), None);
    }

    fn move_output(&mut self, wire: &mut BytesMut) {
        wire.extend_from_slice(self.encoder.output());
        self.encoder.consume(usize::MAX);
    }

    fn too_long(&self, offset: u64) -> Error {
        Error::MessageLimit { offset, limit: self.max_message as u64 }
    }

    /// The next message, if `wire` completes one. `is_last` says that nothing follows `wire`.
    fn receive(&mut self, wire: &mut BytesMut, is_last: bool) -> Result<Option<Bytes>, Error> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        loop {
            match self.decoder.decode()? {
                Status::Decoded => {
                    self.gather()?;
                    if self.decoder.ends_message() {
                        break;
                    }
                }
                Status::NeedsInput if !wire.is_empty() => wire.advance(self.decoder.push(wire)),
                Status::NeedsInput if is_last => self.decoder.close(),
                Status::NeedsInput => return Ok(None),
                Status::Ended if !self.message.is_empty() => break,
                Status::Ended if wire.is_empty() && self.unread().is_empty() => return Ok(None),
                // `None` would make `Framed` read on, into a buffer that nothing empties.
                Status::Ended => return Err(Error::Finished),
            }
        }
        Ok(Some(core::mem::take(&mut self.message).into()))
    }

    /// Adds the block that was just decoded to the message.
    fn gather(&mut self) -> Result<(), Error> {
        let content = self.decoder.output();
        if content.len() > self.max_message.saturating_sub(self.message.len()) {
            self.message = Vec::new();
            return Err(self.refusal.insert(self.too_long(self.decoder.total_in())).clone());
        }
        self.message.extend_from_slice(content);
        self.decoder.consume(usize::MAX);
        Ok(())
    }
}

impl Default for MessageCodec {
    fn default() -> Self {
        Self::new()
    }
}

impl codec::Encoder<Bytes> for MessageCodec {
    type Error = io::Error;

    fn encode(&mut self, mut message: Bytes, wire: &mut BytesMut) -> io::Result<()> {
        if message.len() > self.max_message {
            return Err(self.too_long(self.encoder.total_in()).into());
        }
        while !message.is_empty() {
            message.advance(self.encoder.push(&message)?);
            self.move_output(wire);
        }
        self.encoder.end_message()?;
        self.move_output(wire);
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
