//! The decompressing adapter.

use core::fmt;
use std::io::{self, IoSlice, Write};

use super::frames::FrameDispatcher;
use crate::io::shared::{Blocking, Writer, unpoll};
use crate::{Limits, write};

/// Decompresses what is written to it into `W`, on several threads.
///
/// It gives the bytes and errors of [`write::Decoder`], in the same order, but up to some segments
/// later. After `flush`, all that the input so far allows has been written or reported.
///
/// Whatever the input, `n` threads hold about `20 (n + 1)` MiB at most, and `n` decoders. A thread
/// that has 12 MiB of content ready waits until the ones before it are done, so much longer segments
/// gain little. A [recovering](Limits::recover) decoder works on the calling thread alone, and so
/// does one with [`Limits::max_message`].
pub struct Decoder<W> {
    /// Holds the writer, and does the work where there is no dispatcher.
    plain: write::Decoder<W>,
    dispatcher: Option<Writer<FrameDispatcher>>,
    limits: Limits,
    threads: usize,
}

impl<W: Write> Decoder<W> {
    /// A decoder with the default limits. A count of 0 `threads` means one for each core.
    pub fn new(inner: W, threads: usize) -> Self {
        Self::with_limits(inner, Limits::default(), threads)
    }

    /// A decoder with the given limits.
    pub fn with_limits(inner: W, limits: Limits, threads: usize) -> Self {
        let plain = write::Decoder::with_limits(inner, limits.clone());
        let dispatcher = FrameDispatcher::new(&limits, threads).map(Writer::new);
        Self { plain, dispatcher, limits, threads }
    }

    /// Ends the input, writes what is left, flushes the writer and returns it.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the writer when it fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.into_inner())
    }

    /// Like [`write::Decoder::try_finish`], once every thread is done.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn try_finish(&mut self) -> io::Result<()> {
        let Some((dispatcher, mut sink)) = self.started() else { return self.plain.try_finish() };
        unpoll(dispatcher.poll_finish(&mut sink))
    }
}

impl<W> Decoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        self.plain.get_ref()
    }

    /// The writer.
    pub fn get_mut(&mut self) -> &mut W {
        self.plain.get_mut()
    }

    /// Returns the writer without checking that the stream is whole, and drops what was not flushed.
    pub fn into_inner(self) -> W {
        self.plain.into_inner()
    }

    /// Once a [single stream](Limits::single_stream) has ended, what `write` took beyond its trailer.
    pub fn unread(&self) -> &[u8] {
        // A dispatcher takes nothing beyond it.
        self.plain.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.dispatcher.as_ref().map_or(self.plain.total_in(), |it| it.filter.total_in)
    }

    /// The bytes of content written.
    pub fn total_out(&self) -> u64 {
        self.dispatcher.as_ref().map_or(self.plain.total_out(), |it| it.filter.outbox.total)
    }

    /// Starts anew into `inner` with the same settings, and returns the old writer.
    pub fn reset(&mut self, inner: W) -> W {
        let renewed = self.dispatcher.take().map(|it| it.filter.renewed());
        self.dispatcher =
            renewed.or_else(|| FrameDispatcher::new(&self.limits, self.threads)).map(Writer::new);
        self.plain.reset(inner)
    }

    /// The dispatcher and the writer, unless no other thread can be had.
    fn started(&mut self) -> Option<(&mut Writer<FrameDispatcher>, Blocking<'_, W>)> {
        self.dispatcher.take_if(|it| !it.filter.pool.start());
        Some((self.dispatcher.as_mut()?, Blocking(self.plain.get_mut())))
    }
}

impl<W: Write> Write for Decoder<W> {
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

impl<W: fmt::Debug> fmt::Debug for Decoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("inner", self.get_ref())
            .field("limits", &self.limits)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
