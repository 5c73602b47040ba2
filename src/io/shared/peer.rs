//! What the shared logic asks of a wrapped reader or writer.

use core::task::{Poll, ready};
use std::io::{self, ErrorKind};

/// Shares the thread with other tasks.
pub(crate) trait Cooperate {
    /// Notes a step that handled `bytes`.
    fn spend(&mut self, bytes: usize);

    /// Yields if enough work has been done. The caller must pass a `Pending` on.
    fn poll_turn(&mut self) -> Poll<()>;

    /// Says that this call has taken input, and so cannot yield. From now on a `Pending` from
    /// `poll_turn` only means that the rest must wait for the next call.
    fn keep_turn(&mut self);

    /// Repeats `call` while a signal interrupts it, since the caller of `finish` could not.
    fn poll_uninterrupted<T>(
        &mut self,
        mut call: impl FnMut(&mut Self) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        loop {
            match ready!(call(self)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => self.spend(0),
                result => return Poll::Ready(result),
            }
            ready!(self.poll_turn());
        }
    }
}

pub(crate) trait PollRead: Cooperate {
    /// Reads into `space`, and returns how much came.
    fn poll_read(&mut self, space: &mut [u8]) -> Poll<io::Result<usize>>;
}

/// None of its calls gives `Interrupted`.
pub(crate) trait PollWrite: Cooperate {
    fn poll_write(&mut self, bytes: &[u8]) -> Poll<io::Result<usize>>;

    fn poll_flush(&mut self) -> Poll<io::Result<()>>;

    /// Closes the sending direction, if the writer has a way to.
    fn poll_shutdown(&mut self) -> Poll<io::Result<()>>;

    /// Writes at least one byte of `bytes`.
    fn poll_write_some(&mut self, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.spend(0);
        Poll::Ready(match ready!(self.poll_write(bytes))? {
            0 => Err(ErrorKind::WriteZero.into()),
            count => Ok(count),
        })
    }
}
