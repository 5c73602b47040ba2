//! Adapters that compress or decompress what is written through them.
//!
//! ```
//! use huffpipe::tokio::write::{Decoder, Encoder};
//! use tokio::io::AsyncWriteExt;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let mut encoder = Encoder::new(Decoder::new(Vec::new()));
//! encoder.write_all(b"there and back").await?;
//! assert_eq!(encoder.finish().await?.finish().await?, b"there and back");
//! # Ok(())
//! # }
//! ```

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, IoSlice};

use tokio::io::AsyncWrite;

use super::direction::Direction;
use crate::io::shared::{PollWrite, Writer};
use crate::{Limits, Options, raw};

/// Compresses what is written to it into `W`.
///
/// End the stream with [`finish`](Self::finish), which leaves `W` open, or with `shutdown`, which
/// shuts it down as well. Dropping the encoder writes nothing, so that an aborted stream never looks
/// whole. After `flush`, the peer can decode everything written so far. Any error from `W` can be
/// retried; a `write` that failed took nothing.
///
/// # Cancel safety
///
/// `write`, `flush` and `shutdown` are cancel safe. A cancelled `write` took nothing, and the next
/// call sends what a cancelled `flush` did not. After a cancelled `shutdown` the encoder takes no
/// more content; call it again.
#[derive(Debug)]
pub struct Encoder<W> {
    inner: W,
    writer: Writer<raw::Encoder>,
    direction: Direction,
}

impl<W: AsyncWrite + Unpin> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: W, options: Options) -> Self {
        Self {
            inner,
            writer: Writer::new(raw::Encoder::with_options(options)),
            direction: Direction::default(),
        }
    }

    /// Writes what is left and the trailer, flushes the writer and returns it, still open.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the writer when it fails.
    ///
    /// # Cancel safety
    ///
    /// Not cancel safe: the future owns the encoder, and dropping it leaves the stream cut short.
    pub async fn finish(mut self) -> io::Result<W> {
        self.try_finish().await?;
        Ok(self.inner)
    }

    /// Writes what is left and the trailer, and flushes the writer. However often it is called, the
    /// stream gets one trailer.
    ///
    /// # Errors
    ///
    /// Those of the writer, after which it can be called again, and those of
    /// [`raw::Encoder::finish`](crate::raw::Encoder::finish).
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()> {
        let Self { inner, writer, direction } = self;
        poll_fn(|cx| direction.poll(inner, cx, |sink| writer.poll_finish(sink))).await
    }
}

impl<W> Encoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The writer. Writing to it directly damages the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }

    /// Returns the writer without finishing the stream, and drops what was not flushed.
    pub fn into_inner(self) -> W {
        self.inner
    }

    /// The bytes of content taken.
    pub fn total_in(&self) -> u64 {
        self.writer.filter.total_in()
    }

    /// The compressed bytes written.
    pub fn total_out(&self) -> u64 {
        self.writer.filter.total_out()
    }

    /// Starts a new stream into `inner` with the same options, and returns the old writer as it is.
    pub fn reset(&mut self, inner: W) -> W {
        self.writer.reset(raw::Encoder::reset);
        self.direction.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: AsyncWrite + Unpin> AsyncWrite for Encoder<W> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| writer.poll_write(sink, buf))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| writer.poll_write_vectored(sink, bufs))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| writer.poll_flush(sink))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| {
            ready!(writer.poll_finish(sink))?;
            sink.poll_shutdown()
        })
    }
}

/// Decompresses what is written to it into `W`.
///
/// A `write` passes whole blocks on until `W` is pending or the task has had its
/// [turn](super#fairness). The rest waits for the next call even if `W` is ready, so `flush` when
/// the input pauses.
///
/// Only [`finish`](Self::finish) and `shutdown` can tell that the stream was cut short; `shutdown`
/// then leaves `W` open, so that its content does not look whole. A `write` that failed took
/// nothing, so a fault in the bytes that one call took is reported by the next.
///
/// # Cancel safety
///
/// `write`, `flush` and `shutdown` are cancel safe. A cancelled `write` took nothing, and the next
/// call delivers what a cancelled `flush` did not. After a cancelled `shutdown` the decoder takes no
/// more input; call it again.
#[derive(Debug)]
pub struct Decoder<W> {
    inner: W,
    writer: Writer<raw::Decoder>,
    direction: Direction,
}

impl<W: AsyncWrite + Unpin> Decoder<W> {
    /// A decoder with the default limits.
    pub fn new(inner: W) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: W, limits: Limits) -> Self {
        Self {
            inner,
            writer: Writer::new(raw::Decoder::with_limits(limits)),
            direction: Direction::default(),
        }
    }

    /// Ends the input, writes what is left, flushes the writer and returns it, still open.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the writer when it fails.
    ///
    /// # Cancel safety
    ///
    /// Not cancel safe: the future owns the decoder, and dropping it loses what was not written yet.
    pub async fn finish(mut self) -> io::Result<W> {
        self.try_finish().await?;
        Ok(self.inner)
    }

    /// Ends the input, writes what is left and flushes the writer.
    ///
    /// # Errors
    ///
    /// Those of the writer, after which it can be called again, and those of
    /// [`raw::Decoder::decode`](crate::raw::Decoder::decode): `UnexpectedEof` if the stream is cut
    /// short.
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()> {
        let Self { inner, writer, direction } = self;
        poll_fn(|cx| direction.poll(inner, cx, |sink| writer.poll_finish(sink))).await
    }
}

impl<W> Decoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The writer.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }

    /// Returns the writer without checking that the stream is whole.
    pub fn into_inner(self) -> W {
        self.inner
    }

    /// Bytes taken and not decoded. Once a [single stream](Limits::single_stream) has ended, these
    /// are what followed its trailer, and `write` fails with
    /// [`Error::Finished`](crate::Error::Finished).
    pub fn unread(&self) -> &[u8] {
        self.writer.filter.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.writer.filter.total_in()
    }

    /// The bytes of content written.
    pub fn total_out(&self) -> u64 {
        self.writer.filter.total_out()
    }

    /// Starts anew into `inner` with the same limits, and returns the old writer.
    pub fn reset(&mut self, inner: W) -> W {
        self.writer.reset(raw::Decoder::reset);
        self.direction.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: AsyncWrite + Unpin> AsyncWrite for Decoder<W> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| writer.poll_write(sink, buf))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| writer.poll_write_vectored(sink, bufs))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| writer.poll_flush(sink))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, writer, direction } = self.get_mut();
        direction.poll(inner, cx, |sink| {
            ready!(writer.poll_finish(sink))?;
            sink.poll_shutdown()
        })
    }
}
