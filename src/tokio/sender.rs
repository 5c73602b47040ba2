//! Compressing into a writer that is lent for each call, so that a reader can share it.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::AsyncWrite;

use super::budget::Budget;
use super::sink::{Shutdown, poll_write_some};
use crate::{Options, raw};

#[derive(Debug)]
pub(super) struct Sender {
    pub(super) raw: raw::Encoder,
    budget: Budget,
    shutdown: Shutdown,
}

impl Sender {
    pub(super) fn new(options: Options) -> Self {
        let raw = raw::Encoder::with_options(options);
        Self { raw, budget: Budget::default(), shutdown: Shutdown::NotBegun }
    }

    pub(super) fn reset(&mut self) {
        self.raw.reset();
        self.shutdown = Shutdown::NotBegun;
    }

    /// Takes nothing while earlier output is unsent, which is what passes back-pressure on.
    pub(super) fn poll_write(
        &mut self,
        writer: &mut (impl AsyncWrite + Unpin),
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        if buf.is_empty() {
            return Poll::Ready(Ok(0));
        }
        ready!(self.poll_drain(writer, cx))?;
        ready!(self.budget.poll_turn(cx));
        let count = self.raw.push(buf)?;
        self.budget.spend(count);
        Poll::Ready(Ok(count))
    }

    pub(super) fn poll_flush(
        &mut self,
        writer: &mut (impl AsyncWrite + Unpin),
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        if self.shutdown.has_begun() {
            return Poll::Ready(Ok(()));
        }
        self.raw.flush()?;
        ready!(self.poll_drain(writer, cx))?;
        Pin::new(writer).poll_flush(cx)
    }

    pub(super) fn poll_finish(
        &mut self,
        writer: &mut (impl AsyncWrite + Unpin),
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.raw.finish()?;
        self.poll_flush(writer, cx)
    }

    pub(super) fn poll_shutdown(
        &mut self,
        writer: &mut (impl AsyncWrite + Unpin),
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_finish(writer, cx))?;
        self.shutdown.poll(writer, cx)
    }

    fn poll_drain(
        &mut self,
        writer: &mut (impl AsyncWrite + Unpin),
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        while !self.raw.output().is_empty() {
            ready!(self.budget.poll_turn(cx));
            let count = ready!(poll_write_some(writer, cx, self.raw.output()))?;
            self.raw.consume(count);
            self.budget.spend(0);
        }
        Poll::Ready(Ok(()))
    }
}
