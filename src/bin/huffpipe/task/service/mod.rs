//! What a tunnel needs to be left running: a log, statistics, limits and an orderly end.
//!
//! Nothing here knows what carries a connection.

mod idle;
mod log;
mod repeats;
mod stats;

use std::convert::Infallible;
use std::future;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};

pub use idle::IdleTimer;
use log::Log;
pub use stats::{Counter, Stats, Traffic};

use crate::args::service::ServiceFlags;
use crate::console;
use crate::settings::Settings;
use crate::system::{StopSignal, StopSignals};

/// How often the log is given the chance to sum up.
const LOG_TICK: Duration = Duration::from_secs(1);

pub struct Service {
    pub log: Log,
    pub stats: Stats,
    flags: ServiceFlags,
    json: bool,
    places: Arc<Semaphore>,
}

/// The right to one open connection, which lasts until it is dropped.
pub type Place = OwnedSemaphorePermit;

impl Service {
    pub fn new(settings: &Settings) -> Self {
        Self {
            log: Log::start(settings.console),
            stats: Stats { has_packets: settings.has_packets, ..Stats::default() },
            flags: settings.service,
            json: settings.json,
            places: Arc::new(Semaphore::new(settings.service.max_connections() as usize)),
        }
    }

    /// Waits while `--max-connections` are open.
    pub async fn free_place(&self) -> Place {
        if self.places.available_permits() == 0 {
            let open = self.flags.max_connections();
            self.log.recurring_warning(
                "full",
                format!("{open} connections are open; further clients wait"),
            );
        }
        Arc::clone(&self.places).acquire_owned().await.expect("it is never closed")
    }

    /// For a peer that cannot wait. If there is none, that is counted and logged.
    pub fn place_for_datagram(&self) -> Option<Place> {
        let place = Arc::clone(&self.places).try_acquire_owned().ok();
        if place.is_none() {
            self.stats.errors.add(1);
            let message =
                format!("no room beside {} peers; further ones are ignored", self.stats.open());
            self.log.recurring_warning("full", message);
        }
        place
    }

    /// Runs `accepting` until a signal comes, and drops it then. It returns only after a `--grace`;
    /// the end of the process resets the connections that are left.
    pub async fn run(&self, signals: StopSignals, accepting: impl Future<Output = Infallible>) {
        let fatal_signal = tokio::select! {
            signal = self.live(signals, accepting) => signal,
            never = every(Some(LOG_TICK), || self.log.sum_up()) => match never {},
            never = every(self.flags.stats_interval(), || self.print_stats()) => match never {},
        };
        self.close();
        if let Some(signal) = fatal_signal {
            signal.obey();
        }
    }

    /// Prints the last statistics and the rest of the log. The process must end after this.
    pub fn close(&self) {
        if self.flags.stats_interval().is_some() {
            self.print_stats();
        }
        self.log.close();
    }

    /// Gives the signal that is to end the process, if any.
    async fn live(
        &self,
        mut signals: StopSignals,
        accepting: impl Future<Output = Infallible>,
    ) -> Option<StopSignal> {
        let signal = tokio::select! {
            never = accepting => match never {},
            signal = signals.next() => signal,
        };
        let Some(grace) = self.flags.grace.filter(|_| signal.is_request()) else {
            return Some(signal);
        };
        self.log.warning(format_args!(
            "stopping within {grace:?}; open connections: {}",
            self.stats.open()
        ));
        let all_closed = self.places.acquire_many(self.flags.max_connections());
        tokio::select! {
            second = signals.next() => return Some(second),
            outcome = timeout(grace, all_closed) => if outcome.is_err() {
                self.log.warning(format_args!("time is up; connections reset: {}", self.stats.open()));
            }
        }
        None
    }

    fn print_stats(&self) {
        self.log.line(if self.json { self.stats.json() } else { console::signed(&self.stats) });
    }
}

async fn every(interval: Option<Duration>, work: impl Fn()) -> Infallible {
    let Some(interval) = interval else { return future::pending().await };
    loop {
        sleep(interval).await;
        work();
    }
}
