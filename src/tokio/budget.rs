//! Keeps an adapter whose peer is always ready from holding on to its thread.

use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::boxed::Box;

/// The bytes that may be coded between two yields.
const TURN: usize = 256 << 10;
/// What a step costs beyond its bytes, so that a run of empty frames uses up a turn too.
const STEP: usize = 64;

/// The work done since the last yield. Tokio's own budget counts calls, and 128 calls of a block
/// each take too long.
#[derive(Default)]
pub(super) struct Budget {
    spent: usize,
    /// The yield under way. Unlike a plain wake-up, it lets the runtime see to timers and sockets.
    pause: Option<Pin<Box<dyn Future<Output = ()> + Send + Sync>>>,
}

impl Budget {
    /// Notes a step that handled `bytes`.
    #[inline]
    pub(super) fn spend(&mut self, bytes: usize) {
        self.spent = self.spent.saturating_add(bytes).saturating_add(STEP);
    }

    #[inline]
    pub(super) fn is_spent(&self) -> bool {
        self.spent >= TURN
    }

    /// Yields once if the turn is over. The caller must pass a `Pending` on.
    #[inline]
    pub(super) fn poll_turn(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.is_spent() {
            let pause = self.pause.get_or_insert_with(|| Box::pin(tokio::task::yield_now()));
            ready!(pause.as_mut().poll(cx));
            *self = Self::default();
        }
        Poll::Ready(())
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget").field("spent", &self.spent).finish_non_exhaustive()
    }
}
