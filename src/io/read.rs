//! Adapters that compress or decompress what is read through them.
//!
//! ```
//! use std::io::Read;
//! use huffpipe::read::{Decoder, Encoder};
//!
//! let mut text = String::new();
//! Decoder::new(Encoder::new(&b"there and back"[..])).read_to_string(&mut text)?;
//! assert_eq!(text, "there and back");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, BufRead, Read};
use std::vec::Vec;

pub use crate::io::seek::SeekDecoder;
use crate::io::shared::{
    Blocking, append_to_end, copy_output, fill_exactly, poll_compress, poll_content, poll_feed,
    unpoll,
};
use crate::{Limits, Options, raw};

/// Reads content from `R` and yields it compressed, ending with the trailer when `R` ends.
///
/// When `R` gives `WouldBlock`, the content read so far is flushed and yielded first. Any error from
/// `R` can be retried, and none is taken for its end.
#[derive(Debug)]
pub struct Encoder<R> {
    inner: R,
    raw: raw::Encoder,
    flush_every_read: bool,
}

impl<R: Read> Encoder<R> {
    /// An encoder with the default options.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: R, options: Options) -> Self {
        Self { inner, raw: raw::Encoder::with_options(options), flush_every_read: false }
    }
}

impl<R> Encoder<R> {
    /// Yields what each read of the source gave before reading it again. Set this when the source
    /// may block for long, as a socket or terminal does.
    #[must_use]
    pub fn flush_every_read(self, flush_every_read: bool) -> Self {
        Self { flush_every_read, ..self }
    }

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

impl<R: Read> BufRead for Encoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let source = &mut Blocking(&mut self.inner);
        unpoll(poll_compress(&mut self.raw, source, self.flush_every_read))?;
        Ok(self.raw.output())
    }

    fn consume(&mut self, count: usize) {
        self.raw.consume(count);
    }
}

impl<R: Read> Read for Encoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buf)?;
        self.consume(count);
        Ok(count)
    }
}

/// Reads streams from `R` and yields their content.
///
/// It buffers its input, and reads `R` only when it holds nothing that it could decode. Any error
/// from `R` can be retried.
#[derive(Debug)]
pub struct Decoder<R> {
    inner: R,
    raw: raw::Decoder,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default limits.
    pub fn new(inner: R) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: R, limits: Limits) -> Self {
        Self { inner, raw: raw::Decoder::with_limits(limits) }
    }

    /// Decodes until there is output or the input has ended. Returns how much went straight into
    /// `direct`.
    fn advance(&mut self, direct: &mut [u8]) -> io::Result<usize> {
        unpoll(poll_content(&mut self.raw, direct, &mut Blocking(&mut self.inner), poll_feed))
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

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.advance(&mut [])?;
        Ok(self.raw.output())
    }

    fn consume(&mut self, count: usize) {
        self.raw.consume(count);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let direct = self.advance(buf)?;
        Ok(direct + copy_output(&mut self.raw, buf)?)
    }

    fn read_exact(&mut self, buf: &mut [u8]) -> io::Result<()> {
        fill_exactly(&mut self.raw, buf, |raw| {
            unpoll(poll_feed(&mut Blocking(&mut self.inner), raw))
        })
    }

    fn read_to_end(&mut self, buf: &mut Vec<u8>) -> io::Result<usize> {
        append_to_end(self, buf)
    }
}
