//! Both directions of one connection, and how they end.
//!
//! A trailer is bytes that a plain connection would not carry, and the peer may have left without
//! waiting for them. That must not turn a good exchange into an error:
//!
//! | The connection fails | after | Result |
//! | --- | --- | --- |
//! | to take our trailer, or to shut down | all our content was flushed | `Ok`, unless the peer's stream turns out cut or damaged |
//! | the same | content that was not flushed | the error |
//! | to read, with a reset | both trailers | a clean end |
//! | to read, because TLS ends without its closing alert | the peer's trailer | a clean end |

use core::task::{Poll, ready};
use std::io::{self, ErrorKind, IoSlice};
use std::vec::Vec;

use super::receiving::poll_frame;
use super::{Inlet, Outlet, Sender, poll_content, poll_feed};
use crate::raw::{self, Status};
use crate::{Error, Limits, Options};

#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) sender: Sender,
    pub(crate) decoder: raw::Decoder,
    /// Whether content was written after the last flush that came before the trailer.
    is_unflushed: bool,
    is_trailer_sent: bool,
    #[cfg(feature = "tokio")]
    is_single_stream: bool,
    ending: Ending,
    /// What the connection refused our ending with, until that is reported.
    refusal: Option<io::Error>,
    /// The outcome of a frame that was decoded while ending, which the reader has yet to see.
    ahead: Option<io::Result<()>>,
    /// What came in place of the connection's end after a single stream, once that was waited for.
    beyond: Option<Vec<u8>>,
}

/// How far to end the sending direction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Trailer,
    /// The trailer, and then the connection's own shutdown.
    Shutdown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    Open,
    /// The connection has taken the trailer.
    Sent,
    /// The peer has left, and nothing but the ending failed. Its stream decides whether that matters.
    InDoubt,
    Excused,
    Failed(ErrorKind),
}

