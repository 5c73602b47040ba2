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
use std::io::{self, ErrorKind};
use std::vec::Vec;

use super::reading::poll_frame;
use super::{PollRead, PollWrite, Writer, poll_content, poll_feed};
use crate::raw::{self, Status};
use crate::{Error, Limits, Options};

#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) writer: Writer<raw::Encoder>,
    pub(crate) decoder: raw::Decoder,
    /// The content up to the last flush before the trailer. `None` if a message has ended since.
    pub(crate) flushed: Option<u64>,
    is_trailer_sent: bool,
    #[cfg(feature = "tokio")]
    is_single_stream: bool,
    ending: Ending,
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

#[derive(Debug)]
enum Ending {
    Open,
    /// The connection has taken the trailer.
    Sent,
    /// The peer has left, and nothing but the ending failed. Its stream decides whether that matters.
    InDoubt(io::Error),
    Excused,
    Failed(ErrorKind),
}

impl Link {
    pub(crate) fn new(options: Options, limits: Limits) -> Self {
        Self {
            writer: Writer::new(raw::Encoder::with_options(options.without_index())),
            #[cfg(feature = "tokio")]
            is_single_stream: limits.single_stream,
            decoder: raw::Decoder::with_limits(limits),
            flushed: Some(0),
            is_trailer_sent: false,
            ending: Ending::Open,
            ahead: None,
            beyond: None,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.writer.reset(raw::Encoder::reset);
        self.decoder.reset();
        (self.flushed, self.is_trailer_sent) = (Some(0), false);
        (self.ending, self.ahead, self.beyond) = (Ending::Open, None, None);
    }

    /// The bytes received and not decoded.
    pub(crate) fn unread(&self) -> &[u8] {
        self.beyond.as_deref().unwrap_or(self.decoder.unread())
    }

    pub(crate) fn poll_flush(&mut self, sink: &mut impl PollWrite) -> Poll<io::Result<()>> {
        if !matches!(self.ending, Ending::Excused) {
            ready!(self.writer.poll_flush(sink))?;
            if !self.writer.filter.is_finished() {
                self.flushed = Some(self.writer.filter.total_in());
            }
        }
        Poll::Ready(Ok(()))
    }

    /// Ends the sending direction. If that leaves it [in doubt](Self::is_in_doubt),
    /// [`poll_verdict`](Self::poll_verdict) must follow.
    pub(crate) fn poll_end(&mut self, sink: &mut impl PollWrite, end: End) -> Poll<io::Result<()>> {
        if let Ending::Open = self.ending {
            let finished = ready!(self.writer.poll_finish(sink));
            self.is_trailer_sent = finished.is_ok();
            self.ending = self.ending_after(finished)?;
        }
        match self.ending {
            Ending::Sent if end == End::Shutdown => {
                self.ending = self.ending_after(ready!(sink.poll_shutdown()))?;
            }
            Ending::Failed(kind) => return Poll::Ready(Err(kind.into())),
            _ => {}
        }
        Poll::Ready(Ok(()))
    }

    pub(crate) fn is_in_doubt(&self) -> bool {
        matches!(self.ending, Ending::InDoubt(_))
    }

    /// Reads on to see whether the peer left in good order. It stops at content that is still to be
    /// read, since whoever reads that will learn how the stream ends.
    pub(crate) fn poll_verdict(&mut self, source: &mut impl PollRead) -> Poll<io::Result<()>> {
        loop {
            let is_waiting = match self.ahead {
                Some(Err(_)) => return Poll::Ready(self.fail()),
                Some(Ok(())) if self.decoder.ends_message() => true,
                Some(Ok(())) | None => !self.decoder.output().is_empty(),
            };
            if is_waiting || self.decoder.is_after_trailer() {
                self.ending = Ending::Excused;
                return Poll::Ready(Ok(()));
            }
            self.ahead = None;
            self.ahead = Some(ready!(self.poll_frame(source)).map(drop));
        }
    }

    /// As [`poll_content`].
    #[inline]
    pub(crate) fn poll_content(
        &mut self,
        source: &mut impl PollRead,
        direct: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        self.ahead.take().transpose()?;
        let feed = self.feed();
        poll_content(&mut self.decoder, direct, source, feed)
    }

    /// Decodes one frame. The status is never `NeedsInput`.
    pub(crate) fn poll_frame(&mut self, source: &mut impl PollRead) -> Poll<io::Result<Status>> {
        if let Some(outcome) = self.ahead.take() {
            return Poll::Ready(outcome.map(|()| Status::Decoded));
        }
        source.poll_uninterrupted(|source| {
            let feed = self.feed();
            poll_frame(&mut self.decoder, &mut [], source, feed).map_ok(|(status, _)| status)
        })
    }

    /// Drops the rest of the peer's stream, and verifies its trailer.
    pub(crate) fn poll_discard(&mut self, source: &mut impl PollRead) -> Poll<io::Result<()>> {
        self.ahead.take().transpose()?;
        while !self.decoder.is_after_trailer() {
            self.decoder.consume(usize::MAX);
            ready!(self.poll_frame(source))?;
        }
        Poll::Ready(Ok(()))
    }

    /// The same up to the end of the connection, so that no byte is left to cause a reset.
    #[cfg(feature = "tokio")]
    pub(crate) fn poll_discard_to_end(
        &mut self,
        source: &mut impl PollRead,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_discard(source))?;
        while ready!(self.poll_frame(source))? != Status::Ended {
            self.decoder.consume(usize::MAX);
        }
        // A single stream ends before its connection. What follows it is the caller's to judge.
        if self.is_single_stream && self.beyond.is_none() && self.unread().is_empty() {
            let mut byte = [0];
            let count = ready!(source.poll_uninterrupted(|source| source.poll_read(&mut byte)));
            self.beyond = Some(byte[..count.unwrap_or(0)].to_vec());
        }
        Poll::Ready(Ok(()))
    }

