//! Opens the two sides that `udp://` and `serial:` name, and runs them until the end.
//!
//! ```text
//! program --messages--> huffpipe ==packets==> huffpipe -d --messages--> program
//! ```
//!
//! The *near* side is that of `--listen`, and the *far* side that of `--connect`.

use std::future;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use huffpipe::packet::{MAX_MESSAGE, MAX_OVERHEAD};
use tokio::sync::mpsc;
use tokio::task::LocalSet;
use tokio::time::{sleep, timeout};

use super::Agreement;
use super::cutter::Cutter;
use super::peers::{Far, Peers};
use super::session::{Link, Session, Terms};
use super::side::{Inlet, Outlet, Side};
use crate::console::failure::{About, Failure};
use crate::io::line::{self, Alarm};
use crate::io::net::udp::{self, Listener, Remote};
use crate::io::net::{self, Connector, LossyAddress};
use crate::settings::{Destination, Relay, Settings};
use crate::system::{self, StopSignals};
use crate::task::link;
use crate::task::service::{Service, Stats};

/// How long `--connect` waits for an answer after the end of stdin, unless `--idle-timeout` says.
const LAST_ANSWER: Duration = Duration::from_secs(1);
/// How long what is queued for a line may take to be written, when the run is cut short.
const LAST_WRITES: Duration = Duration::from_millis(500);
/// Those beside the one of each peer.
const OTHER_DESCRIPTORS: u64 = 64;

/// A side once it is open: a line, or what UDP needs on that side.
enum Opened<Udp> {
    Line(Inlet, Outlet),
    Udp(Udp),
}

struct Run<'a> {
    relay: &'a Relay,
    settings: &'a Settings,
    service: Rc<Service>,
    near: Side,
    far: Side,
    alarm: Alarm,
    /// The outlets that have a queue.
    lines: Vec<Outlet>,
}

pub fn run(relay: &Relay, settings: &Settings) -> Result<(), Failure> {
    system::allow_descriptors(u64::from(settings.service.max_connections()) + OTHER_DESCRIPTORS);
    if relay.has_plain_datagrams() && settings.framing.is_some() {
        settings.console.warn("--split has no effect, since each datagram is a message");
    }
    let runtime = net::runtime().about("cannot wait for sockets")?;
    LocalSet::new().block_on(&runtime, serve(relay, settings))
}

async fn serve(relay: &Relay, settings: &Settings) -> Result<(), Failure> {
    let (service, (alarm, mut failures)) =
        (Rc::new(Service::new(settings)), mpsc::unbounded_channel());
    let [near, far] = [relay.listens_for_packets, !relay.listens_for_packets]
        .map(|has_packets| Side { service: Rc::clone(&service), has_packets });
    let mut run = Run { relay, settings, service, near, far, alarm, lines: Vec::new() };
    let (near, far) = run.open()?;
    let signals = StopSignals::catch().about("cannot catch signals")?;
    run.announce(&near);
    let outcome = tokio::select! {
        // The traffic goes on during a `--grace`, whose wait for all places keeps new peers out.
        () = run.service.run(signals, future::pending()) => None,
        Some(failure) = failures.recv() => Some(Err(failure)),
        outcome = run.carry(near, far) => Some(outcome),
    };
    let _ = timeout(LAST_WRITES, run.drain()).await;
    let Some(outcome) = outcome else { return Ok(()) };
    run.service.close();
    outcome.and(failures.try_recv().map_or(Ok(()), Err)).and_then(|()| verdict(&run.service.stats))
}

