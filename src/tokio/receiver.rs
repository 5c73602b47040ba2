//! Decompressing from a reader that is lent for each call, so that a writer can share it.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::{AsyncRead, ReadBuf};

use super::budget::Budget;
use crate::Limits;
use crate::raw::{self, Status};

#[derive(Debug)]
pub(super) struct Receiver {
    pub(super) raw: raw::Decoder,
    budget: Budget,
}

impl Receiver {
    pub(super) fn new(limits: Limits) -> Self {
        Self { raw: raw::Decoder::with_limits(limits), budget: Budget::default() }
    }

    pub(super) fn poll_fill_buf(
        &mut self,
        reader: &mut (impl AsyncRead + Unpin),
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<&[u8]>> {
        ready!(self.poll_advance(reader, cx, &mut []))?;
        Poll::Ready(Ok(self.raw.output()))
    }

    pub(super) fn poll_read(
        &mut self,
        reader: &mut (impl AsyncRead + Unpin),
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() == 0 {
            return Poll::Ready(Ok(()));
        }
        // Initialising the rest of `buf` could cost far more than the read yields.
        let filled = buf.filled().len();
        let direct = ready!(self.poll_advance(reader, cx, &mut buf.initialized_mut()[filled..]))?;
        buf.advance(direct);
        let copied = put_some(buf, self.raw.output());
        self.raw.consume(copied);
        Poll::Ready(Ok(()))
    }

    /// Decodes until there is output or the input has ended. Returns how much went straight into
    /// `direct`.
    fn poll_advance(
        &mut self,
        reader: &mut (impl AsyncRead + Unpin),
        cx: &mut Context<'_>,
        direct: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        while self.raw.output().is_empty() {
            ready!(self.budget.poll_turn(cx));
            let before = self.raw.total_in();
            let (status, count) = self.raw.decode_into(direct)?;
            self.budget.spend(work_since(before, &self.raw).max(count));
            match (status, count) {
                (Status::Decoded, 0) => {}
                (Status::NeedsInput, _) => {
                    match ready!(poll_read_into(reader, cx, self.raw.space()))? {
                        0 => self.raw.close(),
                        count => self.raw.commit(count),
                    }
                }
                (Status::Decoded | Status::Ended, _) => return Poll::Ready(Ok(count)),
            }
        }
        Poll::Ready(Ok(0))
    }
}

/// The bytes that the step handled which began at offset `before`. Skipped input yields nothing, and
/// is work all the same.
pub(super) fn work_since(before: u64, decoder: &raw::Decoder) -> usize {
    usize::try_from(decoder.total_in() - before).unwrap_or(usize::MAX).max(decoder.output().len())
}

/// Reads into `space`, and returns how much came.
pub(super) fn poll_read_into(
    reader: &mut (impl AsyncRead + Unpin),
    cx: &mut Context<'_>,
    space: &mut [u8],
) -> Poll<io::Result<usize>> {
    let mut space = ReadBuf::new(space);
    Pin::new(reader).poll_read(cx, &mut space).map_ok(|()| space.filled().len())
}

/// Copies as much of `bytes` as fits, and returns how much that is.
#[inline]
pub(super) fn put_some(buf: &mut ReadBuf<'_>, bytes: &[u8]) -> usize {
    let count = bytes.len().min(buf.remaining());
    buf.put_slice(&bytes[..count]);
    count
}
