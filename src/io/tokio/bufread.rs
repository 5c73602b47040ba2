//! Adapters over an `AsyncBufRead`, for streams that other data follows.
//!
//! ```
//! use huffpipe::tokio::bufread::Decoder;
//! use huffpipe::{Limits, Options};
//! use tokio::io::AsyncReadExt;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let mut input = huffpipe::compress(b"body", &Options::default())?;
//! input.extend(b"what follows");
//!
//! let (mut source, mut body) = (&input[..], String::new());
//! let single = Limits::default().single_stream(true);
//! Decoder::with_limits(&mut source, single).read_to_string(&mut body).await?;
//! assert_eq!((&body[..], source), ("body", &b"what follows"[..]));
//! # Ok(())
//! # }
//! ```
//!
//! An encoder reads its source to the end, so [`Encoder`] is that of [`read`](super::read).

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

use super::direction::{Direction, complete_read, direct_room};
#[doc(inline)]
pub use super::read::Encoder;
use crate::io::shared::{Peeked, poll_content};
use crate::{Limits, raw};

/// Reads streams from `R` and yields their content.
///
/// Once a read has reported the end of a [single stream](Limits::single_stream), `R` stands exactly
/// after its trailer. Any error from `R` can be retried.
///
/// # Cancel safety
///
/// `read` and `fill_buf` are cancel safe: what they took from `R` stays in the decoder.
#[derive(Debug)]
pub struct Decoder<R> {
    inner: R,
    raw: raw::Decoder,
    peeked: Peeked,
    direction: Direction,
}

impl<R: AsyncBufRead + Unpin> Decoder<R> {
    /// A decoder with the default limits.
    pub fn new(inner: R) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: R, limits: Limits) -> Self {
        let raw = raw::Decoder::with_limits(limits);
        Self { inner, raw, peeked: Peeked::default(), direction: Direction::default() }
    }

    /// Decodes until there is output or the input has ended. Returns how much went straight into
    /// `direct`.
    fn poll_advance(&mut self, cx: &mut Context<'_>, direct: &mut [u8]) -> Poll<io::Result<usize>> {
        let Self { inner, raw, peeked, direction } = self;
        let advanced = direction.poll(inner, cx, |peer| {
            poll_content(raw, direct, peer, |peer, raw| {
                let mut source = Pin::new(&mut *peer.inner);
                source.as_mut().consume(peeked.take());
                source.poll_fill_buf(peer.cx).map_ok(|buffer| peeked.copy(buffer, raw))
            })
        });
        Pin::new(inner).consume(peeked.take_decoded(raw));
        advanced
    }
}

impl<R> Decoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. Reading from it before the stream has ended damages the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// Returns the source, and drops the [`unread`](Self::unread) bytes.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// Bytes consumed from the source and not decoded. After a single stream there are none, unless
    /// it was [recovered](Limits::recover) and a damaged length reached beyond its end.
    pub fn unread(&self) -> &[u8] {
        self.peeked.consumed(&self.raw)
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
        self.peeked = Peeked::default();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<R: AsyncBufRead + Unpin> AsyncBufRead for Decoder<R> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.get_mut();
        this.poll_advance(cx, &mut []).map_ok(|_| this.raw.output())
    }

    fn consume(mut self: Pin<&mut Self>, count: usize) {
        self.raw.consume(count);
    }
}

impl<R: AsyncBufRead + Unpin> AsyncRead for Decoder<R> {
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