impl Run<'_> {
    /// Stdin and stdout come last, so that a wrong address costs no file.
    fn open(&mut self) -> Result<(Opened<Listener>, Opened<SocketAddr>), Failure> {
        let Relay { listen, connect, .. } = self.relay;
        let near = listen.as_ref().map(|it| self.open_address(it, &self.near, Listener::bind));
        let near = near.transpose()?;
        let far = connect.as_ref().map(|it| self.open_address(it, &self.far, udp::look_up));
        let far = far.unwrap_or_else(|| self.open_standard(&self.far))?;
        let near = near.map_or_else(|| self.open_standard(&self.near), Ok)?;
        if let (Opened::Udp(listener), Opened::Udp(target)) = (&near, &far)
            && listener.is_at(*target)
        {
            return Err(Failure::new(target, Connector::LOOP));
        }
        self.lines = near.line().into_iter().chain(far.line()).collect();
        Ok((near, far))
    }

    fn open_address<Udp>(
        &self,
        address: &LossyAddress,
        side: &Side,
        open_udp: fn(&net::HostPort) -> std::io::Result<Udp>,
    ) -> Result<Opened<Udp>, Failure> {
        let name = &address.to_string();
        match address {
            LossyAddress::Udp(host) => open_udp(host).map(Opened::Udp).about(name),
            LossyAddress::Serial(path) => {
                let line = line::serial((path, name), self.settings.baud, self.alarm.clone())?;
                let (inlet, outlet) = side.on_line(name, line, self.cutter(side));
                Ok(Opened::Line(inlet, outlet))
            }
        }
    }

    fn open_standard<Udp>(&self, side: &Side) -> Result<Opened<Udp>, Failure> {
        let (input, mut output) = link::open_files(self.settings)?;
        // The run may well end by a signal, so a file takes its name at once, and grows in place.
        if let Destination::Named(path) = &self.settings.destination {
            output = output.into_growing(path)?;
        }
        let name = output.name.clone();
        let line = line::standard(input, output, self.alarm.clone())?;
        let (inlet, outlet) = side.on_line(&name, line, self.cutter(side));
        Ok(Opened::Line(inlet, outlet))
    }

    fn cutter(&self, side: &Side) -> Cutter {
        match (side.has_packets, self.relay.has_udp()) {
            (true, _) => Cutter::of_packets(),
            (false, true) => {
                Cutter::of_messages(self.settings, udp::LONGEST_DATAGRAM - MAX_OVERHEAD)
            }
            (false, false) => Cutter::of_messages(self.settings, MAX_MESSAGE),
        }
    }

    fn announce(&self, near: &Opened<Listener>) {
        let Some(address) = &self.relay.listen else { return };
        let names = match near {
            Opened::Udp(listener) => listener.addresses().map(|local| local.to_string()).collect(),
            Opened::Line(..) => vec![address.to_string()],
        };
        if self.relay.is_tunnel() || address.has_port_zero() || self.settings.console.verbose {
            names
                .iter()
                .for_each(|name| self.service.log.warning(format_args!("listening on {name}")));
        }
    }

    /// Returns when a line fails, or when stdin has ended and no more is expected.
    async fn carry(&self, near: Opened<Listener>, far: Opened<SocketAddr>) -> Result<(), Failure> {
        let (agreement, idle_timeout) =
            (Agreement::new(self.settings), self.settings.service.peer_timeout());
        let terms = Rc::new(Terms { agreement, idle_timeout });
        match (near, far) {
            (Opened::Udp(listener), far) => self.carry_peers(listener, far, terms).await,
            (Opened::Line(inlet, outlet), Opened::Line(far_inlet, far_outlet)) => {
                self.carry_pair((inlet, outlet), (far_inlet, far_outlet), &terms).await
            }
            (Opened::Line(inlet, outlet), Opened::Udp(target)) => {
                let far = self.far.on_udp(Remote::connect(target).about(target)?);
                self.carry_pair((inlet, outlet), far, &terms).await
            }
        }
    }

    async fn carry_pair(
        &self,
        near: (Inlet, Outlet),
        far: (Inlet, Outlet),
        terms: &Rc<Terms>,
    ) -> Result<(), Failure> {
        let (plain, link) = if self.near.has_packets { (far, near) } else { (near, far) };
        let session = Session::new(plain.1, Link::new(link.1, terms).into());
        self.service.stats.opened.add(1);
        tokio::select! {
            outcome = session.pump(link.0) => outcome,
            outcome = self.wind_down(session.pump(plain.0)) => outcome,
        }
    }

    async fn carry_peers(
        &self,
        listener: Listener,
        far: Opened<SocketAddr>,
        terms: Rc<Terms>,
    ) -> Result<(), Failure> {
        let (line, far) = match far {
            Opened::Udp(target) => (None, Far::Udp(self.far.clone(), target)),
            Opened::Line(inlet, outlet) if self.far.has_packets => {
                (Some(inlet), Far::Link(Link::new(outlet, &terms).into()))
            }
            Opened::Line(inlet, outlet) => (Some(inlet), Far::PlainLine(outlet)),
        };
        let (peers, is_stdin) =
            (Peers::new(self.near.clone(), far, terms), !self.relay.is_tunnel());
        tokio::select! {
            never = peers.listen(listener) => match never {},
            Some(outcome) = async { Some(self.wind_down(peers.share(line?, is_stdin)).await) } => outcome,
        }
    }

    /// Waits for `reading` of stdin, and then for the last answer. Packets have no end, so a listener,
    /// or a side that had nothing to say, goes on unless it has an `--idle-timeout`.
    async fn wind_down(
        &self,
        reading: impl Future<Output = Result<(), Failure>>,
    ) -> Result<(), Failure> {
        reading.await?;
        self.drain().await;
        let traffic = &self.service.stats.traffic;
        let has_asked = self.relay.listen.is_none() && traffic.sent_plain.get() > 0;
        let Some(limit) = self.settings.service.idle_timeout_or(has_asked.then_some(LAST_ANSWER))
        else {
            return future::pending().await;
        };
        loop {
            let before = traffic.received_plain.get();
            sleep(limit).await;
            self.drain().await;
            if traffic.received_plain.get() == before {
                return Ok(());
            }
        }
    }

    async fn drain(&self) {
        for line in &self.lines {
            line.drain().await;
        }
    }
}

impl<Udp> Opened<Udp> {
    fn line(&self) -> Option<Outlet> {
        match self {
            Self::Line(_, outlet) => Some(outlet.clone()),
            Self::Udp(_) => None,
        }
    }
}

/// The log has told the causes.
fn verdict(stats: &Stats) -> Result<(), Failure> {
    let losses =
        [("packets refused", &stats.refused_packets), ("datagrams dropped", &stats.errors)];
    let losses = losses.into_iter().filter(|(_, count)| count.get() > 0);
    let losses = Vec::from_iter(losses.map(|(what, count)| format!("{what}: {}", count.get())));
    if losses.is_empty() { Ok(()) } else { Err(Failure::Message(losses.join("; "))) }
}
