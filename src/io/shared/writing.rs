//! Compresses or decompresses into a writer.
//!
//! A `write` that fails must have taken nothing. So once it has taken input it reports that, and
//! keeps any error for the next call.

use core::panic::AssertUnwindSafe;
use core::task::{Poll, ready};
use std::io::{self, ErrorKind, IoSlice};

use super::PollWrite;
use super::reading::decode_step;
use crate::Error;
use crate::raw::{self, Status};

/// Who failed. An `io::Error` cannot tell, since the writer may be one of our adapters too.
#[derive(Debug)]
pub(crate) enum Failure {
    Stream(Error),
    Writer(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Stream(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Writer(error)
    }
}

impl From<Failure> for io::Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Stream(error) => error.into(),
            Failure::Writer(error) => error,
        }
    }
}

pub(crate) type Step<T = ()> = Poll<Result<T, Failure>>;

/// An encoder or decoder that writes its output to a `sink`.
pub(crate) trait Filter {
    /// Whether a `write` goes on to [drain](Self::poll_drain), as far as it can without waiting.
    const DRAINS_AT_ONCE: bool = false;

    /// Takes some of `input`, but nothing while too much output is unsent. That passes back-pressure on.
    fn poll_take(&mut self, sink: &mut impl PollWrite, input: &[u8]) -> Step<usize>;

    /// Writes all the output that the input so far allows.
    fn poll_drain(&mut self, sink: &mut impl PollWrite) -> Step;

    /// Ends the input.
    fn poll_close(&mut self, sink: &mut impl PollWrite) -> Step;
}

/// The calls of `Write` for any filter.
#[derive(Debug)]
pub(crate) struct Writer<F> {
    pub(crate) filter: F,
    /// Kept for the next call. It is only ever moved, so it need not cost an adapter its unwind safety.
    deferred: AssertUnwindSafe<Option<Failure>>,
}

impl<F: Filter> Writer<F> {
    pub(crate) fn new(filter: F) -> Self {
        Self { filter, deferred: AssertUnwindSafe(None) }
    }

    /// Starts anew, with the filter's own `reset`.
    pub(crate) fn reset(&mut self, reset: impl FnOnce(&mut F)) {
        reset(&mut self.filter);
        *self.deferred = None;
    }

    pub(crate) fn poll_write(
        &mut self,
        sink: &mut impl PollWrite,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        if buf.is_empty() {
            return Poll::Ready(Ok(0));
        }
        self.raise()?;
        ready!(sink.poll_turn());
        let count = ready!(self.filter.poll_take(sink, buf))?;
        sink.keep_turn();
        self.drain_at_once(sink);
        Poll::Ready(Ok(count))
    }

    /// Takes slices until all are taken, or it has to wait or fails.
    pub(crate) fn poll_write_vectored(
        &mut self,
        sink: &mut impl PollWrite,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let mut slices = slices.iter().map(|slice| &slice[..]).filter(|slice| !slice.is_empty());
        let Some(first) = slices.next() else { return Poll::Ready(Ok(0)) };
        let mut taken = ready!(self.poll_write(sink, first))?;
        'slices: for mut rest in [&first[taken..]].into_iter().chain(slices) {
            while !rest.is_empty() && self.deferred.is_none() {
                match self.filter.poll_take(sink, rest) {
                    Poll::Ready(Ok(count)) => (taken, rest) = (taken + count, &rest[count..]),
                    stopped => {
                        self.defer(stopped);
                        break 'slices;
                    }
                }
            }
        }
        self.drain_at_once(sink);
        Poll::Ready(Ok(taken))
    }

    /// The output before a fault in the stream is flushed before the fault is reported.
    pub(crate) fn poll_flush(&mut self, sink: &mut impl PollWrite) -> Poll<io::Result<()>> {
        let drained = match self.raise() {
            Ok(()) => ready!(self.filter.poll_drain(sink)),
            failed => failed,
        };
        if let Err(Failure::Writer(error)) = drained {
            return Poll::Ready(Err(error));
        }
        *self.deferred = drained.err();
        ready!(sink.poll_flush())?;
        Poll::Ready(Ok(self.raise()?))
    }

    pub(crate) fn poll_finish(&mut self, sink: &mut impl PollWrite) -> Poll<io::Result<()>> {
        match ready!(self.filter.poll_close(sink)) {
            Err(Failure::Writer(error)) => Poll::Ready(Err(error)),
            // A fault in the stream stays, and is reported by the flush.
            Err(Failure::Stream(_)) | Ok(()) => self.poll_flush(sink),
        }
    }

    #[inline]
    fn raise(&mut self) -> Result<(), Failure> {
        self.deferred.take().map_or(Ok(()), Err)
    }

    fn drain_at_once(&mut self, sink: &mut impl PollWrite) {
        if F::DRAINS_AT_ONCE && self.deferred.is_none() {
            let drained = self.filter.poll_drain(sink);
            self.defer(drained);
        }
    }

    fn defer<T>(&mut self, step: Step<T>) {
        *self.deferred = match step {
            // It may be stale by the next call, and make the caller wait for nothing.
            Poll::Ready(Err(Failure::Writer(error))) if error.kind() == ErrorKind::WouldBlock => {
                None
            }
            // It concerns further input only, and must not fail a flush.
            Poll::Ready(Err(Failure::Stream(Error::Finished))) => None,
            Poll::Ready(Err(failure)) => Some(failure),
            Poll::Ready(Ok(_)) | Poll::Pending => None,
        };
    }
}

impl Filter for raw::Encoder {
    fn poll_take(&mut self, sink: &mut impl PollWrite, input: &[u8]) -> Step<usize> {
        ready!(poll_send_output(self, sink))?;
        Poll::Ready(Ok(self.push(input).inspect(|&count| sink.spend(count))?))
    }

    fn poll_drain(&mut self, sink: &mut impl PollWrite) -> Step {
        self.flush()?;
        poll_send_output(self, sink).map_err(Into::into)
    }

    fn poll_close(&mut self, _sink: &mut impl PollWrite) -> Step {
        Poll::Ready(Ok(self.finish()?))
    }
}

pub(crate) fn poll_send_output(
    encoder: &mut raw::Encoder,
    sink: &mut impl PollWrite,
) -> Poll<io::Result<()>> {
    while !encoder.output().is_empty() {
        ready!(sink.poll_turn());
        let count = ready!(sink.poll_write_some(encoder.output()))?;
        encoder.consume(count);
    }
    Poll::Ready(Ok(()))
}

impl Filter for raw::Decoder {
    const DRAINS_AT_ONCE: bool = true;

    fn poll_take(&mut self, sink: &mut impl PollWrite, input: &[u8]) -> Step<usize> {
        ready!(self.poll_drain(sink))?;
        Poll::Ready(match self.push(input) {
            0 => Err(Error::Finished.into()),
            count => Ok(count),
        })
    }

    fn poll_drain(&mut self, sink: &mut impl PollWrite) -> Step {
        loop {
            ready!(sink.poll_turn());
            if !self.output().is_empty() {
                let count = ready!(sink.poll_write_some(self.output()))?;
                self.consume(count);
            } else if decode_step(self, &mut [], sink)?.0 != Status::Decoded {
                return Poll::Ready(Ok(()));
            }
        }
    }

    fn poll_close(&mut self, _sink: &mut impl PollWrite) -> Step {
        self.close();
        Poll::Ready(Ok(()))
    }
}
