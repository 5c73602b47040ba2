//! `Read` and `Write` as peers of the shared logic.

use core::task::Poll;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::vec::Vec;

use super::{Cooperate, PollRead, PollWrite};
use crate::raw;

/// A peer that waits inside its calls. Its `WouldBlock` is an error like any other.
pub(crate) struct Blocking<'a, T>(pub(crate) &'a mut T);

impl<T> Cooperate for Blocking<'_, T> {
    fn spend(&mut self, _bytes: usize) {}

    fn poll_turn(&mut self) -> Poll<()> {
        Poll::Ready(())
    }

    fn keep_turn(&mut self) {}
}

impl<R: Read> PollRead for Blocking<'_, R> {
    fn poll_read(&mut self, space: &mut [u8]) -> Poll<io::Result<usize>> {
        Poll::Ready(self.0.read(space))
    }
}

impl<W: Write> PollWrite for Blocking<'_, W> {
    fn poll_write(&mut self, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_uninterrupted(|peer| Poll::Ready(peer.0.write(bytes)))
    }

    fn poll_flush(&mut self) -> Poll<io::Result<()>> {
        self.poll_uninterrupted(|peer| Poll::Ready(peer.0.flush()))
    }

    fn poll_shutdown(&mut self) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

/// The result of a call that had a [`Blocking`] peer.
#[inline]
pub(crate) fn unpoll<T>(poll: Poll<io::Result<T>>) -> io::Result<T> {
    match poll {
        Poll::Ready(result) => result,
        Poll::Pending => Err(ErrorKind::WouldBlock.into()),
    }
}

/// Moves as much of the decoder's output to `buf` as fits, and returns how much that is.
#[inline]
pub(crate) fn copy_output(decoder: &mut raw::Decoder, buf: &mut [u8]) -> io::Result<usize> {
    decoder.output().read(buf).inspect(|&count| decoder.consume(count))
}

/// A `read_to_end` that appends whole blocks, where the default would zero the vector first and
/// fill it piecemeal.
pub(crate) fn append_to_end(decoder: &mut impl BufRead, buf: &mut Vec<u8>) -> io::Result<usize> {
    let start = buf.len();
    loop {
        match decoder.fill_buf() {
            Ok([]) => return Ok(buf.len() - start),
            Ok(content) => {
                let len = content.len();
                buf.try_reserve(len)?;
                buf.extend_from_slice(content);
                decoder.consume(len);
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
