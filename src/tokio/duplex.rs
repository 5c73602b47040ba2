//! Both directions of one connection.

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll};
use std::io;

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::receiver::Receiver;
use super::sender::Sender;
use crate::{Limits, Options};

/// Compresses what is written to a connection and decompresses what is read from it.
///
/// Each direction is a stream of its own, and neither waits for the other: writing is as with
/// [`write::Encoder`](super::write::Encoder) and reading as with
/// [`read::Decoder`](super::read::Decoder). So `flush` before waiting for an answer, and end with
/// `shutdown`, which sends the trailer and closes the sending direction only. Without a trailer,
/// the peer reads `UnexpectedEof`. `tokio::io::split` gives the directions to two tasks.
///
/// ```
/// use huffpipe::tokio::Duplex;
/// use tokio::io::{AsyncBufReadExt, AsyncWriteExt};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// let (near, far) = tokio::io::duplex(1024);
/// let (mut near, mut far) = (Duplex::new(near), Duplex::new(far));
/// near.write_all(b"ping\n").await?;
/// near.flush().await?;
///
/// let mut line = String::new();
/// far.read_line(&mut line).await?;
/// assert_eq!(line, "ping\n");
/// # Ok(())
/// # }
/// ```
///
/// # Cancel safety
///
/// `read`, `fill_buf`, `write`, `flush` and `shutdown` are cancel safe. After a cancelled `shutdown`
/// no more content is taken; call it again.
#[derive(Debug)]
pub struct Duplex<S> {
    inner: S,
    sender: Sender,
    receiver: Receiver,
}

impl<S: AsyncRead + AsyncWrite + Unpin> Duplex<S> {
    /// A link that sends with [`Options::link`] and receives with the default limits.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, Options::link())
    }

    /// A link that sends with the given options. The peer's need not be the same.
    pub fn with_options(inner: S, options: Options) -> Self {
        Self::with_options_and_limits(inner, options, Limits::default())
    }

    /// A link that sends with `options` and receives within `limits`.
    pub fn with_options_and_limits(inner: S, options: Options, limits: Limits) -> Self {
        Self { inner, sender: Sender::new(options), receiver: Receiver::new(limits) }
    }

    /// Sends what is left and the trailer, and leaves the connection open. The peer sees the end at
    /// once only if it reads a [single stream](Limits::single_stream).
    ///
    /// # Errors
    ///
    /// As for [`write::Encoder::try_finish`](super::write::Encoder::try_finish).
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.sender.poll_finish(&mut self.inner, cx)).await
    }

    /// As [`try_finish`](Self::try_finish), and returns the connection. Whatever was received and
    /// not yet read is dropped.
    ///
    /// # Errors
    ///
    /// As for `try_finish`, which keeps the connection when it fails.
    ///
    /// # Cancel safety
    ///
    /// Not cancel safe: the future owns the link, and dropping it leaves the stream cut short.
    pub async fn finish(mut self) -> io::Result<S> {
        self.try_finish().await.map(|()| self.inner)
    }
}

impl<S> Duplex<S> {
    /// The connection.
    pub fn get_ref(&self) -> &S {
        &self.inner
    }

    /// The connection. Reading or writing it directly damages the streams.
    pub fn get_mut(&mut self) -> &mut S {
        &mut self.inner
    }

    /// Returns the connection, and drops what was not flushed or not read.
    pub fn into_inner(self) -> S {
        self.inner
    }

    /// Bytes received and not decoded. Once a [single stream](Limits::single_stream) has ended,
    /// these are what followed its trailer.
    pub fn unread(&self) -> &[u8] {
        self.receiver.raw.unread()
    }

    /// The compressed bytes received and decoded.
    pub fn total_in(&self) -> u64 {
        self.receiver.raw.total_in()
    }

    /// The compressed bytes sent.
    pub fn total_out(&self) -> u64 {
        self.sender.raw.total_out()
    }

    /// Starts anew on `inner` with the same options and limits, and returns the old connection as it
    /// is.
    pub fn reset(&mut self, inner: S) -> S {
        self.sender.reset();
        self.receiver.raw.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<S: AsyncRead + Unpin> AsyncBufRead for Duplex<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let Self { inner, receiver, .. } = self.get_mut();
        receiver.poll_fill_buf(inner, cx)
    }

    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.receiver.raw.consume(count);
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Duplex<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { inner, receiver, .. } = self.get_mut();
        receiver.poll_read(inner, cx, buf)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Duplex<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, sender, .. } = self.get_mut();
        sender.poll_write(inner, cx, buf)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, sender, .. } = self.get_mut();
        sender.poll_flush(inner, cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, sender, .. } = self.get_mut();
        sender.poll_shutdown(inner, cx)
    }
}
