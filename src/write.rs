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

use std::io::{self, ErrorKind, Write};

use crate::raw::{self, Status};
use crate::{Error, Limits, Options};

/// Compresses what is written to it into `W`.
///
/// End the stream with [`finish`](Self::finish). Dropping the encoder writes nothing, so that an
/// aborted stream never looks whole. After `flush`, the peer can decode everything written so far.
/// Any error from `W` can be retried; a `write` that failed took nothing.
#[derive(Debug)]
pub struct Encoder<W> {
    inner: W,
    raw: raw::Encoder,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with the given options.
    pub fn with_options(inner: W, options: Options) -> Self {
        Self { inner, raw: raw::Encoder::with_options(options) }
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
    /// Those of the writer, after which it can be called again, and those of [`raw::Encoder::finish`].
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.raw.finish()?;
        self.flush()
    }

    /// Makes dropping the encoder finish the stream, for code that only takes a `Write`.
    pub fn finish_on_drop(self) -> FinishOnDrop<W> {
        FinishOnDrop(self)
    }

    fn drain(&mut self) -> io::Result<()> {
        while !self.raw.output().is_empty() {
            let count = write_some(&mut self.inner, self.raw.output())?;
            self.raw.consume(count);
        }
        Ok(())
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
        self.raw.total_in()
    }

    /// The compressed bytes written.
    pub fn total_out(&self) -> u64 {
        self.raw.total_out()
    }

    /// Starts a new stream into `inner` with the same options, and returns the old writer as it is.
    pub fn reset(&mut self, inner: W) -> W {
        self.raw.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        self.drain()?;
        Ok(self.raw.push(buf)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.raw.flush()?;
        self.drain()?;
        uninterrupted(|| self.inner.flush())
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
    raw: raw::Decoder,
    /// An error that came after input was taken, kept for the next call.
    deferred: Option<io::Error>,
}

impl<W: Write> Decoder<W> {
    /// A decoder with the default limits.
    pub fn new(inner: W) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: W, limits: Limits) -> Self {
        Self { inner, raw: raw::Decoder::with_limits(limits), deferred: None }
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
    /// Those of the writer, after which it can be called again, and those of [`raw::Decoder::decode`]:
    /// `UnexpectedEof` if the stream is cut short.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.raw.close();
        self.flush()
    }

    /// Decodes and writes all that the input so far allows.
    fn drain(&mut self) -> io::Result<()> {
        self.deferred.take().map_or(Ok(()), Err)?;
        while self.raw.decode()? == Status::Decoded {
            while !self.raw.output().is_empty() {
                let count = write_some(&mut self.inner, self.raw.output())?;
                self.raw.consume(count);
            }
        }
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
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        self.drain()?;
        match self.raw.push(buf) {
            0 => Err(Error::Finished.into()),
            count => {
                // A `WouldBlock` may be stale by the next call, and make the caller wait for nothing.
                self.deferred = self.drain().err().filter(|e| e.kind() != ErrorKind::WouldBlock);
                Ok(count)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.drain() {
            Err(error) if Error::from_io(&error).is_none() => return Err(error),
            // The content before a fault in the stream is flushed before the fault is reported.
            drained => self.deferred = drained.err(),
        }
        uninterrupted(|| self.inner.flush())?;
        self.deferred.take().map_or(Ok(()), Err)
    }
}

/// Writes at least one byte of `bytes`.
pub(crate) fn write_some(writer: &mut impl Write, bytes: &[u8]) -> io::Result<usize> {
    match uninterrupted(|| writer.write(bytes))? {
        0 => Err(ErrorKind::WriteZero.into()),
        count => Ok(count),
    }
}

/// Repeats `call` while a signal interrupts it, since the caller of `finish` could not.
fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
