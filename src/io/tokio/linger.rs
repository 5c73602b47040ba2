//! Bounds how long a closing link waits for the end of its connection.
//!
//! The adapters need no runtime, and so cannot use tokio's timers. All waits are equally long, so one
//! thread serves them in the order in which they began. It runs only while there are any.

use core::task::{Context, Poll, Waker};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

/// Long enough for a lost packet to be sent again. A peer that keeps its connection open after its
/// trailer holds `close` up for this long.
const LINGER: Duration = Duration::from_secs(2);

/// When each wait ends, and whom to wake. The thread runs as long as this is not empty.
static WAITS: Mutex<VecDeque<(Instant, Weak<Mutex<Waker>>)>> = Mutex::new(VecDeque::new());

/// A wait that begins when it is first polled.
#[derive(Debug, Default)]
pub(super) struct Linger(Option<(Instant, Arc<Mutex<Waker>>)>);

impl Linger {
    /// Ready once the time is up, or at once where no thread can be started.
    pub(super) fn poll(&mut self, cx: &Context<'_>) -> Poll<()> {
        if let Some((end, waker)) = &self.0 {
            lock(waker).clone_from(cx.waker());
            return if Instant::now() < *end { Poll::Pending } else { Poll::Ready(()) };
        }
        let mut waits = lock(&WAITS);
        if waits.is_empty() && thread::Builder::new().name("huffpipe".into()).spawn(serve).is_err()
        {
            return Poll::Ready(());
        }
        let (end, waker) = (Instant::now() + LINGER, Arc::new(Mutex::new(cx.waker().clone())));
        waits.push_back((end, Arc::downgrade(&waker)));
        self.0 = Some((end, waker));
        Poll::Pending
    }
}

fn serve() {
    let mut next = lock(&WAITS).front().cloned();
    while let Some((end, waker)) = next {
        thread::sleep(end.saturating_duration_since(Instant::now()));
        if let Some(waker) = waker.upgrade().map(|waker| lock(&waker).clone()) {
            waker.wake();
        }
        let mut waits = lock(&WAITS);
        waits.pop_front();
        next = waits.front().cloned();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
