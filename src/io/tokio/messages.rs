//! Messages in both directions of one connection.

use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind};

use bytes::{Buf, Bytes};
use futures_core::Stream;
use futures_sink::Sink;
use tokio::io::{AsyncRead, AsyncWrite};

use super::Duplex;
use super::assembler::Assembler;
use crate::io::shared::{Cooperate, poll_send_output};
use crate::raw::{self, Status};
use crate::{Limits, Options};

/// Output waits for this much more, or a flush, so that messages share a system call. It is about a
/// hundred short ones. More would save few calls, and every link may hold this much.
const BATCH: u64 = 4 << 10;

/// A connection as a `Sink` and a `Stream` of messages.
///
/// Each message arrives whole, whether it is empty or longer than a block, and is compressed with
/// what earlier ones taught. The wire is that of [`MessageCodec`](super::MessageCodec).
///
/// Closing the sink sends the trailer and [shuts the sending direction down](Duplex#shutting-down),
/// so `split` and `forward` need nothing more. Read the stream to its end before dropping the link,
/// for the reason that [`Duplex::close`] gives.
///
/// ```
/// use futures_util::{SinkExt, StreamExt, TryStreamExt};
/// use huffpipe::tokio::Messages;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// let (near, far) = tokio::io::duplex(1024);
/// let (answers, requests) = Messages::new(far).split();
/// let echo = tokio::spawn(requests.forward(answers));
///
/// let mut near = Messages::new(near);
/// near.send("hello".into()).await?;
/// near.close().await?;
/// assert_eq!(near.try_collect::<Vec<_>>().await?, ["hello"]);
/// # echo.await?
/// # }
/// ```
///
/// The stream gives `None` only at a clean end. After a fault it repeats the error for ever, and
/// yields to the runtime in between; stop at the first. Errors of the connection can be retried.
///
/// # Cancel safety
///
/// `next`, `flush` and `close` are cancel safe. A cancelled `send` has queued its message either
/// whole or not at all, and does not say which; where that matters, `feed` and then `flush`, as a
/// cancelled `feed` has queued nothing.
#[derive(Debug)]
pub struct Messages<S> {
    duplex: Duplex<S>,
    /// What the encoder has yet to take of the message that is being sent.
    outgoing: Option<Bytes>,
    /// How much had been sent when no output was last waiting.
    batch_start: u64,
    assembler: Assembler,
}

impl<S: AsyncRead + AsyncWrite + Unpin> Messages<S> {
    /// A link that sends with [`Options::messages`] and receives with the default limits.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, Options::messages())
    }

    /// A link that sends with the given options. The peer's need not be the same.
    pub fn with_options(inner: S, options: Options) -> Self {
        Self::with_options_and_limits(inner, options, Limits::default())
    }

    /// A link that sends with `options` and receives within `limits`. It ignores
    /// [`Limits::recover`], because a gap would leave parts of messages that look whole.
    pub fn with_options_and_limits(inner: S, options: Options, limits: Limits) -> Self {
        let assembler = Assembler::new(&limits);
        let duplex = Duplex::with_options_and_limits(inner, options, limits.for_messages());
        Self { duplex, outgoing: None, batch_start: 0, assembler }
    }
}

impl<S> Messages<S> {
    /// Refuses messages above `bytes` with [`Error::MessageLimit`](crate::Error::MessageLimit). The
    /// default is 8 MiB.
    ///
    /// A refusal to send leaves the link usable. A refusal to receive comes before more than `bytes`
    /// are gathered, and is final. [`Limits::max_message`] sets the bound for receiving alone, except
    /// that one above the default also holds for sending.
    #[must_use]
    pub fn max_message(mut self, bytes: usize) -> Self {
        self.assembler.set_max_message(&mut self.duplex.link.decoder, bytes);
        self
    }

    /// The connection.
    pub fn get_ref(&self) -> &S {
        self.duplex.get_ref()
    }

    /// The connection. Reading or writing it directly damages the streams.
    pub fn get_mut(&mut self) -> &mut S {
        self.duplex.get_mut()
    }

    /// Returns the connection, and drops what was not flushed or not read.
    pub fn into_inner(self) -> S {
        self.duplex.into_inner()
    }

    /// Bytes received and not decoded. Once a [single stream](Limits::single_stream) has ended,
    /// these are what followed its trailer.
    pub fn unread(&self) -> &[u8] {
        self.duplex.unread()
    }

    /// The compressed bytes received and decoded.
    pub fn total_in(&self) -> u64 {
        self.duplex.total_in()
    }

    /// The compressed bytes sent.
    pub fn total_out(&self) -> u64 {
        self.duplex.total_out()
    }

    /// Starts anew on `inner` with the same settings, and returns the old connection as it is.
    pub fn reset(&mut self, inner: S) -> S {
        (self.outgoing, self.batch_start) = (None, 0);
        self.assembler.partial.clear();
        self.duplex.reset(inner)
    }
}

impl<S: AsyncWrite + Unpin> Sink<Bytes> for Messages<S> {
    type Error = io::Error;

    /// Encodes the message before, a block at a time, so that no buffer grows with its length.
    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self { duplex, outgoing, batch_start, .. } = self.get_mut();
        duplex.poll_send(cx, |link, sink| {
            let encoder = &mut link.writer.filter;
            while let Some(rest) = outgoing {
                ready!(sink.poll_turn());
                if encoder.total_out() + encoder.output().len() as u64 >= *batch_start + BATCH {
                    ready!(poll_send_output(encoder, sink))?;
                }
                let count = if encoder.output().is_empty() {
                    *batch_start = encoder.total_out();
                    encoder.push(rest)?
                } else {
                    append(encoder, rest)?
                };
                rest.advance(count);
                sink.spend(count);
                if rest.is_empty() {
                    encoder.end_message()?;
                    (*outgoing, link.flushed) = (None, None);
                }
            }
            Poll::Ready(Ok(()))
        })
    }

    fn start_send(self: Pin<&mut Self>, message: Bytes) -> io::Result<()> {
        let Self { duplex, outgoing, assembler, .. } = self.get_mut();
        if outgoing.is_some() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "start_send before poll_ready"));
        }
        let admitted = assembler.admit(&mut duplex.link.writer.filter, message.len());
        duplex.sending.note(admitted.map_err(Into::into))?;
        *outgoing = Some(message);
        Ok(())
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.as_mut().poll_ready(cx))?;
        Pin::new(&mut self.duplex).poll_flush(cx)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.as_mut().poll_ready(cx))?;
        Pin::new(&mut self.duplex).poll_shutdown(cx)
    }
}

impl<S: AsyncRead + Unpin> Stream for Messages<S> {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Self { duplex, assembler, .. } = self.get_mut();
        let next = duplex.poll_receive(cx, |link, source| {
            loop {
                let status = ready!(link.poll_frame(source))?;
                let message = assembler.gather(&mut link.decoder);
                if message.is_some() || status == Status::Ended {
                    return Poll::Ready(Ok(message));
                }
            }
        });
        next.map(Result::transpose)
    }
}

/// As `push`, which would take nothing while output waits.
fn append(encoder: &mut raw::Encoder, mut content: &[u8]) -> io::Result<usize> {
    if content.is_empty() {
        return Ok(0);
    }
    let count = io::Read::read(&mut content, encoder.space()?)?;
    encoder.commit(count)?;
    Ok(count)
}
