//! Compressing into a writer.

use core::task::{Poll, ready};
use std::io::{self, IoSlice};

use super::{Deferred, Failure, Outlet};
use crate::{Options, raw};

#[derive(Debug)]
pub(crate) struct Sender {
    pub(crate) raw: raw::Encoder,
    deferred: Deferred,
}

impl Sender {
    pub(crate) fn new(options: Options) -> Self {
        Self { raw: raw::Encoder::with_options(options), deferred: Deferred::default() }
    }

    pub(crate) fn reset(&mut self) {
        self.raw.reset();
        self.deferred = Deferred::default();
    }

    pub(crate) fn poll_write(
        &mut self,
        outlet: &mut impl Outlet,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        if buf.is_empty() {
            return Poll::Ready(Ok(0));
        }
        self.deferred.raise()?;
        ready!(outlet.poll_turn());
        poll_take(&mut self.raw, outlet, buf).map_err(Into::into)
    }

    pub(crate) fn poll_write_vectored(
        &mut self,
        outlet: &mut impl Outlet,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Self { raw, deferred } = self;
        deferred.poll_write_slices(outlet, slices, |outlet, buf| poll_take(raw, outlet, buf))
    }

    /// Once it is ready, the message has been ended.
    #[cfg(feature = "tokio")]
    pub(crate) fn poll_end_message(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        ready!(poll_drain(&mut self.raw, outlet))?;
        Poll::Ready(Ok(self.raw.end_message()?))
    }

    pub(crate) fn poll_flush(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        self.deferred.raise()?;
        self.raw.flush()?;
        ready!(poll_drain(&mut self.raw, outlet))?;
        outlet.poll_flush()
    }

    pub(crate) fn poll_finish(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        self.raw.finish()?;
        self.poll_flush(outlet)
    }
}

/// Takes nothing while earlier output is unsent, which is what passes back-pressure on.
fn poll_take(
    encoder: &mut raw::Encoder,
    outlet: &mut impl Outlet,
    buf: &[u8],
) -> Poll<Result<usize, Failure>> {
    ready!(poll_drain(encoder, outlet))?;
    let count = encoder.push(buf)?;
    outlet.spend(count);
    Poll::Ready(Ok(count))
}

fn poll_drain(encoder: &mut raw::Encoder, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
    while !encoder.output().is_empty() {
        ready!(outlet.poll_turn());
        let count = ready!(outlet.poll_write_some(encoder.output()))?;
        encoder.consume(count);
    }
    Poll::Ready(Ok(()))
}
