//! The compressing adapter.

use core::fmt;
use core::task::Poll;
use std::io::{self, IoSlice, Write};

use super::segment_dealer::SegmentDealer;
use crate::io::shared::{Blocking, Deferred, unpoll};
use crate::{Options, write};

/// Compresses what is written to it into `W`, on several threads.
///
/// It gives the bytes and keeps the promises of [`write::Encoder`]. A fault in the content may be
/// reported some calls later, after the output that precedes it.
///
/// With `n` threads it holds `n + 1` segments and `n` encoders. Without restart points, or with more
/// than 64 MiB between them, it works on the calling thread alone.
pub struct Encoder<W> {
    /// Holds the writer, and does the work where there is no dealer.
    plain: write::Encoder<W>,
    dealer: Option<SegmentDealer>,
    deferred: Deferred,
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
        let dealer = SegmentDealer::new(&options, threads);
        Self { plain, dealer, deferred: Deferred::default(), options, threads }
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
        self.start_threads();
        let Some(dealer) = &mut self.dealer else { return self.plain.try_finish() };
        dealer.close(self.plain.get_mut())?;
        self.flush()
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
        self.dealer.as_ref().map_or(self.plain.total_in(), |dealer| dealer.total_in)
    }

    /// The compressed bytes written.
    pub fn total_out(&self) -> u64 {
        self.dealer.as_ref().map_or(self.plain.total_out(), |dealer| dealer.outbox.total)
    }

    /// Starts a new stream into `inner` with the same settings, and returns the old writer as it is.
    pub fn reset(&mut self, inner: W) -> W {
        let renewed = self.dealer.take().and_then(|dealer| dealer.renewed(&self.options));
        self.dealer = renewed.or_else(|| SegmentDealer::new(&self.options, self.threads));
        self.deferred = Deferred::default();
        self.plain.reset(inner)
    }

    /// Leaves the work to the calling thread if no other can be had.
    fn start_threads(&mut self) {
        self.dealer.take_if(|dealer| !dealer.start());
    }
}

impl<W: Write> Write for Encoder<W> {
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
        if let Some(dealer) = &mut self.dealer {
            self.deferred.raise()?;
            dealer.flush(self.plain.get_mut())?;
        }
        self.plain.flush()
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
