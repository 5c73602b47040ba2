//! The decompressing adapter.

use core::fmt;
use core::task::Poll;
use std::io::{self, IoSlice, Write};

use super::frame_dealer::FrameDealer;
use crate::io::shared::{Blocking, Deferred, Failure, unpoll};
use crate::{Limits, write};

/// Decompresses what is written to it into `W`, on several threads.
///
/// It gives the bytes and errors of [`write::Decoder`], in the same order, but up to some segments
/// later. After `flush`, all that the input so far allows has been written or reported.
///
/// Whatever the input, `n` threads hold about `20 (n + 1)` MiB at most, and `n` decoders. A thread
/// that has 12 MiB of content ready waits until the ones before it are done, so much longer segments
/// gain little. A [recovering](Limits::recover) decoder works on the calling thread alone.
pub struct Decoder<W> {
    /// Holds the writer, and does the work where there is no dealer.
    plain: write::Decoder<W>,
    dealer: Option<FrameDealer>,
    deferred: Deferred,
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
        let dealer = FrameDealer::new(&limits, threads);
        Self { plain, dealer, deferred: Deferred::default(), limits, threads }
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
        self.start_threads();
        let Some(dealer) = &mut self.dealer else { return self.plain.try_finish() };
        match dealer.close(self.plain.get_mut()) {
            Err(Failure::Writer(error)) => Err(error),
            // A fault in the stream stays, and is reported by the flush.
            Err(Failure::Stream(_)) | Ok(()) => self.flush(),
        }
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
        // A dealer takes nothing beyond it.
        self.plain.unread()
    }

    /// The compressed bytes decoded.
    pub fn total_in(&self) -> u64 {
        self.dealer.as_ref().map_or(self.plain.total_in(), |dealer| dealer.total_in)
    }

    /// The bytes of content written.
    pub fn total_out(&self) -> u64 {
        self.dealer.as_ref().map_or(self.plain.total_out(), |dealer| dealer.outbox.total)
    }

    /// Starts anew into `inner` with the same settings, and returns the old writer.
    pub fn reset(&mut self, inner: W) -> W {
        let renewed = self.dealer.take().map(FrameDealer::renewed);
        self.dealer = renewed.or_else(|| FrameDealer::new(&self.limits, self.threads));
        self.deferred = Deferred::default();
        self.plain.reset(inner)
    }

    /// Leaves the work to the calling thread if no other can be had.
    fn start_threads(&mut self) {
        self.dealer.take_if(|dealer| !dealer.start());
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        self.start_threads();
        let Some(dealer) = &mut self.dealer else { return self.plain.write(buf) };
        self.deferred.raise()?;
        Ok(dealer.write(self.plain.get_mut(), buf)?)
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        if bufs.iter().all(|buf| buf.is_empty()) {
            return Ok(0);
        }
        self.start_threads();
        let Some(dealer) = &mut self.dealer else { return self.plain.write_vectored(bufs) };
        let peer = &mut Blocking(self.plain.get_mut());
        let take = |peer: &mut Blocking<'_, W>, buf: &[u8]| Poll::Ready(dealer.write(peer.0, buf));
        unpoll(self.deferred.poll_write_slices(peer, bufs, take))
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(dealer) = &mut self.dealer else { return self.plain.flush() };
        let peer = &mut Blocking(self.plain.get_mut());
        unpoll(self.deferred.poll_flush(peer, |peer| Poll::Ready(dealer.flush(peer.0))))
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
