//! Threads that take turns at a stream, and whose output comes back in order.
//!
//! A *turn* is a stretch of the stream that one thread works through, one order after the other.
//! Every queue is bounded, and none can deadlock: the caller waits only for the oldest order, and
//! the thread that has it has nothing older to do.

use std::collections::VecDeque;
use std::io;
use std::num::NonZero;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

use super::buffers::{CAPACITY, CHUNK, Spares};

const MAX_THREADS: usize = 256;

/// How many threads to use when `requested` are asked for; `None` if the calling one is enough.
pub(super) fn size(requested: usize) -> Option<usize> {
    let count = match requested {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        _ => requested,
    };
    (count > 1).then_some(count.min(MAX_THREADS))
}

/// What a thread does. Each has its own copy, which lives from order to order.
pub(super) trait Worker: Default + 'static {
    type Order: Send;
    type Outcome: Send;

    /// Passes all that `input` gives to `emit`. That fails once nobody waits for it any more.
    fn work(
        &mut self,
        order: Self::Order,
        input: &[u8],
        emit: impl FnMut(&[u8]) -> Result<(), Dismissed>,
    ) -> Result<Self::Outcome, Dismissed>;
}

pub(super) struct Dismissed;

/// Output of an order. The last piece comes with the order's outcome.
pub(super) struct Report<W: Worker> {
    pub(super) output: Vec<u8>,
    pub(super) outcome: Option<W::Outcome>,
}

/// How long the caller waits for reports.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    /// Until another order may be given.
    Room,
    /// Until every order is done.
    Idle,
}

pub(super) struct Crew<W: Worker> {
    members: Vec<Member<W>>,
    size: usize,
    /// The chunks that a turn is expected to have.
    turn_chunks: usize,
    /// The number of the turn that takes the next order.
    turn: u64,
    /// The orders that are not done, oldest first.
    tickets: VecDeque<Ticket>,
    /// The sum of their chunks.
    load: usize,
    pub(super) spares: Spares,
}

struct Member<W: Worker> {
    orders: Sender<(W::Order, Vec<u8>)>,
    reports: Receiver<Report<W>>,
    thread: JoinHandle<()>,
}

struct Ticket {
    turn: u64,
    chunks: usize,
}

impl<W: Worker> Crew<W> {
    /// A crew that holds the input of up to `size + 1` turns, and for each thread the output of one
    /// and a half.
    pub(super) fn new(size: usize, turn_chunks: usize) -> Self {
        let (members, tickets, spares) = Default::default();
        Self { members, size, turn_chunks, turn: 0, tickets, load: 0, spares }
    }

    /// Hands `input` to the thread whose turn it is. [`report`](Self::report) must have given `None`
    /// since the last order.
    pub(super) fn order(&mut self, order: W::Order, input: Vec<u8>, ends_turn: bool) {
        let chunks = (input.capacity() / CHUNK).max(1);
        // A thread that has died is noticed when its report is due.
        let _ = self.members[self.member_for(self.turn)].orders.send((order, input));
        self.tickets.push_back(Ticket { turn: self.turn, chunks });
        self.load += chunks;
        self.turn += u64::from(ends_turn);
    }

    /// The next piece of output; `None` if that is not ready and `until` holds.
    pub(super) fn report(&mut self, until: Until) -> io::Result<Option<Report<W>>> {
        self.hire()?;
        let Some(oldest) = self.tickets.front() else { return Ok(None) };
        let is_full = self.turn - oldest.turn > self.size as u64
            || self.load >= (self.size + 1) * self.turn_chunks;
        let reports = &self.members[self.member_for(oldest.turn)].reports;
        let report = match is_full || until == Until::Idle {
            true => reports.recv().map_err(TryRecvError::from),
            false => reports.try_recv(),
        };
        match report {
            Ok(report) => {
                if report.outcome.is_some() {
                    self.load -= oldest.chunks;
                    self.tickets.pop_front();
                }
                Ok(Some(report))
            }
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(io::Error::other("a worker thread panicked")),
        }
    }

    fn member_for(&self, turn: u64) -> usize {
        (turn % self.size as u64) as usize
    }

    /// Starts the thread for the current turn. If the system has no more, the crew stays as it is.
    fn hire(&mut self) -> io::Result<()> {
        if self.member_for(self.turn) < self.members.len() {
            return Ok(());
        }
        let (orders, inbox) = mpsc::channel();
        let (outbox, reports) = mpsc::sync_channel((3 * self.turn_chunks).div_ceil(2));
        let spares = self.spares.clone();
        let serve = move || drop(serve(&inbox, &outbox, &spares));
        match thread::Builder::new().name("huffpipe".into()).spawn(serve) {
            Ok(thread) => self.members.push(Member { orders, reports, thread }),
            Err(error) if self.members.is_empty() => return Err(error),
            Err(_) => self.size = self.members.len(),
        }
        Ok(())
    }
}

/// A thread's life.
fn serve<W: Worker>(
    orders: &Receiver<(W::Order, Vec<u8>)>,
    reports: &SyncSender<Report<W>>,
    spares: &Spares,
) -> Result<(), Dismissed> {
    let send = |output, outcome| reports.send(Report { output, outcome }).map_err(|_| Dismissed);
    let mut worker = W::default();
    for (order, input) in orders {
        let mut output = Vec::new();
        let outcome = worker.work(order, &input, |mut bytes| {
            while let Some((fitting, rest)) = bytes.split_at_checked(CAPACITY - output.len()) {
                spares.append(&mut output, fitting);
                send(core::mem::take(&mut output), None)?;
                bytes = rest;
            }
            spares.append(&mut output, bytes);
            Ok(())
        })?;
        spares.give(input);
        send(output, Some(outcome))?;
    }
    Ok(())
}

impl<W: Worker> Drop for Crew<W> {
    /// Closing its queues stops a thread within one chunk.
    fn drop(&mut self) {
        let threads: Vec<_> = self.members.drain(..).map(|member| member.thread).collect();
        for thread in threads {
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    /// Emits for as long as it is let, and holds its order meanwhile.
    #[derive(Default)]
    struct Endless;

    impl Worker for Endless {
        type Order = Arc<()>;
        type Outcome = ();

        fn work(
            &mut self,
            _order: Arc<()>,
            input: &[u8],
            mut emit: impl FnMut(&[u8]) -> Result<(), Dismissed>,
        ) -> Result<(), Dismissed> {
            loop {
                emit(input)?;
            }
        }
    }

    #[test]
    fn dropping_a_crew_ends_threads_whose_queues_are_full() {
        let (mut crew, token) = (Crew::<Endless>::new(3, 2), Arc::new(()));
        for turn in 0..3 {
            crew.hire().unwrap();
            crew.order(token.clone(), std::vec![turn; 1000], true);
        }
        for _ in 0..20 {
            assert_eq!(crew.report(Until::Idle).unwrap().unwrap().output, [0; CAPACITY]);
        }
        assert_eq!(Arc::strong_count(&token), 4);
        drop(crew);
        assert_eq!(Arc::strong_count(&token), 1);
    }
}
