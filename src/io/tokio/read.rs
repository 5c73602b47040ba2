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

use super::direction::{Direction, complete_read, direct_room, put_some};
use crate::io::shared::{poll_compress, poll_content, poll_feed};
use crate::{Limits, Options, raw};

/// Reads content from `R` and yields it compressed, ending with the trailer when `R` ends.
///
/// When `R` is pending, the content read so far is flushed and yielded first. That makes
/// [files](super#files) larger. Any error from `R` can be retried, and none is taken for its end.
///
/// # Cancel safety
///
/// `read` and `fill_buf` are cancel safe: what they took from `R` stays in the encoder.
#[derive(Debug)]
pub struct Encoder<R> {
    inner: R,
    raw: raw::Encoder,
    direction: Direction,
}

impl<R: AsyncRead + Unpin> Encoder<R> {
    /// An encoder with the default options.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: R, options: Options) -> Self {
        Self { inner, raw: raw::Encoder::with_options(options), direction: Direction::default() }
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
        let Self { inner, raw, direction } = self.get_mut();
        ready!(direction.poll(inner, cx, |source| poll_compress(raw, source, false)))?;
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
    raw: raw::Decoder,
    direction: Direction,
}

impl<R: AsyncRead + Unpin> Decoder<R> {
    /// A decoder with the default limits.
    pub fn new(inner: R) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: R, limits: Limits) -> Self {
        Self { inner, raw: raw::Decoder::with_limits(limits), direction: Direction::default() }
    }

    /// Decodes until there is output or the input has ended. Returns how much went straight into
    /// `direct`.
    fn poll_advance(&mut self, cx: &mut Context<'_>, direct: &mut [u8]) -> Poll<io::Result<usize>> {
        let Self { inner, raw, direction } = self;
        direction.poll(inner, cx, |source| poll_content(raw, direct, source, poll_feed))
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
        self.raw.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.raw.total_in()
    }

    /// The bytes of content yielded.
    pub fn total_out(&self) -> u64 {
        self.raw.total_out()
    }

    /// Starts anew on `inner` with the same limits, and returns the old source.
    pub fn reset(&mut self, inner: R) -> R {
        self.raw.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<R: AsyncRead + Unpin> AsyncBufRead for Decoder<R> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.get_mut();
        this.poll_advance(cx, &mut []).map_ok(|_| this.raw.output())
    }

    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.raw.consume(count);
    }
}

impl<R: AsyncRead + Unpin> AsyncRead for Decoder<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() > 0 {
            let direct = ready!(self.poll_advance(cx, direct_room(buf)))?;
            complete_read(buf, direct, &mut self.raw);
        }
        Poll::Ready(Ok(()))
    }
}