impl Link {
    pub(crate) fn new(options: Options, limits: Limits) -> Self {
        Self {
            sender: Sender::new(options.without_index()),
            #[cfg(feature = "tokio")]
            is_single_stream: limits.single_stream,
            decoder: raw::Decoder::with_limits(limits),
            is_unflushed: false,
            is_trailer_sent: false,
            ending: Ending::Open,
            refusal: None,
            ahead: None,
            beyond: None,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.sender.reset();
        self.decoder.reset();
        (self.is_unflushed, self.is_trailer_sent) = (false, false);
        (self.ending, self.refusal, self.ahead, self.beyond) = (Ending::Open, None, None, None);
    }

    /// The bytes received and not decoded.
    pub(crate) fn unread(&self) -> &[u8] {
        self.beyond.as_deref().unwrap_or(self.decoder.unread())
    }

    pub(crate) fn poll_write(
        &mut self,
        outlet: &mut impl Outlet,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let count = ready!(self.sender.poll_write(outlet, buf))?;
        self.is_unflushed |= count > 0;
        Poll::Ready(Ok(count))
    }

    pub(crate) fn poll_write_vectored(
        &mut self,
        outlet: &mut impl Outlet,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let count = ready!(self.sender.poll_write_vectored(outlet, slices))?;
        self.is_unflushed |= count > 0;
        Poll::Ready(Ok(count))
    }

    #[cfg(feature = "tokio")]
    pub(crate) fn poll_end_message(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        self.is_unflushed = true;
        self.sender.poll_end_message(outlet)
    }

    pub(crate) fn poll_flush(&mut self, outlet: &mut impl Outlet) -> Poll<io::Result<()>> {
        if self.ending != Ending::Excused {
            ready!(self.sender.poll_flush(outlet))?;
            self.is_unflushed &= self.sender.raw.is_finished();
        }
        Poll::Ready(Ok(()))
    }

    /// Ends the sending direction. If that leaves it [in doubt](Self::is_in_doubt),
    /// [`poll_verdict`](Self::poll_verdict) must follow.
    pub(crate) fn poll_end(&mut self, outlet: &mut impl Outlet, end: End) -> Poll<io::Result<()>> {
        if self.ending == Ending::Open {
            let finished = ready!(self.sender.poll_finish(outlet));
            self.is_trailer_sent = !self.is_refusal(finished)?;
            self.ending = if self.is_trailer_sent { Ending::Sent } else { Ending::InDoubt };
        }
        if (self.ending, end) == (Ending::Sent, End::Shutdown)
            && self.is_refusal(ready!(outlet.poll_shutdown()))?
        {
            self.ending = Ending::InDoubt;
        }
        Poll::Ready(match self.ending {
            Ending::Failed(kind) => Err(kind.into()),
            Ending::Open | Ending::Sent | Ending::InDoubt | Ending::Excused => Ok(()),
        })
    }

    pub(crate) fn is_in_doubt(&self) -> bool {
        self.ending == Ending::InDoubt
    }

    /// Reads on to see whether the peer left in good order. It stops at content that is still to be
    /// read, since whoever reads that will learn how the stream ends.
    pub(crate) fn poll_verdict(&mut self, inlet: &mut impl Inlet) -> Poll<io::Result<()>> {
        loop {
            let is_waiting = match self.ahead {
                Some(Err(_)) => return Poll::Ready(Err(self.fail())),
                Some(Ok(())) if self.decoder.ends_message() => true,
                Some(Ok(())) | None => !self.decoder.output().is_empty(),
            };
            if is_waiting || self.decoder.is_after_trailer() {
                (self.ending, self.refusal) = (Ending::Excused, None);
                return Poll::Ready(Ok(()));
            }
            self.ahead = None;
            self.ahead = Some(ready!(self.poll_frame(inlet)).map(drop));
        }
    }

    /// As [`poll_content`].
    #[inline]
    pub(crate) fn poll_content(
        &mut self,
        inlet: &mut impl Inlet,
        direct: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.ahead.take().transpose()?;
        let feed = self.feed();
        poll_content(&mut self.decoder, direct, inlet, feed)
    }

    /// Decodes one frame. The status is never `NeedsInput`.
    pub(crate) fn poll_frame(&mut self, inlet: &mut impl Inlet) -> Poll<io::Result<Status>> {
        if let Some(outcome) = self.ahead.take() {
            return Poll::Ready(outcome.map(|()| Status::Decoded));
        }
        inlet.poll_uninterrupted(|inlet| {
            let feed = self.feed();
            poll_frame(&mut self.decoder, &mut [], inlet, feed).map_ok(|(status, _)| status)
        })
    }

    /// Drops the rest of the peer's stream, and verifies its trailer.
    pub(crate) fn poll_discard(&mut self, inlet: &mut impl Inlet) -> Poll<io::Result<()>> {
        self.ahead.take().transpose()?;
        while !self.decoder.is_after_trailer() {
            self.decoder.consume(usize::MAX);
            ready!(self.poll_frame(inlet))?;
        }
        Poll::Ready(Ok(()))
    }

    /// The same up to the end of the connection, so that no byte is left to cause a reset.
    #[cfg(feature = "tokio")]
    pub(crate) fn poll_discard_to_end(&mut self, inlet: &mut impl Inlet) -> Poll<io::Result<()>> {
        ready!(self.poll_discard(inlet))?;
        while ready!(self.poll_frame(inlet))? != Status::Ended {
            self.decoder.consume(usize::MAX);
        }
        // A single stream ends before its connection. What follows it is the caller's to judge.
        if self.is_single_stream && self.beyond.is_none() && self.unread().is_empty() {
            let mut byte = [0];
            let count = ready!(inlet.poll_uninterrupted(|inlet| inlet.poll_read(&mut byte)));
            self.beyond = Some(byte[..count.unwrap_or(0)].to_vec());
        }
        Poll::Ready(Ok(()))
    }

    /// Discards while the sending direction still waits. An error is kept until that is done.
    #[cfg(feature = "tokio")]
    pub(crate) fn discard_meanwhile(&mut self, inlet: &mut impl Inlet) {
        if let Poll::Ready(Err(error)) = self.poll_discard(inlet) {
            self.ahead = Some(Err(error));
        }
    }

    /// Whether the last byte that has come from the peer ended a stream.
    #[cfg(feature = "tokio")]
    pub(crate) fn is_at_rest(&self) -> bool {
        self.decoder.is_after_trailer() && self.decoder.unread().is_empty()
    }

    /// Reads input, and takes a rude end of the connection after the peer's trailer for a clean one.
    fn feed<I: Inlet>(
        &self,
    ) -> impl Fn(&mut I, &mut raw::Decoder) -> Poll<io::Result<()>> + use<I> {
        let is_trailer_sent = self.is_trailer_sent;
        move |inlet, decoder| {
            let Err(error) = ready!(poll_feed(inlet, decoder)) else { return Poll::Ready(Ok(())) };
            let is_end = decoder.is_after_trailer()
                && match lacks_alert(&error) {
                    // An end lasts. An error that passes may have more streams behind it.
                    true => match poll_feed(inlet, decoder) {
                        Poll::Ready(Err(again)) => lacks_alert(&again),
                        _ => false,
                    },
                    // Our unread trailer explains the reset.
                    false => is_trailer_sent && has_left(&error),
                };
            Poll::Ready(is_end.then(|| decoder.close()).ok_or(error))
        }
    }

    /// Whether a step of the ending failed in a way that may be excused. Other errors pass.
    fn is_refusal(&mut self, step: io::Result<()>) -> io::Result<bool> {
        match step {
            Err(error) if has_left(&error) && !self.is_unflushed => {
                self.refusal = Some(error);
                Ok(true)
            }
            step => step.map(|()| false),
        }
    }

    /// Makes the refusal final.
    fn fail(&mut self) -> io::Error {
        let error = self.refusal.take().unwrap_or_else(|| ErrorKind::BrokenPipe.into());
        self.ending = Ending::Failed(error.kind());
        error
    }
}

/// Whether `error` says that the peer has closed the connection.
fn has_left(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, NotConnected};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected)
}

/// Whether `error` is how TLS reports a connection that ended without a closing alert.
fn lacks_alert(error: &io::Error) -> bool {
    error.kind() == ErrorKind::UnexpectedEof && Error::from_io(error).is_none()
}