    /// Discards while the sending direction still waits. An error is kept until that is done.
    #[cfg(feature = "tokio")]
    pub(crate) fn discard_meanwhile(&mut self, source: &mut impl PollRead) {
        if let Poll::Ready(Err(error)) = self.poll_discard(source) {
            self.ahead = Some(Err(error));
        }
    }

    /// Whether the last byte that has come from the peer ended a stream.
    #[cfg(feature = "tokio")]
    pub(crate) fn is_between_streams(&self) -> bool {
        self.decoder.is_after_trailer() && self.decoder.unread().is_empty()
    }

    /// Reads input, and takes a rude end of the connection after the peer's trailer for a clean one.
    fn feed<I: PollRead>(
        &self,
    ) -> impl Fn(&mut I, &mut raw::Decoder) -> Poll<io::Result<()>> + use<I> {
        let is_trailer_sent = self.is_trailer_sent;
        move |source, decoder| {
            let Err(error) = ready!(poll_feed(source, decoder)) else { return Poll::Ready(Ok(())) };
            let is_end = decoder.is_after_trailer()
                && match lacks_alert(&error) {
                    // An end lasts. An error that passes may have more streams behind it.
                    true => match poll_feed(source, decoder) {
                        Poll::Ready(Err(again)) => lacks_alert(&again),
                        _ => false,
                    },
                    // Our unread trailer explains the reset.
                    false => is_trailer_sent && has_left(&error),
                };
            Poll::Ready(is_end.then(|| decoder.close()).ok_or(error))
        }
    }

    /// Where a step of the ending leads. An error that cannot be excused passes.
    fn ending_after(&self, step: io::Result<()>) -> io::Result<Ending> {
        let is_flushed = self.flushed == Some(self.writer.filter.total_in());
        match step {
            Err(error) if has_left(&error) && is_flushed => Ok(Ending::InDoubt(error)),
            step => step.map(|()| Ending::Sent),
        }
    }

    /// Reports the error that was in doubt, and makes it final.
    fn fail(&mut self) -> io::Result<()> {
        let Ending::InDoubt(error) = core::mem::replace(&mut self.ending, Ending::Excused) else {
            return Ok(());
        };
        self.ending = Ending::Failed(error.kind());
        Err(error)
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
