//! Threads that share the work on a stream, and whose output comes back in order.
//!
//! A *task* is a stretch of the stream that one thread works through, one job after the other.
//! Whichever thread is free takes the next. Nothing can deadlock: the caller waits only for the
//! oldest job, and since tasks are taken in order, a thread is at work on it.

use std::collections::VecDeque;
use std::io;
use std::num::NonZero;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender, TryRecvError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

use super::buffers::{BufferPool, CAPACITY, CHUNK};
use super::memory;

const MAX_THREADS: usize = 256;

/// How many threads to use when `requested` are asked for; `None` if the calling one is enough.
pub(super) fn size(requested: usize) -> Option<usize> {
    let count = match requested {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        _ => requested,
    };
    (count > 1).then_some(count.min(MAX_THREADS))
}

/// What a thread does. Each has its own copy, which lives from task to task.
pub(super) trait Worker: Default + 'static {
    type Job: Send;
    type Outcome: Send;

    /// Passes all that `input` gives to `emit`. That fails once nobody waits for it any more.
    fn work(
        &mut self,
        job: Self::Job,
        input: &[u8],
        emit: impl FnMut(&[u8]) -> Result<(), Cancelled>,
    ) -> Result<Self::Outcome, Cancelled>;
}

pub(super) struct Cancelled;

/// Output of a job. The last piece comes with the job's outcome.
pub(super) struct Report<W: Worker> {
    pub(super) output: Vec<u8>,
    pub(super) outcome: Option<W::Outcome>,
}

/// How long the caller waits for reports.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    /// Until another job may be given.
    Room,
    /// Until every job is done.
    Idle,
}

pub(super) struct Pool<W: Worker> {
    size: usize,
    /// The chunks that a task is expected to have.
    task_chunks: usize,
    /// The tasks that are not done, oldest first. The last one takes the next job.
    tasks: VecDeque<CallerEnd<W>>,
    /// The chunks of all their jobs.
    load: usize,
    offers: Sender<WorkerEnd<W>>,
    unclaimed: Arc<Mutex<Receiver<WorkerEnd<W>>>>,
    pub(super) buffers: BufferPool,
    /// Stands last, so that the queues above are closed before the threads are waited for.
    threads: Threads,
}

/// The caller's end of a task.
struct CallerEnd<W: Worker> {
    /// `None` once the task has all its jobs.
    jobs: Option<Sender<(W::Job, Vec<u8>)>>,
    reports: Receiver<Report<W>>,
    /// The chunks of each job that is not done.
    loads: VecDeque<usize>,
}

/// A thread's end of a task.
struct WorkerEnd<W: Worker> {
    jobs: Receiver<(W::Job, Vec<u8>)>,
    reports: SyncSender<Report<W>>,
}

#[derive(Default)]
struct Threads(Vec<JoinHandle<()>>);

impl<W: Worker> Pool<W> {
    /// A pool that holds up to `size + 1` tasks. Each may have `task_chunks` of input on average,
    /// and one and a half times as much output.
    pub(super) fn new(size: usize, task_chunks: usize) -> Self {
        let ((offers, unclaimed), (tasks, buffers, threads)) =
            (mpsc::channel(), Default::default());
        let unclaimed = Arc::new(Mutex::new(unclaimed));
        Self { size, task_chunks, tasks, load: 0, offers, unclaimed, buffers, threads }
    }

    /// Starts the first thread, unless it runs. Without one, no job may be given.
    pub(super) fn start(&mut self) -> bool {
        if self.threads.0.is_empty() {
            let task_bytes = (self.task_chunks + self.output_chunks()) * CAPACITY;
            self.size = memory::threads_that_fit(self.size, task_bytes);
            self.grow();
        }
        self.size > 0
    }

    /// Abandons all jobs. A thread that is at one notices within one chunk.
    pub(super) fn cancel(&mut self) {
        self.tasks.clear();
        self.load = 0;
    }

    /// Adds a job to the current task. [`report`](Self::report) must have given `None` since the
    /// last one.
    pub(super) fn submit(&mut self, job: W::Job, input: Vec<u8>, ends_task: bool) {
        let mut task = match self.tasks.pop_back_if(|task| task.jobs.is_some()) {
            Some(task) => task,
            None => self.new_task(),
        };
        let chunks = (input.capacity() / CHUNK).max(1);
        task.loads.push_back(chunks);
        self.load += chunks;
        // A thread that has died is noticed when its report is due.
        let _ = task.jobs.as_ref().map(|jobs| jobs.send((job, input)));
        task.jobs.take_if(|_| ends_task);
        self.tasks.push_back(task);
    }

