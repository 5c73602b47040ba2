//! Errors that come too late for the call that met them.
//!
//! A `write` that fails must have taken nothing. Once it has taken input it reports that, and the
//! next call reports the error.

use core::panic::AssertUnwindSafe;
use core::task::{Poll, ready};
use std::io::{self, ErrorKind, IoSlice};

use super::{Outlet, Pace};
use crate::Error;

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

/// A failure that is kept for the next call. It is only ever moved, so it need not cost an adapter
/// its unwind safety.
#[derive(Debug, Default)]
pub(crate) struct Deferred(AssertUnwindSafe<Option<Failure>>);

impl Deferred {
    #[inline]
    pub(crate) fn raise(&mut self) -> Result<(), Failure> {
        self.0.take().map_or(Ok(()), Err)
    }

    /// Does the `work` that follows the taking of input, unless something has failed already.
    pub(crate) fn attempt<T>(&mut self, work: impl FnOnce() -> Poll<Result<T, Failure>>) {
        if self.0.is_some() {
            return;
        }
        *self.0 = match work() {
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

    /// A vectored write: offers `slices` to `take` until all is taken, or it has to wait or fails.
    pub(crate) fn poll_write_slices<P: Pace>(
        &mut self,
        peer: &mut P,
        slices: &[IoSlice<'_>],
        mut take: impl FnMut(&mut P, &[u8]) -> Poll<Result<usize, Failure>>,
    ) -> Poll<io::Result<usize>> {
        let mut taken = 0;
        for mut rest in slices.iter().map(|slice| &slice[..]) {
            while !rest.is_empty() {
                if taken == 0 {
                    self.raise()?;
                    ready!(peer.poll_turn());
                }
                match take(peer, rest) {
                    Poll::Ready(Ok(count)) => (taken, rest) = (taken + count, &rest[count..]),
                    stopped if taken == 0 => return stopped.map_err(Into::into),
                    stopped => {
                        self.attempt(|| stopped);
                        return Poll::Ready(Ok(taken));
                    }
                }
                peer.keep_turn();
            }
        }
        Poll::Ready(Ok(taken))
    }

    /// A decoder's flush. The content before a fault in the stream is flushed before the fault is
    /// reported.
    pub(crate) fn poll_flush<O: Outlet>(
        &mut self,
        outlet: &mut O,
        drain: impl FnOnce(&mut O) -> Poll<Result<(), Failure>>,
    ) -> Poll<io::Result<()>> {
        let drained = match self.raise() {
            Ok(()) => ready!(drain(outlet)),
            failed => failed,
        };
        if let Err(Failure::Writer(error)) = drained {
            return Poll::Ready(Err(error));
        }
        *self.0 = drained.err();
        ready!(outlet.poll_flush())?;
        Poll::Ready(Ok(self.raise()?))
    }
}
