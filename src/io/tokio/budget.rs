//! Keeps an adapter whose peer is always ready from holding on to its thread.
//!
//! Neither usual way to yield will do alone. `tokio::task::yield_now` leaves the wake-up to tokio's
//! scheduler, which never gets to it while another executor blocks inside a task. A task that wakes
//! itself runs anywhere, but tokio then sees to timers and sockets only after 61 such turns.
//!
//! So the task wakes itself, and hands `yield_now` a flag in place of its waker. It does no work
//! until the flag shows that the scheduler has been round, or until it is plain that none will come.

use core::pin::pin;
use core::sync::atomic::{AtomicBool, Ordering};
use core::task::{Context, Poll, Waker};
use std::sync::Arc;
use std::task::Wake;

/// The bytes that may be coded between two yields.
const TURN: usize = 256 << 10;
/// What a step costs beyond its bytes, so that a run of empty frames uses up a turn too.
const STEP: usize = 64;
/// The most polls that one yield lasts: just above tokio's default `event_interval` of 61.
const MAX_IDLE_POLLS: u8 = 64;

/// The work done since the last yield. Tokio's own budget counts calls, and 128 calls of a block
/// each take too long.
#[derive(Debug, Default)]
pub(super) struct YieldBudget {
    spent: usize,
    /// How long the yield under way has lasted.
    idle_polls: u8,
    /// Made for the first yield, and kept.
    round: Option<Arc<Round>>,
}

/// Set once the scheduler has seen to timers and sockets. Outside tokio that is at once.
#[derive(Debug, Default)]
struct Round(AtomicBool);

impl Wake for Round {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl YieldBudget {
    /// Notes a step that handled `bytes`.
    #[inline]
    pub(super) fn spend(&mut self, bytes: usize) {
        self.spent = self.spent.saturating_add(bytes).saturating_add(STEP);
    }

    #[inline]
    pub(super) fn is_spent(&self) -> bool {
        self.spent >= TURN
    }

    /// Yields, and then begins a new turn.
    #[cold]
    pub(super) fn poll_yield(&mut self, cx: &Context<'_>) -> Poll<()> {
        let round = self.round.get_or_insert_default();
        if self.idle_polls == 0 {
            round.0.store(false, Ordering::Relaxed);
            let flag = Waker::from(round.clone());
            let _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&flag));
        } else if round.0.load(Ordering::Relaxed) || self.idle_polls == MAX_IDLE_POLLS {
            (self.spent, self.idle_polls) = (0, 0);
            return Poll::Ready(());
        }
        self.idle_polls += 1;
        cx.waker().wake_by_ref();
        Poll::Pending
    }
}
