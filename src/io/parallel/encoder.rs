//! The compressing adapter.

use core::fmt;
use std::io::{self, IoSlice, Write};

use super::segments::SegmentDispatcher;
use crate::io::shared::{Blocking, Writer, unpoll};
use crate::{Options, write};

/// Compresses what is written to it into `W`, on several threads.
///
/// It gives the bytes and keeps the promises of [`write::Encoder`]. A fault in the content may be
/// reported some calls later, after the output that precedes it.
///
/// With `n` threads it holds `n + 1` segments and `n` encoders. Without restart points, or with more
/// than 64 MiB between them, it works on the calling thread alone.
pub struct Encoder<W> {
    /// Holds the writer, and does the work where there is no dispatcher.
    plain: write::Encoder<W>,
    dispatcher: Option<Writer<SegmentDispatcher>>,
    options: Options,
    threads: usize,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options. A count of 0 `threads` means one for each core.
    pub fn new(inner: W, threads: usize) -> Self {
        Self::with_options(inner, Options::default(), threads)
    }

    /// An encoder with the given options.
    pub fn with_options(inner: W, options: Options, threads: usize) -> Self {
        let plain = write::Encoder::with_options(inner, options.clone());
        let dispatcher = SegmentDispatcher::new(&options, threads).map(Writer::new);
        Self { plain, dispatcher, options, threads }
    }

    /// Writes what is left and the trailer, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the writer when it fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.into_inner())
    }

    /// Like [`write::Encoder::try_finish`], once every thread is done.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn try_finish(&mut self) -> io::Result<()> {
        let Some((dispatcher, mut sink)) = self.started() else { return self.plain.try_finish() };
        unpoll(dispatcher.poll_finish(&mut sink))
    }
}

impl<W> Encoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        self.plain.get_ref()
    }

    /// The writer. Writing to it directly damages the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.plain.get_mut()
    }

    /// Returns the writer without finishing the stream, and drops what was not flushed.
    pub fn into_inner(self) -> W {
        self.plain.into_inner()
    }

    /// The bytes of content taken.
    pub fn total_in(&self) -> u64 {
        self.dispatcher.as_ref().map_or(self.plain.total_in(), |it| it.filter.total_in)
    }

    /// The compressed bytes written.
    pub fn total_out(&self) -> u64 {
        self.dispatcher.as_ref().map_or(self.plain.total_out(), |it| it.filter.outbox.total)
    }

    /// Starts a new stream into `inner` with the same settings, and returns the old writer as it is.
    pub fn reset(&mut self, inner: W) -> W {
        let renewed = self.dispatcher.take().and_then(|it| it.filter.renewed(&self.options));
        self.dispatcher = renewed
            .or_else(|| SegmentDispatcher::new(&self.options, self.threads))
            .map(Writer::new);
        self.plain.reset(inner)
    }

    /// The dispatcher and the writer, unless no other thread can be had.
    fn started(&mut self) -> Option<(&mut Writer<SegmentDispatcher>, Blocking<'_, W>)> {
        self.dispatcher.take_if(|it| !it.filter.pool.start());
        Some((self.dispatcher.as_mut()?, Blocking(self.plain.get_mut())))
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let Some((dispatcher, mut sink)) = self.started() else { return self.plain.write(buf) };
        unpoll(dispatcher.poll_write(&mut sink, buf))
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        let Some((it, mut sink)) = self.started() else { return self.plain.write_vectored(bufs) };
        unpoll(it.poll_write_vectored(&mut sink, bufs))
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(dispatcher) = &mut self.dispatcher else { return self.plain.flush() };
        unpoll(dispatcher.poll_flush(&mut Blocking(self.plain.get_mut())))
    }
}

impl<W: fmt::Debug> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("inner", self.get_ref())
            .field("options", &self.options)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
