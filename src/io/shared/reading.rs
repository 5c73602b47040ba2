//! Compresses or decompresses from a reader.

use core::task::{Poll, ready};
use std::io;

use super::{Cooperate, PollRead};
use crate::Error;
use crate::raw::{self, Status};

/// Encodes until there is output or the stream has ended. It flushes when the source goes quiet, and
/// after every read if asked to.
pub(crate) fn poll_compress(
    encoder: &mut raw::Encoder,
    source: &mut impl PollRead,
    flush_every_read: bool,
) -> Poll<io::Result<()>> {
    while encoder.output().is_empty() && !encoder.is_finished() {
        ready!(source.poll_turn());
        match source.poll_read(encoder.space()?) {
            Poll::Ready(Ok(0)) => encoder.finish()?,
            Poll::Ready(Ok(count)) => {
                source.spend(count);
                encoder.commit(count)?;
                if flush_every_read {
                    encoder.flush()?;
                }
            }
            Poll::Ready(Err(error)) if error.kind() != io::ErrorKind::WouldBlock => Err(error)?,
            quiet => {
                encoder.flush()?;
                if encoder.output().is_empty() {
                    return quiet.map_ok(drop);
                }
            }
        }
    }
    Poll::Ready(Ok(()))
}

/// Decodes until there is output or the input has ended. Returns how much went straight into
/// `direct`. `feed` gives the decoder more input, or closes it.
#[inline]
pub(crate) fn poll_content<P: Cooperate>(
    decoder: &mut raw::Decoder,
    direct: &mut [u8],
    peer: &mut P,
    mut feed: impl FnMut(&mut P, &mut raw::Decoder) -> Poll<io::Result<()>>,
) -> Poll<io::Result<usize>> {
    while decoder.output().is_empty() {
        match ready!(poll_frame(decoder, direct, peer, &mut feed))? {
            (Status::Decoded, 0) => {}
            (_, count) => return Poll::Ready(Ok(count)),
        }
    }
    Poll::Ready(Ok(0))
}

/// As [`poll_content`], but stops after any frame. The status is never `NeedsInput`.
pub(super) fn poll_frame<P: Cooperate>(
    decoder: &mut raw::Decoder,
    direct: &mut [u8],
    peer: &mut P,
    mut feed: impl FnMut(&mut P, &mut raw::Decoder) -> Poll<io::Result<()>>,
) -> Poll<io::Result<(Status, usize)>> {
    loop {
        ready!(peer.poll_turn());
        match decode_step(decoder, direct, peer)? {
            (Status::NeedsInput, _) => ready!(feed(peer, decoder))?,
            done => return Poll::Ready(Ok(done)),
        }
    }
}

/// Takes one step, and counts it as work. So is skipped input, which yields nothing.
pub(super) fn decode_step(
    decoder: &mut raw::Decoder,
    direct: &mut [u8],
    peer: &mut impl Cooperate,
) -> Result<(Status, usize), Error> {
    let before = decoder.total_in();
    let (status, count) = decoder.decode_into(direct)?;
    let input = usize::try_from(decoder.total_in() - before).unwrap_or(usize::MAX);
    peer.spend(input.max(decoder.output().len()).max(count));
    Ok((status, count))
}

/// `read_exact` for a blocking adapter. It may wait for input while it holds content, which `read`
/// must not, and so can decode many blocks in place.
pub(crate) fn fill_exactly(
    decoder: &mut raw::Decoder,
    buf: &mut [u8],
    mut feed: impl FnMut(&mut raw::Decoder) -> io::Result<()>,
) -> io::Result<()> {
    let filled = decoder.fill(buf, |decoder| match feed(decoder) {
        Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
        fed => fed,
    })?;
    if filled == buf.len() { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

/// The `feed` for a plain reader.
pub(crate) fn poll_feed(
    source: &mut impl PollRead,
    decoder: &mut raw::Decoder,
) -> Poll<io::Result<()>> {
    match ready!(source.poll_read(decoder.space()))? {
        0 => decoder.close(),
        count => decoder.commit(count),
    }
    Poll::Ready(Ok(()))
}

/// Bytes that a decoder has copied from a buffered source, and that the source still holds.
///
/// The source gives them up only once they are known to belong to the stream: when they have been
/// decoded, or when the decoder asks for more. So whatever follows a trailer stays there.
#[derive(Debug, Default)]
pub(crate) struct Peeked(usize);

impl Peeked {
    /// Gives `decoder` the front of the source's `buffer`, which is empty at its end. The source must
    /// first have consumed what [`take`](Self::take) said.
    pub(crate) fn copy(&mut self, buffer: &[u8], decoder: &mut raw::Decoder) {
        match buffer {
            [] => decoder.close(),
            _ => self.0 = decoder.push(buffer),
        }
    }

    /// For a decoder that needs input: returns how much the source must consume.
    pub(crate) fn take(&mut self) -> usize {
        core::mem::take(&mut self.0)
    }

    /// Returns how much the source must consume because it has been decoded.
    #[inline]
    pub(crate) fn take_decoded(&mut self, decoder: &raw::Decoder) -> usize {
        let decoded = self.0.saturating_sub(decoder.unread().len());
        self.0 -= decoded;
        decoded
    }

    /// The bytes that are not decoded and that the source no longer holds.
    pub(crate) fn consumed<'a>(&self, decoder: &'a raw::Decoder) -> &'a [u8] {
        let unread = decoder.unread();
        &unread[..unread.len().saturating_sub(self.0)]
    }
}
