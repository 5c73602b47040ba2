//! Adapters over a `BufRead`, for streams that other data follows.
//!
//! ```
//! use std::io::Read;
//! use huffpipe::{Limits, Options, bufread::Decoder};
//!
//! let mut input = huffpipe::compress(b"body", &Options::default())?;
//! input.extend(b"what follows");
//!
//! let (mut source, mut body) = (&input[..], String::new());
//! let single = Limits::default().single_stream(true);
//! Decoder::with_limits(&mut source, single).read_to_string(&mut body)?;
//! assert_eq!((&body[..], source), ("body", &b"what follows"[..]));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! An encoder reads its source to the end, so [`Encoder`] is that of [`read`](crate::read).

use core::task::Poll;
use std::io::{self, BufRead, Read};
use std::vec::Vec;

use crate::io::shared::{
    Blocking, Peeked, append_to_end, copy_output, fill_exactly, poll_content, unpoll,
};
#[doc(inline)]
pub use crate::read::Encoder;
use crate::{Limits, raw};

/// Reads streams from `R` and yields their content.
///
/// Once a read has reported the end of a [single stream](Limits::single_stream), `R` stands exactly
/// after its trailer. Any error from `R` can be retried.
#[derive(Debug)]
pub struct Decoder<R> {
    inner: R,
    raw: raw::Decoder,
    peeked: Peeked,
}

impl<R: BufRead> Decoder<R> {
    /// A decoder with the default limits.
    pub fn new(inner: R) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: R, limits: Limits) -> Self {
        Self { inner, raw: raw::Decoder::with_limits(limits), peeked: Peeked::default() }
    }

    /// Decodes until there is output or the input has ended. Returns how much went straight into
    /// `direct`.
    fn advance(&mut self, direct: &mut [u8]) -> io::Result<usize> {
        let Self { inner, raw, peeked } = self;
        let advanced = poll_content(raw, direct, &mut Blocking(inner), |Blocking(inner), raw| {
            inner.consume(peeked.take());
            Poll::Ready(inner.fill_buf().map(|buffer| peeked.copy(buffer, raw)))
        });
        inner.consume(peeked.take_decoded(raw));
        unpoll(advanced)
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

impl<R: BufRead> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.advance(&mut [])?;
        Ok(self.raw.output())
    }

    fn consume(&mut self, count: usize) {
        self.raw.consume(count);
    }
}

impl<R: BufRead> Read for Decoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let direct = self.advance(buf)?;
        Ok(direct + copy_output(&mut self.raw, buf)?)
    }

    fn read_exact(&mut self, buf: &mut [u8]) -> io::Result<()> {
        let Self { inner, raw, peeked } = self;
        let filled = fill_exactly(raw, buf, |raw| {
            inner.consume(peeked.take());
            inner.fill_buf().map(|buffer| peeked.copy(buffer, raw))
        });
        inner.consume(peeked.take_decoded(raw));
        filled
    }

    fn read_to_end(&mut self, buf: &mut Vec<u8>) -> io::Result<usize> {
        append_to_end(self, buf)
    }
}
