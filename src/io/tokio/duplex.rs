//! Both directions of one connection.

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, IoSlice};

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::direction::{AsyncPeer, Direction, complete_read, direct_room};
use super::linger::Linger;
use super::waiter::Waiter;
use crate::io::shared::{End, Link};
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
/// clean end, and so is TLS that ends after the peer's trailer without a closing alert. As on a plain
/// socket, no call shows that the peer has read what was sent: TCP takes a first write even for a
/// peer that has left.
///
/// # Cancel safety
///
/// `read`, `fill_buf`, `write`, `flush` and `shutdown` are cancel safe. After a cancelled `shutdown`
/// no more content is taken; call it again.
#[derive(Debug)]
pub struct Duplex<S> {
    inner: S,
    pub(super) link: Link,
    pub(super) sending: Direction,
    receiving: Direction,
    /// The tasks that wait for input: to read it, and to judge an ending that was refused.
    reader: Waiter,
    finisher: Waiter,
    linger: Linger,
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
        let (sending, receiving, reader, finisher, linger) = Default::default();
        let (link, poll_verdict) = (Link::new(options, limits), Self::poll_verdict);
        Self { inner, link, sending, receiving, reader, finisher, linger, poll_verdict }
    }

    /// Shuts down, waits for the peer's trailer, and then up to 2 seconds for the connection's end.
    /// Content that has not been read is dropped, and counts towards [`Limits::max_output`].
    ///
    /// A socket that is dropped with unread bytes, or before the last have come, resets its
    /// connection, which destroys what the peer has not yet received. A trailer is such bytes, even
    /// after all content has been read, and so is the closing alert of TLS behind it.
    ///
    /// A peer can withhold its trailer, so put a timeout around this. With one that only reads and
    /// never sends a stream, call `shutdown` and then read the [connection](Self::get_mut) to its
    /// end: TLS 1.3 sends session tickets even so.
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
        let Self { inner, link, receiving, linger, .. } = self;
        receiving.poll(inner, cx, |source| {
            if sent.is_pending() {
                // The peer may be closing too, and waiting for room as we are.
                link.discard_meanwhile(source);
                return Poll::Pending;
            }
            match link.poll_discard_to_end(source) {
                Poll::Pending if link.is_between_streams() => linger.poll(source.cx).map(Ok),
                polled => polled,
            }
        })
    }
}

impl<S: AsyncWrite + Unpin> Duplex<S> {
    fn poll_end(&mut self, cx: &mut Context<'_>, end: End) -> Poll<io::Result<()>> {
        ready!(self.poll_send(cx, |link, sink| link.poll_end(sink, end)))?;
        if self.link.is_in_doubt() { (self.poll_verdict)(self, cx) } else { Poll::Ready(Ok(())) }
    }

    /// Makes a `call` in the sending direction.
    pub(super) fn poll_send<T>(
        &mut self,
        cx: &mut Context<'_>,
        call: impl FnOnce(&mut Link, &mut AsyncPeer<'_, '_, S>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        self.sending.poll(&mut self.inner, cx, |sink| call(&mut self.link, sink))
    }
}

impl<S: AsyncRead + Unpin> Duplex<S> {
    /// Makes a `call` in the receiving direction.
    pub(super) fn poll_receive<T>(
        &mut self,
        cx: &mut Context<'_>,
        call: impl FnOnce(&mut Link, &mut AsyncPeer<'_, '_, S>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let Self { inner, link, receiving, reader, finisher, .. } = self;
        reader.poll_beside(finisher, cx, |cx| receiving.poll(inner, cx, |peer| call(link, peer)))
    }

    fn poll_verdict(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { inner, link, sending, reader, finisher, .. } = self;
        let poll = |cx: &mut Context<'_>| sending.poll(inner, cx, |peer| link.poll_verdict(peer));
        finisher.poll_beside(reader, cx, poll)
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
        self.link.unread()
    }

    /// The compressed bytes received and decoded.
    pub fn total_in(&self) -> u64 {
        self.link.decoder.total_in()
    }

    /// The compressed bytes sent.
    pub fn total_out(&self) -> u64 {
        self.link.writer.filter.total_out()
    }

    /// Starts anew on `inner` with the same options and limits, and returns the old connection as it
    /// is.
    pub fn reset(&mut self, inner: S) -> S {
        self.link.reset();
        self.sending.reset();
        self.linger = Linger::default();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<S: AsyncRead + Unpin> AsyncBufRead for Duplex<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.get_mut();
        ready!(this.poll_receive(cx, |link, source| link.poll_content(source, &mut [])))?;
        Poll::Ready(Ok(this.link.decoder.output()))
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
            let room = direct_room(buf);
            let direct =
                ready!(self.poll_receive(cx, |link, source| link.poll_content(source, room)))?;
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
        self.get_mut().poll_send(cx, |link, sink| link.writer.poll_write(sink, buf))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.get_mut().poll_send(cx, |link, sink| link.writer.poll_write_vectored(sink, bufs))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_mut().poll_send(cx, |link, sink| link.poll_flush(sink))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_mut().poll_end(cx, End::Shutdown)
    }
}
