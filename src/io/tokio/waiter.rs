//! Two tasks that wait to read one connection.
//!
//! A connection remembers one reader's waker. On a split link whose peer has left, the task that
//! shuts down reads too, and each would take the other's place.

use core::task::{Context, Poll, Waker};
use std::sync::Arc;
use std::task::Wake;

/// The task whose last poll was pending, if any.
#[derive(Debug, Default)]
pub(super) struct Waiter(Option<Waker>);

impl Waiter {
    /// Polls in such a way that `other` is woken by whatever wakes this task, and when it is done.
    #[inline]
    pub(super) fn poll_beside<T>(
        &mut self,
        other: &mut Self,
        cx: &mut Context<'_>,
        poll: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        let both = other.0.clone().map(|other| Arc::new(Both([cx.waker().clone(), other])));
        let both = both.map(Waker::from);
        let result = poll(&mut Context::from_waker(both.as_ref().unwrap_or(cx.waker())));
        self.0 = result.is_pending().then(|| cx.waker().clone());
        if let Some(waker) = other.0.take_if(|_| result.is_ready()) {
            waker.wake();
        }
        result
    }
}

struct Both([Waker; 2]);

impl Wake for Both {
    fn wake(self: Arc<Self>) {
        self.0.iter().for_each(Waker::wake_by_ref);
    }
}
