//! `Messages` as a reader and writer of bytes. Each write is a message.

use std::io::{self, BufRead, Read, Write};

use bytes::{Buf, Bytes};
use futures_util::{SinkExt, TryStreamExt};
use huffpipe::tokio::Messages;
use huffpipe::{Limits, Options};

use super::{Adapter, Writer};
use crate::peers::{Io, Peer};
use crate::polling::{Async, poll_once};

pub struct Joined {
    link: Messages<Async>,
    received: Bytes,
}

impl Joined {
    pub fn new(peer: Peer, options: Options, limits: Limits) -> Self {
        let link = Messages::with_options_and_limits(kept_open(peer), options, limits);
        Self { link, received: Bytes::new() }
    }
}

impl Write for Joined {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let message = &buf[..buf.len().min(40_000)];
        if !message.is_empty() {
            poll_once(self.link.feed(Bytes::copy_from_slice(message)))?;
        }
        Ok(message.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        poll_once(self.link.flush())
    }
}

impl Writer for Joined {
    fn try_finish(&mut self) -> io::Result<()> {
        poll_once(self.link.close())
    }
}

impl BufRead for Joined {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.received.is_empty() {
            let Some(message) = poll_once(self.link.try_next())? else { break };
            self.received = message;
        }
        Ok(&self.received)
    }

    fn consume(&mut self, count: usize) {
        self.received.advance(count);
    }
}

impl Read for Joined {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        self.fill_buf()?.read(buf).inspect(|&count| self.consume(count))
    }
}

impl Adapter for Joined {
    fn totals(&self) -> Option<(u64, u64)> {
        None
    }

    fn reset(&mut self, peer: Peer) {
        self.link.reset(kept_open(peer));
        self.received.clear();
    }

    fn unread(&self) -> Vec<u8> {
        self.link.unread().to_vec()
    }
}

/// Hides the shutdown from `peer`, so that `close` can stand for `try_finish`.
fn kept_open(peer: Peer) -> Async {
    Async::from(Box::new(KeptOpen(peer)) as Peer)
}

struct KeptOpen(Peer);

impl Read for KeptOpen {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

impl Write for KeptOpen {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Io for KeptOpen {
    fn shutdown(&mut self) -> io::Result<()> {
        Ok(())
    }
}
