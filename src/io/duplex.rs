//! Both directions of one blocking connection.

use std::io::{self, BufRead, IoSlice, Read, Write};
use std::vec::Vec;

use crate::io::shared::{Blocking, End, Link, append_to_end, copy_output, unpoll};
use crate::{Limits, Options};

/// Compresses what is written to a blocking connection and decompresses what is read from it: a
/// serial port, a TLS stream or a socket.
///
/// Writing is as with [`write::Encoder`](crate::write::Encoder) and reading as with
/// [`read::Decoder`](crate::read::Decoder). So `flush` before waiting for an answer, and end with
/// [`close`](Self::close). Without a trailer, the peer reads `UnexpectedEof`.
///
/// ```
/// use std::io::{Read, Write};
/// use std::net::{TcpListener, TcpStream};
/// use huffpipe::Duplex;
///
/// let listener = TcpListener::bind("127.0.0.1:0")?;
/// let mut client = Duplex::new(TcpStream::connect(listener.local_addr()?)?);
/// let server = std::thread::spawn(move || {
///     let mut server = Duplex::new(listener.accept()?.0);
///     server.read_exact(&mut [0; 4])?;
///     server.write_all(b"pong")?;
///     server.close()
/// });
///
/// client.write_all(b"ping")?;
/// client.flush()?;
/// let mut answer = String::new();
/// client.read_to_string(&mut answer)?;
/// client.close()?;
/// assert_eq!(answer, "pong");
/// # server.join().unwrap()?;
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// `Write` has no way to close one direction, so only the trailer marks the end. A peer that waits
/// for the end of the connection, as `tokio::Duplex` and the command do by default, needs more:
/// call [`try_finish`](Self::try_finish), shut the socket's sending side down through
/// [`get_mut`](Self::get_mut), and then `close`.
///
/// # Over TLS
///
/// The peer's closing alert follows its trailer, and resets the connection if the socket is dropped
/// first. `close` cannot wait for it, since the peer may be waiting for ours. So between `try_finish`
/// and `close` send the alert, in rustls with `send_close_notify` and `flush`. After `close`, read the
/// connection to its end, where an error only means that the peer sent none.
#[derive(Debug)]
pub struct Duplex<S> {
    inner: S,
    link: Link,
}

impl<S: Read + Write> Duplex<S> {
    /// A link that sends with [`Options::link`], and receives a
    /// [single stream](Limits::single_stream) within the default limits.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, Options::link())
    }

    /// The same, but it sends with the given options. The peer's need not be the same.
    pub fn with_options(inner: S, options: Options) -> Self {
        Self::with_options_and_limits(inner, options, Limits::default().single_stream(true))
    }

    /// A link that sends with `options` and receives within `limits`. Reading ends at the peer's
    /// trailer if these ask for a [single stream](Limits::single_stream), or add a dictionary and
    /// leave that unsaid. Otherwise it ends only when the connection does.
    pub fn with_options_and_limits(inner: S, options: Options, limits: Limits) -> Self {
        Self { inner, link: Link::new(options, limits.for_blocking_link()) }
    }

    /// Sends what is left and the trailer, and then waits for the peer's trailer. Content that has
    /// not been read is dropped, and counts towards [`Limits::max_output`].
    ///
    /// A socket that is dropped with unread bytes resets its connection, which can destroy what the
    /// peer has not yet received. After `close`, the peer's trailer is not among them.
    ///
    /// # Errors
    ///
    /// Those of [`try_finish`](Self::try_finish) and of reading: `UnexpectedEof` if the peer leaves
    /// without a trailer. After a timeout it can be called again.
    pub fn close(&mut self) -> io::Result<()> {
        self.try_finish()?;
        unpoll(self.link.poll_discard(&mut Blocking(&mut self.inner)))
    }

    /// Sends what is left and the trailer. Reading goes on.
    ///
    /// # Errors
    ///
    /// As for [`write::Encoder::try_finish`](crate::write::Encoder::try_finish). It is no error that
    /// the peer has left, if all content had been flushed and its own stream is not found to be cut
    /// or damaged.
    pub fn try_finish(&mut self) -> io::Result<()> {
        let peer = &mut Blocking(&mut self.inner);
        unpoll(self.link.poll_end(peer, End::Trailer))?;
        if self.link.is_in_doubt() { unpoll(self.link.poll_verdict(peer)) } else { Ok(()) }
    }

    /// As [`try_finish`](Self::try_finish), and returns the connection. Whatever was received and
    /// not yet read is dropped.
    ///
    /// # Errors
    ///
    /// As for `try_finish`, which keeps the connection when it fails.
    pub fn finish(mut self) -> io::Result<S> {
        self.try_finish().map(|()| self.inner)
    }
}

impl<S> Duplex<S> {
    /// The connection.
    pub fn get_ref(&self) -> &S {
        &self.inner
    }

    /// The connection. Reading or writing it directly damages the streams.
    pub fn get_mut(&mut self) -> &mut S {
        &mut self.inner
    }

    /// Returns the connection, and drops what was not flushed or not read.
    pub fn into_inner(self) -> S {
        self.inner
    }

    /// Bytes received and not decoded. Once a [single stream](Limits::single_stream) has ended,
    /// these are what followed its trailer.
    pub fn unread(&self) -> &[u8] {
        self.link.unread()
    }

    /// The compressed bytes received and decoded.
    pub fn total_in(&self) -> u64 {
        self.link.decoder.total_in()
    }

    /// The compressed bytes sent.
    pub fn total_out(&self) -> u64 {
        self.link.writer.filter.total_out()
    }

    /// Starts anew on `inner` with the same options and limits, and returns the old connection as it
    /// is.
    pub fn reset(&mut self, inner: S) -> S {
        self.link.reset();
        core::mem::replace(&mut self.inner, inner)
    }
}

impl<S: Read> BufRead for Duplex<S> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        unpoll(self.link.poll_content(&mut Blocking(&mut self.inner), &mut []))?;
        Ok(self.link.decoder.output())
    }

    fn consume(&mut self, count: usize) {
        self.link.decoder.consume(count);
    }
}

impl<S: Read> Read for Duplex<S> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let direct = unpoll(self.link.poll_content(&mut Blocking(&mut self.inner), buf))?;
        Ok(direct + copy_output(&mut self.link.decoder, buf)?)
    }

    fn read_to_end(&mut self, buf: &mut Vec<u8>) -> io::Result<usize> {
        append_to_end(self, buf)
    }
}

impl<S: Write> Write for Duplex<S> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        unpoll(self.link.writer.poll_write(&mut Blocking(&mut self.inner), buf))
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        unpoll(self.link.writer.poll_write_vectored(&mut Blocking(&mut self.inner), bufs))
    }

    fn flush(&mut self) -> io::Result<()> {
        unpoll(self.link.poll_flush(&mut Blocking(&mut self.inner)))
    }
}
