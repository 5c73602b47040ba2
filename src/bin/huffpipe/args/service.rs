//! The flags for running a tunnel as a service.

use std::time::Duration;

use clap::value_parser;

use super::headings::SERVICE;
use super::values;

/// UDP has no close, so only this ever frees the place of a peer.
const PEER_TIMEOUT: Duration = Duration::from_secs(120);

// Each field is `None` unless its flag was given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
#[group(skip)]
pub struct ServiceFlags {
    /// Let further clients wait while N connections are open, or ignore further UDP peers [default: 1024]
    #[arg(long, value_name = "N", help_heading = SERVICE)]
    #[arg(value_parser = value_parser!(u32).range(1..=100_000_000))]
    max_connections: Option<u32>,
    /// Reset a connection or forget a UDP peer that has carried nothing for this long; 0 is never
    /// [default: 0, for UDP 120]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, help_heading = SERVICE)]
    idle_timeout: Option<Duration>,
    /// At SIGTERM or SIGINT, stop accepting and give open connections this long to finish
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, help_heading = SERVICE)]
    pub grace: Option<Duration>,
    /// Print connections, bytes, the saving and errors this often [default: 0, for never]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, help_heading = SERVICE)]
    #[arg(group = "report")]
    stats: Option<Duration>,
}

impl ServiceFlags {
    /// It bounds the memory and descriptors that clients can take.
    pub fn max_connections(&self) -> u32 {
        self.max_connections.unwrap_or(1024)
    }

    pub fn idle_timeout(&self) -> Option<Duration> {
        self.idle_timeout_or(None)
    }

    pub fn peer_timeout(&self) -> Option<Duration> {
        self.idle_timeout_or(Some(PEER_TIMEOUT))
    }

    pub fn idle_timeout_or(&self, default: Option<Duration>) -> Option<Duration> {
        self.idle_timeout.or(default).filter(|limit| !limit.is_zero())
    }

    pub fn stats_interval(&self) -> Option<Duration> {
        self.stats.filter(|interval| !interval.is_zero())
    }
}
