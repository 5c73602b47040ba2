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
use core::ops::ControlFlow;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::AsyncWrite;

use super::budget::Budget;
use super::receiver::work_since;
use super::sender::Sender;
use super::sink::{Shutdown, poll_write_some};
use crate::raw::{self, Status};
use crate::{Error, Limits, Options};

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
    sender: Sender,
}

impl<W: AsyncWrite + Unpin> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: W, options: Options) -> Self {
        Self { inner, sender: Sender::new(options) }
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
    /// Those of the writer, after which it can be called again, and those of [`raw::Encoder::finish`].
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.sender.poll_finish(&mut self.inner, cx)).await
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
        self.sender.raw.total_in()
    }

    /// The compressed bytes written.
    pub fn total_out(&self) -> u64 {
        self.sender.raw.total_out()
    }

    /// Starts a new stream into `inner` with the same options, and returns the old writer as it is.
    pub fn reset(&mut self, inner: W) -> W {
        self.sender.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: AsyncWrite + Unpin> AsyncWrite for Encoder<W> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, sender } = self.get_mut();
        sender.poll_write(inner, cx, buf)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, sender } = self.get_mut();
        sender.poll_flush(inner, cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, sender } = self.get_mut();
        sender.poll_shutdown(inner, cx)
    }
}

/// Decompresses what is written to it into `W`.
///
/// Each block goes to `W` as soon as it is whole. What `W` is not ready for waits for the next call,
/// so `flush` when the input pauses.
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
    raw: raw::Decoder,
    /// An error that came after input was taken, kept for the next call.
    deferred: Option<io::Error>,
    budget: Budget,
    shutdown: Shutdown,
}

impl<W: AsyncWrite + Unpin> Decoder<W> {
    /// A decoder with the default limits.
    pub fn new(inner: W) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: W, limits: Limits) -> Self {
        let raw = raw::Decoder::with_limits(limits);
        Self { inner, raw, deferred: None, budget: Budget::default(), shutdown: Shutdown::NotBegun }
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
    /// Those of the writer, after which it can be called again, and those of [`raw::Decoder::decode`]:
    /// `UnexpectedEof` if the stream is cut short.
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()> {
        self.raw.close();
        poll_fn(|cx| Pin::new(&mut *self).poll_flush(cx)).await
    }

    /// Writes some output or else decodes a frame. Breaks if the input so far allows neither.
    fn poll_step(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<ControlFlow<()>>> {
        let before = self.raw.total_in();
        if self.raw.output().is_empty() {
            let status = self.raw.decode()?;
            self.budget.spend(work_since(before, &self.raw));
            if status != Status::Decoded {
                return Poll::Ready(Ok(ControlFlow::Break(())));
            }
        } else {
            self.budget.spend(0);
        }
        if !self.raw.output().is_empty() {
            let count = ready!(poll_write_some(&mut self.inner, cx, self.raw.output()))?;
            self.raw.consume(count);
        }
        Poll::Ready(Ok(ControlFlow::Continue(())))
    }

    /// Decodes and writes all that the input so far allows.
    fn poll_drain(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.deferred.take().map_or(Ok(()), Err)?;
        loop {
            ready!(self.budget.poll_turn(cx));
            if ready!(self.poll_step(cx))?.is_break() {
                return Poll::Ready(Ok(()));
            }
        }
    }

    /// Drains as far as is possible without waiting or yielding.
    fn drain_now(&mut self, cx: &mut Context<'_>) -> io::Result<()> {
        const MORE: Poll<ControlFlow<()>> = Poll::Ready(ControlFlow::Continue(()));
        while !self.budget.is_spent() && self.poll_step(cx)? == MORE {}
        Ok(())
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
    /// are what followed its trailer, and `write` fails with [`Error::Finished`].
    pub fn unread(&self) -> &[u8] {
        self.raw.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.raw.total_in()
    }

    /// The bytes of content written.
    pub fn total_out(&self) -> u64 {
        self.raw.total_out()
    }

    /// Starts anew into `inner` with the same limits, and returns the old writer.
    pub fn reset(&mut self, inner: W) -> W {
        self.raw.reset();
        self.deferred = None;
        self.shutdown = Shutdown::NotBegun;
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: AsyncWrite + Unpin> AsyncWrite for Decoder<W> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        if buf.is_empty() {
            return Poll::Ready(Ok(0));
        }
        ready!(self.poll_drain(cx))?;
        Poll::Ready(match self.raw.push(buf) {
            0 => Err(Error::Finished.into()),
            count => {
                self.deferred = self.drain_now(cx).err();
                Ok(count)
            }
        })
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if self.shutdown.has_begun() {
            return Poll::Ready(Ok(()));
        }
        match ready!(self.poll_drain(cx)) {
            Err(error) if Error::from_io(&error).is_none() => return Poll::Ready(Err(error)),
            // The content before a fault in the stream is flushed before the fault is reported.
            drained => self.deferred = drained.err(),
        }
        ready!(Pin::new(&mut self.inner).poll_flush(cx))?;
        Poll::Ready(self.deferred.take().map_or(Ok(()), Err))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.raw.close();
        ready!(self.as_mut().poll_flush(cx))?;
        let Self { inner, shutdown, .. } = self.get_mut();
        shutdown.poll(inner, cx)
    }
}
