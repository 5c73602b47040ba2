//! A two-way byte stream that a runtime can wait for: a serial port, or stdin with stdout.
//!
//! Not every system can poll those, so each direction has a thread.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use serial2::SerialPort;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};

use super::input::Input;
use super::output::Output;
use crate::console::failure::{About, Failure};

const PIECE: usize = 64 << 10;
/// How many messages may wait for the writing thread, and how many acks beside them.
const QUEUE_LEN: u32 = 16;
/// A serial port must have a timeout, after which the call is simply repeated.
const TIMEOUT: Duration = Duration::from_secs(3600);

/// What has been read. It closes at the end of the input.
pub type Incoming = mpsc::Receiver<Result<Vec<u8>, Failure>>;
/// Is told when writing has failed.
pub type Alarm = mpsc::UnboundedSender<Failure>;

#[derive(Clone, Debug)]
pub struct Outgoing {
    queue: std::sync::mpsc::Sender<(Vec<u8>, OwnedSemaphorePermit)>,
    room: Arc<Semaphore>,
    room_for_offers: Arc<Semaphore>,
}

impl Outgoing {
    /// Waits while the line is behind.
    pub async fn send(&self, bytes: Vec<u8>) {
        if let Ok(permit) = Arc::clone(&self.room).acquire_owned().await {
            // If the thread has gone, it has raised the alarm.
            let _ = self.queue.send((bytes, permit));
        }
    }

    /// Never waits, and gives whether `bytes` were taken. Two ends that both waited to send an ack
    /// would never read again.
    pub fn offer(&self, bytes: Vec<u8>) -> bool {
        let permit = Arc::clone(&self.room_for_offers).try_acquire_owned();
        permit.is_ok_and(|permit| self.queue.send((bytes, permit)).is_ok())
    }

    /// Waits until all that was sent is written, or writing has failed.
    pub async fn drain(&self) {
        drop(self.room.acquire_many(QUEUE_LEN).await);
    }
}

pub fn standard(
    mut input: Input,
    mut output: Output,
    alarm: Alarm,
) -> Result<(Incoming, Outgoing), Failure> {
    start(
        move |piece| input.read(piece).map_err(|error| input.failure(&error)),
        move |bytes| output.write_all(bytes).map_err(|error| output.failure(&error)),
        alarm,
    )
}

/// Sets the port to raw mode, with 8 data bits, no parity and no flow control. Without `baud` it
/// keeps its speed.
pub fn serial(
    (path, name): (&Path, &str),
    baud: Option<u32>,
    alarm: Alarm,
) -> Result<(Incoming, Outgoing), Failure> {
    let configure = |mut settings: serial2::Settings| {
        settings.set_raw();
        baud.map_or(Ok(()), |baud| settings.set_baud_rate(baud)).map(|()| settings)
    };
    let mut port = SerialPort::open(path, configure)
        .about(format_args!("{name}: cannot be opened as a serial port"))?;
    port.set_read_timeout(TIMEOUT).and(port.set_write_timeout(TIMEOUT)).about(name)?;
    let reading = Arc::new((port, name.to_owned()));
    let writing = Arc::clone(&reading);
    start(
        move |piece| patiently(|| reading.0.read(piece)).about(&reading.1),
        move |mut bytes| {
            while !bytes.is_empty() {
                bytes = &bytes[patiently(|| writing.0.write(bytes)).about(&writing.1)?..];
            }
            Ok(())
        },
        alarm,
    )
}

/// Repeats `attempt` until it has moved some bytes. A port has no end, unless it is unplugged.
fn patiently(mut attempt: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    loop {
        match attempt() {
            Ok(0) => return Err(io::Error::other("the port has hung up")),
            Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => {}
            outcome => return outcome,
        }
    }
}

fn start(
    mut read: impl FnMut(&mut [u8]) -> Result<usize, Failure> + Send + 'static,
    mut write: impl FnMut(&[u8]) -> Result<(), Failure> + Send + 'static,
    alarm: Alarm,
) -> Result<(Incoming, Outgoing), Failure> {
    let (pieces, incoming) = mpsc::channel(1);
    let reading = move || {
        let mut piece = vec![0; PIECE];
        while let outcome @ (Ok(1..) | Err(_)) = read(&mut piece) {
            let has_failed = outcome.is_err();
            let outcome = outcome.map(|count| piece[..count].to_vec());
            if pieces.blocking_send(outcome).is_err() || has_failed {
                break;
            }
        }
    };
    let (queue, queued) = std::sync::mpsc::channel::<(Vec<u8>, _)>();
    let writing = move || {
        for (bytes, _permit) in queued {
            if let Err(failure) = write(&bytes) {
                let _ = alarm.send(failure);
                break;
            }
        }
    };
    let threads = thread::Builder::new().spawn(reading).and(thread::Builder::new().spawn(writing));
    threads.about("cannot start the two threads that a link needs")?;
    let [room, room_for_offers] = [(); 2].map(|()| Arc::new(Semaphore::new(QUEUE_LEN as usize)));
    Ok((incoming, Outgoing { queue, room, room_for_offers }))
}
