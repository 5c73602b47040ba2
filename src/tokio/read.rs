//! Adapters that compress or decompress what is read through them.
//!
//! ```
//! use huffpipe::tokio::read::{Decoder, Encoder};
//! use tokio::io::AsyncReadExt;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let mut text = String::new();
//! Decoder::new(Encoder::new(&b"there and back"[..])).read_to_string(&mut text).await?;
//! assert_eq!(text, "there and back");
//! # Ok(())
//! # }
//! ```

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

use super::budget::Budget;
use super::receiver::{Receiver, poll_read_into, put_some};
use crate::{Limits, Options, raw};

/// Reads content from `R` and yields it compressed, ending with the trailer when `R` ends.
///
/// When `R` is pending, the content read so far is flushed and yielded first. A `tokio::fs::File` is
/// pending before every read, so files come out smaller through a
/// [`write::Encoder`](super::write::Encoder). Any error from `R` can be retried, and none is taken
/// for its end.
///
/// # Cancel safety
///
/// `read` and `fill_buf` are cancel safe: what they took from `R` stays in the encoder.
#[derive(Debug)]
pub struct Encoder<R> {
    inner: R,
    raw: raw::Encoder,
    budget: Budget,
}

impl<R: AsyncRead + Unpin> Encoder<R> {
    /// An encoder with the default options.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: R, options: Options) -> Self {
        Self { inner, raw: raw::Encoder::with_options(options), budget: Budget::default() }
    }
}

impl<R> Encoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. What is read from it directly is missing from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// Returns the source, and drops whatever was read from it and not yet yielded.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// The bytes of content read from the source.
    pub fn total_in(&self) -> u64 {
        self.raw.total_in()
    }

    /// The compressed bytes yielded.
    pub fn total_out(&self) -> u64 {
        self.raw.total_out()
    }

    /// Starts a new stream from `inner` with the same options, and returns the old source.
    pub fn reset(&mut self, inner: R) -> R {
        self.raw.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<R: AsyncRead + Unpin> AsyncBufRead for Encoder<R> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let Self { inner, raw, budget } = self.get_mut();
        while raw.output().is_empty() && !raw.is_finished() {
            ready!(budget.poll_turn(cx));
            match poll_read_into(inner, cx, raw.space()?)? {
                Poll::Ready(0) => raw.finish()?,
                Poll::Ready(count) => {
                    raw.commit(count)?;
                    budget.spend(count);
                }
                Poll::Pending => {
                    raw.flush()?;
                    if raw.output().is_empty() {
                        return Poll::Pending;
                    }
                }
            }
        }
        Poll::Ready(Ok(raw.output()))
    }

    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.raw.consume(count);
    }
}

impl<R: AsyncRead + Unpin> AsyncRead for Encoder<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() > 0 {
            let count = put_some(buf, ready!(self.as_mut().poll_fill_buf(cx))?);
            self.consume(count);
        }
        Poll::Ready(Ok(()))
    }
}

/// Reads streams from `R` and yields their content.
///
/// It buffers its input, and reads `R` only when it holds nothing that it could decode. Any error
/// from `R` can be retried.
///
/// # Cancel safety
///
/// `read` and `fill_buf` are cancel safe: what they took from `R` stays in the decoder.
#[derive(Debug)]
pub struct Decoder<R> {
    inner: R,
    receiver: Receiver,
}

impl<R: AsyncRead + Unpin> Decoder<R> {
    /// A decoder with the default limits.
    pub fn new(inner: R) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: R, limits: Limits) -> Self {
        Self { inner, receiver: Receiver::new(limits) }
    }
}

impl<R> Decoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. Reading from it directly damages the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// Returns the source, and drops the [`unread`](Self::unread) bytes.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// Bytes read from the source and not decoded. Once a [single stream](Limits::single_stream) has
    /// ended, these are what followed its trailer.
    pub fn unread(&self) -> &[u8] {
        self.receiver.raw.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.receiver.raw.total_in()
    }

    /// The bytes of content yielded.
    pub fn total_out(&self) -> u64 {
        self.receiver.raw.total_out()
    }

    /// Starts anew on `inner` with the same limits, and returns the old source.
    pub fn reset(&mut self, inner: R) -> R {
        self.receiver.raw.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<R: AsyncRead + Unpin> AsyncBufRead for Decoder<R> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let Self { inner, receiver } = self.get_mut();
        receiver.poll_fill_buf(inner, cx)
    }

    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.receiver.raw.consume(count);
    }
}

impl<R: AsyncRead + Unpin> AsyncRead for Decoder<R> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { inner, receiver } = self.get_mut();
        receiver.poll_read(inner, cx, buf)
    }
}
