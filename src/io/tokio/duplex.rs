//! Both directions of one connection.

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind, IoSlice};

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::polled::{Direction, complete_read, direct_room};
use super::waiter::Waiter;
use crate::io::shared::{End, Link, Pace};
use crate::raw::Status;
use crate::{Limits, Options};

/// Compresses what is written to a connection and decompresses what is read from it.
///
/// Each direction is a stream of its own, and neither waits for the other: writing is as with
/// [`write::Encoder`](super::write::Encoder) and reading as with
/// [`read::Decoder`](super::read::Decoder). So `flush` before waiting for an answer, and end with
/// [`close`](Self::close). Without a trailer, the peer reads `UnexpectedEof`. `tokio::io::split`
/// gives the directions to two tasks.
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
/// tokio::try_join!(near.close(), far.close())?;
/// # Ok(())
/// # }
/// ```
///
/// # Shutting down
///
/// `shutdown` sends the trailer and closes the sending direction only. Read to the end afterwards,
/// or call `close`, before the link is dropped.
///
/// A peer that has all it wants may leave without waiting for our trailer. So `shutdown` succeeds
/// although the peer has left, if all content had been flushed before and the peer's stream ends
/// cleanly. To see that, it reads on as far as the trailer or the next content; it drops none, and
/// leaves the report on the rest to whoever reads it. Likewise, a reset after both trailers is a
/// clean end. As on a plain socket, no call shows that the peer has read what was sent: TCP takes a
/// first write even for a peer that has left.
///
/// # Cancel safety
///
/// `read`, `fill_buf`, `write`, `flush` and `shutdown` are cancel safe. After a cancelled `shutdown`
/// no more content is taken; call it again.
#[derive(Debug)]
pub struct Duplex<S> {
    inner: S,
    pub(super) link: Link,
    sending: Direction,
    receiving: Direction,
    /// The tasks that wait for input: to read it, and to judge an ending that was refused.
    reader: Waiter,
    finisher: Waiter,
    /// Always `Self::poll_verdict`. Shutting down may read, and yet needs no `AsyncRead` bound.
    poll_verdict: fn(&mut Self, &mut Context<'_>) -> Poll<io::Result<()>>,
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
        let (sending, receiving, reader, finisher) = Default::default();
        let (link, poll_verdict) = (Link::new(options, limits), Self::poll_verdict);
        Self { inner, link, sending, receiving, reader, finisher, poll_verdict }
    }

    /// Shuts down, and then waits for the peer's trailer. Content that has not been read is dropped,
    /// and counts towards [`Limits::max_output`].
    ///
    /// A socket that is dropped with unread bytes resets its connection, which destroys what the
    /// peer has not yet received. A trailer is such bytes, even after all content has been read.
    /// `close` takes it, and whatever has arrived behind it, such as the closing alert of TLS.
    ///
    /// A peer can keep this waiting, so put a timeout around it. If the peer only reads and never
    /// sends a stream, `shutdown` is enough.
    ///
    /// # Errors
    ///
    /// Those of `shutdown` and of reading: `UnexpectedEof` if the peer leaves without a trailer.
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn close(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.poll_close(cx)).await
    }

    /// Sends what is left and the trailer, and leaves the connection open. The peer sees the end at
    /// once only if it reads a [single stream](Limits::single_stream).
    ///
    /// # Errors
    ///
    /// As for [`write::Encoder::try_finish`](super::write::Encoder::try_finish), except that a peer
    /// [may have left](Self#shutting-down).
    ///
    /// # Cancel safety
    ///
    /// Cancel safe: the next call goes on where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.poll_end(cx, End::Trailer)).await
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

    fn poll_close(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let sent = self.poll_end(cx, End::Shutdown)?;
        let mut source = self.receiving.lend(&mut self.inner, cx);
        if sent.is_pending() {
            // The peer may be closing too, and waiting for room as we are.
            self.link.discard_meanwhile(&mut source);
            return Poll::Pending;
        }
        loop {
            ready!(self.link.poll_discard(&mut source))?;
            ready!(source.poll_turn());
            match self.link.poll_frame(&mut source) {
                Poll::Ready(Ok(Status::Decoded)) => {}
                // TLS says so of a peer that sent no closing alert. The trailer has done that job.
                Poll::Ready(Err(error))
                    if error.kind() == ErrorKind::UnexpectedEof && self.link.is_at_rest() =>
                {
                    return Poll::Ready(Ok(()));
                }
                Poll::Ready(end) => return Poll::Ready(end.map(drop)),
                Poll::Pending if self.link.is_at_rest() => return Poll::Ready(Ok(())),
                Poll::Pending => return Poll::Pending,
            }
        }
    }
}

impl<S: AsyncWrite + Unpin> Duplex<S> {
    fn poll_end(&mut self, cx: &mut Context<'_>, end: End) -> Poll<io::Result<()>> {
        ready!(self.link.poll_end(&mut self.sending.lend(&mut self.inner, cx), end))?;
        if self.link.is_in_doubt() { (self.poll_verdict)(self, cx) } else { Poll::Ready(Ok(())) }
    }

    pub(super) fn poll_end_message(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.link.poll_end_message(&mut self.sending.lend(&mut self.inner, cx))
    }
}

impl<S: AsyncRead + Unpin> Duplex<S> {
    /// Decodes until there is output or the input has ended. Returns how much went straight into
    /// `direct`.
    fn poll_advance(&mut self, cx: &mut Context<'_>, direct: &mut [u8]) -> Poll<io::Result<usize>> {
        let Self { inner, link, receiving, reader, finisher, .. } = self;
        let poll = |cx: &mut Context<'_>| link.poll_content(&mut receiving.lend(inner, cx), direct);
        reader.poll_beside(finisher, cx, poll)
    }

    fn poll_verdict(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, link, sending, reader, finisher, .. } = self;
        finisher.poll_beside(reader, cx, |cx| link.poll_verdict(&mut sending.lend(inner, cx)))
    }

    pub(super) fn poll_frame(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<Status>> {
        let Self { inner, link, receiving, reader, finisher, .. } = self;
        reader.poll_beside(finisher, cx, |cx| link.poll_frame(&mut receiving.lend(inner, cx)))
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
        self.link.decoder.unread()
    }

    /// The compressed bytes received and decoded.
    pub fn total_in(&self) -> u64 {
        self.link.decoder.total_in()
    }

    /// The compressed bytes sent.
    pub fn total_out(&self) -> u64 {
        self.link.sender.raw.total_out()
    }

    /// Starts anew on `inner` with the same options and limits, and returns the old connection as it
    /// is.
    pub fn reset(&mut self, inner: S) -> S {
        self.link.reset();
        self.sending.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<S: AsyncRead + Unpin> AsyncBufRead for Duplex<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.get_mut();
        this.poll_advance(cx, &mut []).map_ok(|_| this.link.decoder.output())
    }

    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.link.decoder.consume(count);
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Duplex<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() > 0 {
            let direct = ready!(self.poll_advance(cx, direct_room(buf)))?;
            complete_read(buf, direct, &mut self.link.decoder);
        }
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Duplex<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, link, sending, .. } = self.get_mut();
        link.poll_write(&mut sending.lend(inner, cx), buf)
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Self { inner, link, sending, .. } = self.get_mut();
        link.poll_write_vectored(&mut sending.lend(inner, cx), bufs)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, link, sending, .. } = self.get_mut();
        link.poll_flush(&mut sending.lend(inner, cx))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_mut().poll_end(cx, End::Shutdown)
    }
}
