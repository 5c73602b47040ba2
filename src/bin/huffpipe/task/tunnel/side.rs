//! One of a connection's two sockets, as both directions use it.

use std::cell::RefCell;
use std::convert::Infallible;
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use socket2::Socket;
use tokio::io::Interest;
use tokio::time::sleep;

use super::connection::{Connection, Fault, Party};
use crate::io::net::{self, Stream};
use crate::system;
use crate::task::service::{Counter, Traffic};

const TAKES_NOTHING: &str = "it has not taken what we send";
/// The most that is read at once, and before the other connections get a turn.
pub const BATCH: usize = 64 << 10;
/// Windows wakes nobody for a reset that follows a clean end, so a socket is asked this often.
const RESET_POLL: Duration = Duration::from_millis(250);
/// Windows does not tell what a socket has yet to send, so a peer gets this long to take it.
const TIME_BEFORE_RESET: Duration = Duration::from_secs(2);

thread_local! {
    /// All connections of a thread read into this, so that an idle one holds no buffer.
    static BUFFER: RefCell<Vec<u8>> = RefCell::new(vec![0; BATCH]);
}

pub struct Side<'a> {
    pub connection: &'a Connection<'a>,
    pub party: Party,
    stream: Stream,
    /// A reset is reported once. If a write was told of it, a read sees what looks like a clean end.
    write_saw_reset: AtomicBool,
}

impl<'a> Side<'a> {
    pub fn new(connection: &'a Connection<'a>, party: Party, stream: Stream) -> Self {
        // Some systems refuse this for a connection that is over already, which the first read will tell.
        let _ = net::configure(stream.socket());
        if connection.route.settings.service.idle_timeout().is_some() {
            system::keep_little_unsent(&stream.socket());
        }
        Self { connection, party, stream, write_saw_reset: false.into() }
    }

    pub fn fault(&self, error: impl Into<io::Error>) -> Fault {
        Fault::new(self.party, &error.into())
    }

    /// Reads once, which is cancel-safe. It gives nothing at a clean end.
    pub async fn read(&self) -> io::Result<Vec<u8>> {
        let bytes = self.read_uncounted().await?;
        self.connection.count(bytes.len(), self.counter_of_reads());
        match bytes.is_empty() && self.write_saw_reset.load(Relaxed) {
            true => Err(ErrorKind::ConnectionReset.into()),
            false => Ok(bytes),
        }
    }

    async fn read_uncounted(&self) -> io::Result<Vec<u8>> {
        let read = |mut socket: &Socket| {
            BUFFER.with_borrow_mut(|buffer| socket.read(buffer).map(|count| buffer[..count].into()))
        };
        self.stream.when_ready(Interest::READABLE, read).await
    }

    /// Drops all that comes, since a peer may not read what is due to it before its own write is done.
    pub async fn discard(&self) -> Infallible {
        while self.read_uncounted().await.is_ok_and(|bytes| !bytes.is_empty()) {
            tokio::task::yield_now().await;
        }
        std::future::pending().await
    }

    /// Waits until a socket that has been read to its end breaks.
    pub async fn breakage(&self) -> Fault {
        if cfg!(unix) {
            let _ = self.stream.ready(Interest::ERROR).await;
        } else {
            while self.is_intact() {
                sleep(RESET_POLL).await;
            }
        }
        self.fault(ErrorKind::ConnectionReset)
    }

    /// A write of nothing fails after a reset, where a read may go on telling of the clean end.
    fn is_intact(&self) -> bool {
        let socket = self.stream.socket();
        matches!(socket.take_error(), Ok(None))
            && !socket.send(&[]).is_err_and(|error| net::is_reset(&error))
    }

    pub async fn send(&self, bytes: Vec<u8>) -> Result<(), Fault> {
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            let write = self.stream.when_ready(Interest::WRITABLE, |socket| socket.send(rest));
            match self.connection.watch(self.party, TAKES_NOTHING, write).await {
                Ok(0) => return Err(self.fault(ErrorKind::WriteZero)),
                Ok(count) => {
                    self.connection.count(count, self.counter_of_writes());
                    rest = &rest[count..];
                }
                Err(error) => {
                    // Linux tells apart a reset that followed a clean end.
                    let had_ended =
                        cfg!(target_os = "linux") && error.kind() == ErrorKind::BrokenPipe;
                    self.write_saw_reset.store(!had_ended, Relaxed);
                    return Err(self.fault(error));
                }
            }
        }
        Ok(())
    }

    /// Waits until a reset would drop nothing that was written.
    pub async fn prepare_reset(&self) {
        self.drain().await;
        if !cfg!(unix) && self.counter_of_writes()(&self.connection.traffic).get() > 0 {
            sleep(TIME_BEFORE_RESET).await;
        }
    }

    /// Waits until all that was written has left, where the system tells that.
    async fn drain(&self) {
        let check = |socket: &Socket| match system::has_sent_all(socket, Some(Duration::ZERO)) {
            true => Ok(()),
            false => Err(ErrorKind::WouldBlock.into()),
        };
        let drained = self.stream.when_ready(Interest::WRITABLE, check);
        // A broken socket has nothing left to send.
        let _ = self.connection.watch(self.party, TAKES_NOTHING, drained).await;
    }

    /// Passes on a clean end.
    pub async fn half_close(&self) -> Result<(), Fault> {
        self.drain().await;
        self.stream.socket().shutdown(Shutdown::Write).map_err(|error| self.fault(error))
    }

    /// Any other end of a side resets its socket.
    pub fn close(self) {
        net::allow_clean_close(self.stream.socket());
    }

    fn counter_of_reads(&self) -> fn(&Traffic) -> &Counter {
        match self.connection.is_link(self.party) {
            true => |traffic| &traffic.received_compressed,
            false => |traffic| &traffic.sent_plain,
        }
    }

    fn counter_of_writes(&self) -> fn(&Traffic) -> &Counter {
        match self.connection.is_link(self.party) {
            true => |traffic| &traffic.sent_compressed,
            false => |traffic| &traffic.received_plain,
        }
    }
}
