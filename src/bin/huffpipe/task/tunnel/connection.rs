//! One connection, from its client to its end, and what the log is told of it.

use std::io::{self, ErrorKind};
use std::pin::pin;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use socket2::Socket;
use tokio::time::timeout;

use super::Route;
use super::directions;
use super::side::Side;
use crate::console::failure::Failure;
use crate::io::net::{self, Accepted, Stream};
use crate::task::service::{Counter, IdleTimer, Traffic};

/// A peer that holds its connection up for this long is logged.
const STALL: Duration = Duration::from_secs(5);
/// The time to look the target up and connect to it.
const CONNECT_LIMIT: Duration = Duration::from_secs(10);
/// A client that says nothing but is sent more than this has come for a download.
const GREETING: u64 = 4 << 10;

/// Who is at the other end of a socket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Client,
    Target,
}

/// Why a connection has failed.
#[derive(Clone, Debug)]
pub struct Fault {
    party: Party,
    cause: String,
    /// Whether that party has merely gone away.
    has_left: bool,
}

impl Fault {
    pub fn new(party: Party, error: &io::Error) -> Self {
        let is_reset = net::is_reset(error) || error.kind() == ErrorKind::NotConnected;
        let is_cut =
            matches!(huffpipe::Error::from_io(error), Some(huffpipe::Error::Truncated { .. }));
        let cause = if is_reset { Failure::DROPPED.into() } else { Failure::text_of(error) };
        Self { party, cause, has_left: is_reset || is_cut }
    }
}

pub struct Connection<'a> {
    pub route: &'a Route,
    pub traffic: Traffic,
    client: String,
    idle: IdleTimer,
    /// For each party, whether its stall has been logged.
    has_stalled: [AtomicBool; 2],
    /// Whether the client has come to a clean end without any content.
    was_empty: AtomicBool,
}

/// Carries a connection to its end, and logs how that went.
pub async fn carry(Accepted { socket, peer }: Accepted, spare: Vec<Socket>, route: &Route) {
    let connection = Connection {
        route,
        traffic: Traffic::default(),
        client: peer,
        idle: IdleTimer::new(route.settings.service.idle_timeout()),
        has_stalled: Default::default(),
        was_empty: false.into(),
    };
    if let Err(fault) = connection.connect_and_relay(socket, spare).await {
        connection.report(&fault);
    }
    let Connection { client, traffic, .. } = &connection;
    route.service.log.detail(format_args!(
        "{client}: compressed {} bytes to {}, decompressed {} to {}",
        traffic.sent_plain.get(),
        traffic.sent_compressed.get(),
        traffic.received_compressed.get(),
        traffic.received_plain.get()
    ));
}

impl Connection<'_> {
    async fn connect_and_relay(&self, socket: Socket, spare: Vec<Socket>) -> Result<(), Fault> {
        let client = Stream::new(socket).map_err(|error| Fault::new(Party::Client, &error))?;
        let client = Side::new(self, Party::Client, client);
        let target =
            self.connect(spare).await.map_err(|error| Fault::new(Party::Target, &error))?;
        let target = Side::new(self, Party::Target, target);
        let (plain, link) =
            if self.is_link(Party::Client) { (target, client) } else { (client, target) };
        self.idle.note_activity();
        tokio::select! {
            biased;
            outcome = directions::relay(&plain, &link) => outcome?,
            limit = self.idle.expiry() => {
                let message = format!("{}: reset, since it was idle for {limit:?}", self.client);
                self.route.service.log.recurring_warning("idle", message);
                return Ok(());
            }
        }
        plain.close();
        link.close();
        Ok(())
    }

    async fn connect(&self, spare: Vec<Socket>) -> io::Result<Stream> {
        let connecting = timeout(CONNECT_LIMIT, self.route.connector.connect(spare));
        let too_late = |_| io::Error::other(format!("no answer within {CONNECT_LIMIT:?}"));
        self.watch(Party::Target, "it has not answered", connecting).await.map_err(too_late)?
    }

    pub fn is_link(&self, party: Party) -> bool {
        (party == Party::Client) == self.route.ends.decompresses
    }

    /// Adds bytes that have been read or written to this connection's traffic, and to that of all.
    pub fn count(&self, bytes: usize, counter: fn(&Traffic) -> &Counter) {
        counter(&self.traffic).add(bytes);
        counter(&self.route.service.stats.traffic).add(bytes);
        self.idle.note_activity();
    }

    /// Notes that `party` has come to a clean end after this much `content`.
    pub fn note_end(&self, party: Party, content: u64) {
        self.was_empty.fetch_or(party == Party::Client && content == 0, Relaxed);
    }

    /// Waits for `work`, and logs the first time that `party` makes it take long.
    pub async fn watch<T>(&self, party: Party, how: &str, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        if let Ok(result) = timeout(STALL, &mut work).await {
            return result;
        }
        if !self.has_stalled[party as usize].swap(true, Relaxed) {
            let message = format!("{}: stalled: {how} for {STALL:?}", self.name(party));
            self.route.service.log.recurring_warning(&format!("{party:?} {how}"), message);
        }
        work.await
    }

    fn report(&self, fault: &Fault) {
        if self.is_health_check(fault) {
            return;
        }
        let (service, Fault { party, cause, .. }) = (&self.route.service, fault);
        service.stats.errors.add(1);
        let message = format!("{}: {cause}", self.name(*party));
        service.log.recurring_error(&format!("{party:?} {cause}"), message);
    }

    /// Whether all that went wrong is that a client left without a word, whatever the target made of it.
    fn is_health_check(&self, fault: &Fault) -> bool {
        let Traffic { received_compressed, received_plain, sent_plain, .. } = &self.traffic;
        let from_client =
            if self.is_link(Party::Client) { received_compressed } else { sent_plain };
        let is_silent = fault.party == Party::Client && from_client.get() == 0;
        let is_short = sent_plain.get() + received_plain.get() <= GREETING;
        fault.has_left && is_short && (is_silent || self.was_empty.load(Relaxed))
    }

    /// Names the connection and one side of it.
    pub fn name(&self, party: Party) -> String {
        match party {
            Party::Client => self.client.clone(),
            Party::Target => format!("{} for {}", self.route.ends.connect, self.client),
        }
    }
}
