//! Adapters that compress or decompress what is written through them.
//!
//! ```
//! use std::io::Write;
//! use huffpipe::write::{Decoder, Encoder};
//!
//! let mut encoder = Encoder::new(Decoder::new(Vec::new()));
//! encoder.write_all(b"there and back")?;
//! assert_eq!(encoder.finish()?.finish()?, b"there and back");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::io::{self, IoSlice, Write};

use crate::io::shared::{Blocking, Writer, unpoll};
use crate::{Limits, Options, raw};

/// Compresses what is written to it into `W`.
///
/// End the stream with [`finish`](Self::finish). Dropping the encoder writes nothing, so that an
/// aborted stream never looks whole. After `flush`, the peer can decode everything written so far.
/// Any error from `W` can be retried; a `write` that failed took nothing.
#[derive(Debug)]
pub struct Encoder<W> {
    inner: W,
    writer: Writer<raw::Encoder>,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: W, options: Options) -> Self {
        Self { inner, writer: Writer::new(raw::Encoder::with_options(options)) }
    }

    /// Writes what is left and the trailer, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the writer when it fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.inner)
    }

    /// Writes what is left and the trailer, and flushes the writer. However often it is called, the
    /// stream gets one trailer.
    ///
    /// # Errors
    ///
    /// Those of the writer, after which it can be called again, and those of
    /// [`raw::Encoder::finish`](crate::raw::Encoder::finish).
    pub fn try_finish(&mut self) -> io::Result<()> {
        unpoll(self.writer.poll_finish(&mut Blocking(&mut self.inner)))
    }

    /// Makes dropping the encoder finish the stream, for code that only takes a `Write`.
    pub fn finish_on_drop(self) -> FinishOnDrop<W> {
        FinishOnDrop(self)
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
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        unpoll(self.writer.poll_write(&mut Blocking(&mut self.inner), buf))
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        unpoll(self.writer.poll_write_vectored(&mut Blocking(&mut self.inner), bufs))
    }

    fn flush(&mut self) -> io::Result<()> {
        unpoll(self.writer.poll_flush(&mut Blocking(&mut self.inner)))
    }
}

/// An [`Encoder`] that finishes its stream when dropped, except by a panic. Errors from that are
/// lost.
#[derive(Debug)]
pub struct FinishOnDrop<W: Write>(Encoder<W>);

impl<W: Write> Write for FinishOnDrop<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(buf)
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        self.0.write_vectored(bufs)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Drop for FinishOnDrop<W> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let _ = self.0.try_finish();
        }
    }
}

/// Decompresses what is written to it into `W`, each block as soon as it is whole.
///
/// Only [`finish`](Self::finish) can tell that the stream was cut short. A `write` that failed took
/// nothing, so a fault in the bytes that one call took is reported by the next.
#[derive(Debug)]
pub struct Decoder<W> {
    inner: W,
    writer: Writer<raw::Decoder>,
}

impl<W: Write> Decoder<W> {
    /// A decoder with the default limits.
    pub fn new(inner: W) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: W, limits: Limits) -> Self {
        Self { inner, writer: Writer::new(raw::Decoder::with_limits(limits)) }
    }

    /// Ends the input, writes what is left, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the writer when it fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.inner)
    }

    /// Ends the input, writes what is left and flushes the writer.
    ///
    /// # Errors
    ///
    /// Those of the writer, after which it can be called again, and those of
    /// [`raw::Decoder::decode`](crate::raw::Decoder::decode): `UnexpectedEof` if the stream is cut
    /// short.
    pub fn try_finish(&mut self) -> io::Result<()> {
        unpoll(self.writer.poll_finish(&mut Blocking(&mut self.inner)))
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
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        unpoll(self.writer.poll_write(&mut Blocking(&mut self.inner), buf))
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        unpoll(self.writer.poll_write_vectored(&mut Blocking(&mut self.inner), bufs))
    }

    fn flush(&mut self) -> io::Result<()> {
        unpoll(self.writer.poll_flush(&mut Blocking(&mut self.inner)))
    }
}
