//! Decompressing into a writer.

use core::task::{Poll, ready};
use std::io::{self, IoSlice};

use super::receiving::decode_paced;
use super::{Deferred, Failure, Outlet};
use crate::raw::{self, Status};
use crate::{Error, Limits};

#[derive(Debug)]
pub(crate) struct Relay {
    pub(crate) raw: raw::Decoder,
    deferred: Deferred,
}

impl Relay {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { raw: raw::Decoder::with_limits(limits), deferred: Deferred::default() }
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
        let count = ready!(poll_take(&mut self.raw, outlet, buf))?;
        self.pass_on(outlet);
        Poll::Ready(Ok(count))
    }

    pub(crate) fn poll_write_vectored(
        &mut self,
        outlet: &mut impl Outlet,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Self { raw, deferred } = self;
        let take = |outlet: &mut _, buf: &[u8]| poll_take(raw, outlet, buf);
        let count = ready!(deferred.poll_write_slices(outlet, slices, take))?;
        if count > 0 {
            self.pass_on(outlet);
        }
        Poll::Ready(Ok(count))
    }

    pub(crate) fn poll_flush(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        self.deferred.poll_flush(outlet, |outlet| poll_drain(&mut self.raw, outlet))
    }

    pub(crate) fn poll_finish(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        self.raw.close();
        self.poll_flush(outlet)
    }

    /// After input was taken: drains as far as is possible without waiting or yielding.
    fn pass_on(&mut self, outlet: &mut impl Outlet) {
        outlet.keep_turn();
        self.deferred.attempt(|| poll_drain(&mut self.raw, outlet));
    }
}

fn poll_take(
    decoder: &mut raw::Decoder,
    outlet: &mut impl Outlet,
    buf: &[u8],
) -> Poll<Result<usize, Failure>> {
    ready!(poll_drain(decoder, outlet))?;
    Poll::Ready(match decoder.push(buf) {
        0 => Err(Error::Finished.into()),
        count => Ok(count),
    })
}

/// Decodes and writes all that the input so far allows.
fn poll_drain(decoder: &mut raw::Decoder, outlet: &mut impl Outlet) -> Poll<Result<(), Failure>> {
    loop {
        ready!(outlet.poll_turn());
        if decoder.output().is_empty()
            && decode_paced(decoder, &mut [], outlet)?.0 != Status::Decoded
        {
            return Poll::Ready(Ok(()));
        }
        if !decoder.output().is_empty() {
            let count = ready!(outlet.poll_write_some(decoder.output()))?;
            decoder.consume(count);
        }
    }
}
