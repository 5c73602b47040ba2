//! One side of a relay, which takes and gives whole packets or messages, whatever carries them.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};
use std::rc::Rc;

use tokio::time::timeout_at;

use super::IS_STREAM;
use super::cutter::Cutter;
use crate::console::failure::Failure;
use crate::io::line::{Incoming, Outgoing};
use crate::io::net::udp::Remote;
use crate::io::sniff;
use crate::split::cobs;
use crate::task::service::Service;

/// Says what a side carries, and keeps its statistics.
#[derive(Clone)]
pub struct Side {
    pub service: Rc<Service>,
    pub has_packets: bool,
}

/// Where a side's packets or messages come from.
pub struct Inlet {
    pub side: Side,
    source: Source,
}

enum Source {
    Line(Incoming, Box<Cutter>, Rc<str>),
    Udp(Remote),
}

/// Where they go.
#[derive(Clone)]
pub struct Outlet {
    pub side: Side,
    sink: Sink,
}

#[derive(Clone)]
enum Sink {
    Line(Outgoing, Rc<str>),
    Udp(Remote),
}

impl Side {
    pub fn on_line(
        &self,
        name: &str,
        line: (Incoming, Outgoing),
        cutter: Cutter,
    ) -> (Inlet, Outlet) {
        let (incoming, outgoing) = line;
        if self.has_packets {
            // It ends whatever noise or an earlier run has left unfinished.
            outgoing.offer(vec![0]);
        }
        let inlet = Inlet {
            side: self.clone(),
            source: Source::Line(incoming, cutter.into(), name.into()),
        };
        (inlet, Outlet { side: self.clone(), sink: Sink::Line(outgoing, name.into()) })
    }

    pub fn on_udp(&self, target: Remote) -> (Inlet, Outlet) {
        (Inlet { side: self.clone(), source: Source::Udp(target.clone()) }, self.to_peer(target))
    }

    pub fn to_peer(&self, peer: Remote) -> Outlet {
        Outlet { side: self.clone(), sink: Sink::Udp(peer) }
    }

    pub fn count_read(&self, bytes: usize) {
        let traffic = &self.service.stats.traffic;
        if self.has_packets { &traffic.received_compressed } else { &traffic.sent_plain }
            .add(bytes);
    }

    fn count_written(&self, bytes: usize) {
        let traffic = &self.service.stats.traffic;
        if self.has_packets { &traffic.sent_compressed } else { &traffic.received_plain }
            .add(bytes);
    }

    /// Counts and logs a datagram that could not be passed on.
    pub fn note_loss(&self, subject: impl Display, error: &io::Error) {
        let cause = match error.kind() {
            ErrorKind::ConnectionRefused => "nothing listens there, and refused a datagram".into(),
            _ => format!("dropped a datagram: {}", Failure::text_of(error)),
        };
        self.service.stats.errors.add(1);
        self.service.log.recurring_error(&cause, format!("{subject}: {cause}"));
    }
}

impl Inlet {
    /// The next packet or message. Only stdin has an end.
    pub async fn next(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        loop {
            match &mut self.source {
                Source::Udp(target) => match target.receive().await {
                    Ok(datagram) => {
                        self.side.count_read(datagram.len());
                        return Ok(Some(datagram));
                    }
                    Err(error) => self.side.note_loss(target.address, &error),
                },
                Source::Line(incoming, cutter, name) => {
                    if let Some(unit) = cutter.pop() {
                        return Ok(Some(unit));
                    }
                    let read = match cutter.deadline() {
                        Some(deadline) => timeout_at(deadline.into(), incoming.recv()).await,
                        None => Ok(incoming.recv().await),
                    };
                    match read {
                        Ok(Some(piece)) => {
                            let piece = piece?;
                            self.side.count_read(piece.len());
                            if self.side.has_packets && sniff::is_stream(&piece) {
                                let message = format!("{name}: {IS_STREAM}");
                                self.side.service.log.recurring_error(IS_STREAM, message);
                            }
                            cutter.push(&piece);
                        }
                        Ok(None) => {
                            cutter.close();
                            return Ok(cutter.pop());
                        }
                        Err(_) => cutter.pause(),
                    }
                }
            }
        }
    }
}

impl Outlet {
    pub fn is_udp(&self) -> bool {
        matches!(self.sink, Sink::Udp(_))
    }

    /// Waits while a line is behind.
    pub async fn send(&self, unit: &[u8]) {
        match &self.sink {
            Sink::Line(line, _) => {
                let bytes = self.framed(unit);
                self.side.count_written(bytes.len());
                line.send(bytes).await;
            }
            Sink::Udp(remote) => {
                let mut sent = remote.send(unit).await;
                // That is the news of an earlier datagram, and this one has not been tried.
                if let Err(error) = &sent
                    && error.kind() == ErrorKind::ConnectionRefused
                {
                    self.side.note_loss(self, error);
                    sent = remote.send(unit).await;
                }
                match sent {
                    Ok(count) => self.side.count_written(count),
                    Err(error) => self.side.note_loss(self, &error),
                }
            }
        }
    }

    /// Drops `ack` if a line is behind.
    pub async fn send_ack(&self, ack: &[u8]) {
        let Sink::Line(line, _) = &self.sink else { return self.send(ack).await };
        let bytes = self.framed(ack);
        let len = bytes.len();
        if line.offer(bytes) {
            self.side.count_written(len);
        }
    }

    /// Waits until all that was sent has been handed to the system.
    pub async fn drain(&self) {
        if let Sink::Line(line, _) = &self.sink {
            line.drain().await;
        }
    }

    fn framed(&self, unit: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        match self.side.has_packets {
            true => cobs::append(unit, &mut bytes),
            false => bytes.extend_from_slice(unit),
        }
        bytes
    }
}

impl Display for Outlet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.sink {
            Sink::Line(_, name) => name.fmt(f),
            Sink::Udp(remote) => remote.address.fmt(f),
        }
    }
}
