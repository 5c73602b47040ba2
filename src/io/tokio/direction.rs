//! One direction of an async adapter, which lends tokio's readers and writers to the shared logic.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::budget::YieldBudget;
use crate::io::shared::{Cooperate, PollRead, PollWrite};
use crate::raw;

/// What an error counts for, in bytes coded. It leaves the caller time to log each.
const FAILURE_COST: usize = 16 << 10;

/// What one direction of an async adapter keeps from call to call.
#[derive(Debug, Default)]
pub(super) struct Direction {
    budget: YieldBudget,
    shutdown: Shutdown,
    /// Whether the last call gave an error.
    has_failed: bool,
}

/// How far a writer has been shut down. Many writers fail when they are used after that has begun.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Shutdown {
    #[default]
    NotBegun,
    Begun,
    Done,
}

impl Direction {
    /// Lends `inner` to the shared logic for one `call`.
    #[inline]
    pub(super) fn poll<T, R>(
        &mut self,
        inner: &mut T,
        cx: &mut Context<'_>,
        call: impl FnOnce(&mut AsyncPeer<'_, '_, T>) -> Poll<io::Result<R>>,
    ) -> Poll<io::Result<R>> {
        if self.has_failed && self.budget.is_spent() {
            ready!(self.budget.poll_yield(cx));
        }
        let result = ready!(call(&mut AsyncPeer { inner, cx, direction: self, may_yield: true }));
        Poll::Ready(self.note(result))
    }

    /// Counts a call that failed as work, since the next may fail at once, and so on for ever.
    #[inline]
    pub(super) fn note<R>(&mut self, result: io::Result<R>) -> io::Result<R> {
        self.has_failed = result.is_err();
        result.inspect_err(|_| self.budget.spend(FAILURE_COST))
    }

    /// Makes it fit for another writer.
    pub(super) fn reset(&mut self) {
        self.shutdown = Shutdown::NotBegun;
    }
}

pub(super) struct AsyncPeer<'a, 'waker, T> {
    pub(super) inner: &'a mut T,
    pub(super) cx: &'a mut Context<'waker>,
    direction: &'a mut Direction,
    may_yield: bool,
}

impl<T> Cooperate for AsyncPeer<'_, '_, T> {
    fn spend(&mut self, bytes: usize) {
        self.direction.budget.spend(bytes);
    }

    fn poll_turn(&mut self) -> Poll<()> {
        match (self.direction.budget.is_spent(), self.may_yield) {
            (false, _) => Poll::Ready(()),
            (true, true) => self.direction.budget.poll_yield(self.cx),
            (true, false) => Poll::Pending,
        }
    }

    fn keep_turn(&mut self) {
        self.may_yield = false;
    }
}

impl<R: AsyncRead + Unpin> PollRead for AsyncPeer<'_, '_, R> {
    fn poll_read(&mut self, space: &mut [u8]) -> Poll<io::Result<usize>> {
        let mut space = ReadBuf::new(space);
        Pin::new(&mut *self.inner).poll_read(self.cx, &mut space).map_ok(|()| space.filled().len())
    }
}

impl<W: AsyncWrite + Unpin> PollWrite for AsyncPeer<'_, '_, W> {
    fn poll_write(&mut self, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_uninterrupted(|peer| Pin::new(&mut *peer.inner).poll_write(peer.cx, bytes))
    }

    fn poll_flush(&mut self) -> Poll<io::Result<()>> {
        if self.direction.shutdown != Shutdown::NotBegun {
            return Poll::Ready(Ok(()));
        }
        self.poll_uninterrupted(|peer| Pin::new(&mut *peer.inner).poll_flush(peer.cx))
    }

    fn poll_shutdown(&mut self) -> Poll<io::Result<()>> {
        if self.direction.shutdown != Shutdown::Done {
            self.direction.shutdown = Shutdown::Begun;
            let shut_down = |peer: &mut Self| Pin::new(&mut *peer.inner).poll_shutdown(peer.cx);
            ready!(self.poll_uninterrupted(shut_down))?;
            self.direction.shutdown = Shutdown::Done;
        }
        Poll::Ready(Ok(()))
    }
}

/// The part of `buf` that a block may be decoded into. Initialising the rest could cost far more
/// than the read yields.
#[inline]
pub(super) fn direct_room<'a>(buf: &'a mut ReadBuf<'_>) -> &'a mut [u8] {
    let filled = buf.filled().len();
    &mut buf.initialized_mut()[filled..]
}

/// Completes a read that has put `direct` bytes into the [`direct_room`].
#[inline]
pub(super) fn complete_read(buf: &mut ReadBuf<'_>, direct: usize, decoder: &mut raw::Decoder) {
    buf.advance(direct);
    decoder.consume(put_some(buf, decoder.output()));
}

/// Copies as much of `bytes` as fits, and returns how much that is.
#[inline]
pub(super) fn put_some(buf: &mut ReadBuf<'_>, bytes: &[u8]) -> usize {
    let count = bytes.len().min(buf.remaining());
    buf.put_slice(&bytes[..count]);
    count
}
