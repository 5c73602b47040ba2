//! The calls that adapters make on the writer they wrap.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind};

use tokio::io::AsyncWrite;

/// How far a writer has been shut down. Many writers fail when they are used after that has begun.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Shutdown {
    #[default]
    NotBegun,
    /// Everything has been written and flushed.
    Begun,
    Done,
}

impl Shutdown {
    pub(super) fn has_begun(self) -> bool {
        self != Self::NotBegun
    }

    /// Shuts `writer` down, unless that is done.
    pub(super) fn poll(
        &mut self,
        writer: &mut (impl AsyncWrite + Unpin),
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<()>> {
        if *self != Self::Done {
            *self = Self::Begun;
            ready!(Pin::new(writer).poll_shutdown(cx))?;
            *self = Self::Done;
        }
        Poll::Ready(Ok(()))
    }
}

/// Writes at least one byte of `bytes`.
pub(super) fn poll_write_some(
    writer: &mut (impl AsyncWrite + Unpin),
    cx: &mut Context<'_>,
    bytes: &[u8],
) -> Poll<io::Result<usize>> {
    Poll::Ready(match ready!(Pin::new(writer).poll_write(cx, bytes))? {
        0 => Err(ErrorKind::WriteZero.into()),
        count => Ok(count),
    })
}