    /// The next piece of output; `None` if that is not ready and `until` holds.
    pub(super) fn report(&mut self, until: Until) -> io::Result<Option<Report<W>>> {
        let needs_task = self.tasks.back().is_none_or(|task| task.jobs.is_none());
        let is_full = (needs_task && self.tasks.len() > self.size)
            || self.load >= (self.size + 1) * self.task_chunks;
        let Some(oldest) = self.tasks.front_mut().filter(|task| !task.loads.is_empty()) else {
            return Ok(None);
        };
        let report = match is_full || until == Until::Idle {
            true => oldest.reports.recv().map_err(TryRecvError::from),
            false => oldest.reports.try_recv(),
        };
        match report {
            Ok(report) => {
                self.load -= oldest.loads.pop_front_if(|_| report.outcome.is_some()).unwrap_or(0);
                self.tasks.pop_front_if(|task| task.loads.is_empty() && task.jobs.is_none());
                Ok(Some(report))
            }
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(io::Error::other("a worker thread panicked")),
        }
    }

    fn new_task(&mut self) -> CallerEnd<W> {
        if self.threads.0.len() <= self.tasks.len() {
            self.grow();
        }
        let (jobs, inbox) = mpsc::channel();
        let (outbox, reports) = mpsc::sync_channel(self.output_chunks());
        let _ = self.offers.send(WorkerEnd { jobs: inbox, reports: outbox });
        CallerEnd { jobs: Some(jobs), reports, loads: VecDeque::new() }
    }

    /// How much output a task may have waiting.
    fn output_chunks(&self) -> usize {
        (3 * self.task_chunks).div_ceil(2)
    }

    /// Adds a thread, up to the pool's size. If the system has no more, those that run will do.
    fn grow(&mut self) {
        if self.threads.0.len() < self.size && self.spawn().is_err() {
            self.size = self.threads.0.len();
        }
    }

    fn spawn(&mut self) -> io::Result<()> {
        let (unclaimed, buffers) = (self.unclaimed.clone(), self.buffers.clone());
        let thread = thread::Builder::new().name("huffpipe".into()).spawn(move || {
            let mut worker = W::default();
            let next = || unclaimed.lock().ok()?.recv().ok();
            while let Some(task) = next() {
                // After a cancelled task, those of a new stream may follow.
                let _ = task.serve(&mut worker, &buffers);
            }
        })?;
        self.threads.0.push(thread);
        Ok(())
    }
}

impl<W: Worker> WorkerEnd<W> {
    fn serve(self, worker: &mut W, buffers: &BufferPool) -> Result<(), Cancelled> {
        let send =
            |output, outcome| self.reports.send(Report { output, outcome }).map_err(|_| Cancelled);
        for (job, input) in &self.jobs {
            let mut output = Vec::new();
            let outcome = worker.work(job, &input, |mut bytes| {
                while let Some((fitting, rest)) = bytes.split_at_checked(CAPACITY - output.len()) {
                    buffers.append(&mut output, fitting);
                    send(core::mem::take(&mut output), None)?;
                    bytes = rest;
                }
                buffers.append(&mut output, bytes);
                Ok(())
            })?;
            buffers.give(input);
            send(output, Some(outcome))?;
        }
        Ok(())
    }
}

impl Drop for Threads {
    /// Once its queues are closed, a thread stops within one chunk.
    fn drop(&mut self) {
        for thread in self.0.drain(..) {
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Emits for as long as it is let, and holds its job meanwhile.
    #[derive(Default)]
    struct Endless;

    impl Worker for Endless {
        type Job = Arc<()>;
        type Outcome = ();

        fn work(
            &mut self,
            _job: Arc<()>,
            input: &[u8],
            mut emit: impl FnMut(&[u8]) -> Result<(), Cancelled>,
        ) -> Result<(), Cancelled> {
            loop {
                emit(input)?;
            }
        }
    }

    #[test]
    fn dropping_a_pool_ends_threads_whose_queues_are_full() {
        let (mut pool, token) = (Pool::<Endless>::new(3, 2), Arc::new(()));
        assert!(pool.start());
        for task in 0..3 {
            pool.submit(token.clone(), std::vec![task; 1000], true);
        }
        for _ in 0..20 {
            assert_eq!(pool.report(Until::Idle).unwrap().unwrap().output, [0; CAPACITY]);
        }
        assert_eq!(Arc::strong_count(&token), 4);
        drop(pool);
        assert_eq!(Arc::strong_count(&token), 1);
    }
}
