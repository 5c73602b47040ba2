//! A log that never holds up traffic. A thread writes it, and what that cannot take is dropped.

use std::fmt::Display;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::repeats::Repeats;
use crate::console::{self, Console};

const QUEUE_LEN: usize = 1024;
/// How long the end of the process waits for the rest of the log.
const LAST_LINES: Duration = Duration::from_millis(500);

pub struct Log {
    console: Console,
    state: Mutex<State>,
}

struct State {
    /// Without one, lines are written at once. That is for a system with no thread to give.
    writer: Option<Writer>,
    /// The lines that have been lost since the last one that was not.
    dropped: u64,
    repeats: Repeats,
}

struct Writer {
    queue: SyncSender<Vec<String>>,
    /// Hangs up when the thread ends.
    end: Receiver<()>,
}

impl Log {
    pub fn start(console: Console) -> Self {
        let ((queue, lines), (alive, end)) =
            (mpsc::sync_channel::<Vec<String>>(QUEUE_LEN), mpsc::channel());
        let thread = thread::Builder::new().spawn(move || {
            lines.iter().flatten().for_each(console::line);
            drop(alive);
        });
        let writer = thread.is_ok().then_some(Writer { queue, end });
        Self {
            console,
            state: Mutex::new(State { writer, dropped: 0, repeats: Repeats::default() }),
        }
    }

    /// Printed as it is, even with `-q`.
    pub fn line(&self, line: String) {
        self.state().send(Some(line));
    }

    /// Printed unless `-q` is given.
    pub fn warning(&self, message: impl Display) {
        if !self.console.quiet {
            self.line(console::signed(message));
        }
    }

    /// Printed if `-v` is given.
    pub fn detail(&self, message: impl Display) {
        if self.console.verbose {
            self.line(message.to_string());
        }
    }

    /// Printed if it is the first of its `kind` for a while, and otherwise counted.
    pub fn recurring_error(&self, kind: &str, message: String) {
        let mut state = self.state();
        if let Some(first) = state.repeats.note(kind, message, Instant::now()) {
            state.send(Some(console::signed(first)));
        }
    }

    /// The same, unless `-q` is given.
    pub fn recurring_warning(&self, kind: &str, message: String) {
        if !self.console.quiet {
            self.recurring_error(kind, message);
        }
    }

    /// Prints the counts of repeated and dropped lines that are due.
    pub fn sum_up(&self) {
        self.state().sum_up(false);
    }

    /// Prints all that is left, if stderr takes it soon. The process must end after this.
    pub fn close(&self) {
        let mut state = self.state();
        state.sum_up(true);
        if let Some(Writer { queue, end }) = state.writer.replace(Writer::closed()) {
            drop(queue);
            let _ = end.recv_timeout(LAST_LINES);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Writer {
    /// One that takes no line.
    fn closed() -> Self {
        Self { queue: mpsc::sync_channel(0).0, end: mpsc::channel().1 }
    }
}

impl State {
    fn sum_up(&mut self, is_last: bool) {
        for sum in self.repeats.sums(Instant::now(), is_last) {
            self.send(Some(console::signed(sum)));
        }
        if self.dropped > 0 {
            self.send(None);
        }
    }

    /// Queues `line`, behind a count of those that were dropped before it.
    fn send(&mut self, line: Option<String>) {
        let Some(writer) = &self.writer else { return line.into_iter().for_each(console::line) };
        let (dropped, has_line) = (self.dropped, line.is_some());
        let gap = (dropped > 0).then(|| {
            console::signed(format_args!(
                "dropped {dropped} lines of the log, since stderr took none"
            ))
        });
        self.dropped = match writer.queue.try_send(gap.into_iter().chain(line).collect()) {
            Ok(()) => 0,
            Err(_) => dropped + u64::from(has_line),
        };
    }
}
