//! Notices when a connection has carried nothing for a while.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

#[derive(Debug)]
pub struct IdleTimer {
    limit: Option<Duration>,
    start: Instant,
    /// The microseconds from `start` to the latest activity.
    latest: AtomicU64,
}

impl IdleTimer {
    pub fn new(limit: Option<Duration>) -> Self {
        Self { limit, start: Instant::now(), latest: AtomicU64::new(0) }
    }

    pub fn note_activity(&self) {
        if self.limit.is_some() {
            self.latest.store(self.start.elapsed().as_micros() as u64, Relaxed);
        }
    }

    /// Waits until there has been no activity for the limit, and gives that.
    pub async fn expiry(&self) -> Duration {
        let Some(limit) = self.limit else { return std::future::pending().await };
        let deadline = || self.start + Duration::from_micros(self.latest.load(Relaxed)) + limit;
        while Instant::now() < deadline() {
            sleep_until(deadline()).await;
        }
        limit
    }
}
