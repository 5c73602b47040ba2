//! One of a connection's two sockets, as both directions use it.

use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::pin::pin;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, Interest};
use tokio::net::tcp::{ReadHalf, WriteHalf};

use crate::console::Console;
use crate::console::failure::Failure;
use crate::io::net;
use crate::system;

/// A peer that holds its connection up for this long is logged.
const STALL: Duration = Duration::from_secs(5);
const TAKES_NOTHING: &str = "it has not taken what we send";
/// A buffer doubles from the first size to the second while reads fill it. Idle connections stay small,
/// and busy ones make few system calls.
const BUFFER_SIZES: (usize, usize) = (4 << 10, 64 << 10);

#[derive(Debug)]
pub struct Side {
    /// Names the connection and this side of it.
    name: String,
    console: Console,
    /// A reset is reported once. If a write was told of it, a read sees what looks like a clean end.
    write_saw_reset: AtomicBool,
    has_stalled: AtomicBool,
}

impl Side {
    pub fn new(name: String, console: Console) -> Self {
        Self { name, console, write_saw_reset: false.into(), has_stalled: false.into() }
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        match net::is_reset(error) || error.kind() == ErrorKind::NotConnected {
            true => Failure::dropped(&self.name),
            false => Failure::io(&self.name, error),
        }
    }

    /// Waits for `work`, and logs the first time that this side makes it take long.
    pub async fn watch<T>(&self, how: &str, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        if let Ok(result) = tokio::time::timeout(STALL, &mut work).await {
            return result;
        }
        if !self.has_stalled.swap(true, Relaxed) {
            self.console.warn(format_args!("{}: stalled: {how} for {STALL:?}", self.name));
        }
        work.await
    }
}

/// The reading half of a side.
pub struct Source<'a> {
    pub side: &'a Side,
    half: ReadHalf<'a>,
    buffer: Vec<u8>,
    /// What the last read gave.
    len: usize,
}

impl<'a> Source<'a> {
    pub fn new(side: &'a Side, half: ReadHalf<'a>) -> Self {
        Self { side, half, buffer: vec![0; BUFFER_SIZES.0], len: 0 }
    }

    /// Reads once, which is cancel-safe. False at a clean end.
    pub async fn read(&mut self) -> io::Result<bool> {
        if std::mem::take(&mut self.len) == self.buffer.len() {
            self.buffer.resize((2 * self.buffer.len()).min(BUFFER_SIZES.1), 0);
        }
        self.len = self.half.read(&mut self.buffer).await?;
        match self.len == 0 && self.side.write_saw_reset.load(Relaxed) {
            true => Err(ErrorKind::ConnectionReset.into()),
            false => Ok(self.len > 0),
        }
    }

    /// What the last read gave.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Gives the other connections a turn if this socket may never run dry.
    pub async fn be_fair(&self) {
        if self.len == self.buffer.len() {
            tokio::task::yield_now().await;
        }
    }

    /// Drops all that comes, since a peer may not read what is due to it before its own write is done.
    pub async fn discard(&mut self) -> Infallible {
        while let Ok(true) = self.read().await {
            self.be_fair().await;
        }
        std::future::pending().await
    }

    /// Waits until a socket that has been read to its end breaks.
    pub async fn breakage(&self) -> Failure {
        let _ = self.half.ready(Interest::ERROR).await;
        self.side.failure(&ErrorKind::ConnectionReset.into())
    }
}

/// The writing half of a side.
pub struct Sink<'a> {
    pub side: &'a Side,
    half: WriteHalf<'a>,
}

impl<'a> Sink<'a> {
    pub fn new(side: &'a Side, half: WriteHalf<'a>) -> Self {
        Self { side, half }
    }

    /// Writes all of `bytes` and clears them.
    pub async fn send(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            match self.side.watch(TAKES_NOTHING, self.half.write(rest)).await {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => rest = &rest[count..],
                Err(error) => {
                    // Linux tells apart a reset that followed a clean end.
                    let had_ended =
                        cfg!(target_os = "linux") && error.kind() == ErrorKind::BrokenPipe;
                    self.side.write_saw_reset.store(!had_ended, Relaxed);
                    return Err(error);
                }
            }
        }
        bytes.clear();
        Ok(())
    }

    /// Waits until all that was written has left, so that a later reset cannot drop it.
    pub async fn drain(&self) {
        let socket = self.half.as_ref();
        let check = || match system::has_sent_all(socket, Some(Duration::ZERO)) {
            true => Ok(()),
            false => Err(ErrorKind::WouldBlock.into()),
        };
        // A broken socket has nothing left to send.
        let _ = socket.async_io(Interest::WRITABLE, check).await;
    }

    /// Passes on a clean end.
    pub async fn half_close(&mut self) -> io::Result<()> {
        self.side.watch(TAKES_NOTHING, self.drain()).await;
        self.half.shutdown().await
    }
}
