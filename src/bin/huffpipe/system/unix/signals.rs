//! Signals that end the process, and how cleaning up comes first.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};
use std::{fs, io, thread};

use signal_hook::consts::signal::*;
use signal_hook::flag;
use signal_hook::iterator::Signals;
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;
use signal_hook::low_level::emulate_default_handler;
use tokio::net::UnixStream;

/// Those that a user, a terminal, a timer or a limit sends.
const FATAL: [c_int; 9] =
    [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGVTALRM, SIGUSR1, SIGUSR2, SIGXCPU];

static HANDLERS: LazyLock<Handlers> = LazyLock::new(Handlers::install);

struct Handlers {
    signals: Vec<c_int>,
    /// Whether a signal ends the process as if there were no handler.
    acts_at_once: Arc<AtomicBool>,
    /// The latest signal that did not, or 0.
    caught: Arc<AtomicUsize>,
}

impl Handlers {
    fn install() -> Self {
        // A signal that the parent set to be ignored, as `nohup` does, must stay so. Where there is
        // no way to ask, SIGHUP is left alone.
        let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
        let signals = Vec::from_iter(FATAL.into_iter().filter(|n| ignored >> (n - 1) & 1 == 0));
        let (acts_at_once, caught) = (Arc::new(AtomicBool::new(true)), Arc::default());
        for &signal in &signals {
            // These fail only for signals that cannot be caught.
            let condition = Arc::clone(&acts_at_once);
            let _ = match is_first_process() {
                true => flag::register_conditional_shutdown(signal, status_for(signal), condition),
                false => flag::register_conditional_default(signal, condition),
            };
            let _ = flag::register_usize(signal, Arc::clone(&caught), signal as usize);
        }
        Self { signals, acts_at_once, caught }
    }
}

/// Makes signals end the first process of a container, as they end any other.
pub fn obey_signals() {
    if is_first_process() {
        LazyLock::force(&HANDLERS);
    }
}

/// The system sends this process only the signals that it handles, so none can kill it.
fn is_first_process() -> bool {
    std::process::id() == 1
}

/// Makes a write past the limit on file sizes an ordinary error.
pub fn survive_size_limit() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| drop(flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)))));
}

/// Makes a signal wait until `work` is done. This needs no thread.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let acted_at_once = HANDLERS.acts_at_once.swap(false, SeqCst);
    let result = work();
    if acted_at_once {
        HANDLERS.acts_at_once.store(true, SeqCst);
        if let signal @ 1.. = HANDLERS.caught.load(SeqCst) {
            die_by(signal as c_int);
        }
    }
    result
}

/// Calls `clean_up` on a thread of its own when the process is told to stop.
pub fn before_termination(clean_up: fn()) -> io::Result<()> {
    let mut signals = Signals::new(&HANDLERS.signals)?;
    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            clean_up();
            die_by(signal);
        }
    })?;
    HANDLERS.acts_at_once.store(false, SeqCst);
    Ok(())
}

/// While this exists, the signals that would end the process come here. It needs a runtime, but no thread.
pub struct StopSignals {
    delivery: SignalDelivery<UnixStream, SignalOnly>,
    acted_at_once: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct StopSignal(c_int);

impl StopSignals {
    pub fn catch() -> io::Result<Self> {
        let (wakes, writer) = UnixStream::pair()?;
        let signals = &HANDLERS.signals;
        let delivery = SignalDelivery::with_pipe(wakes, writer.into_std()?, SignalOnly, signals)?;
        Ok(Self { delivery, acted_at_once: HANDLERS.acts_at_once.swap(false, SeqCst) })
    }

    /// Cancel-safe.
    pub async fn next(&mut self) -> StopSignal {
        loop {
            if let Some(signal) = self.delivery.pending().next() {
                return StopSignal(signal);
            }
            let wakes = self.delivery.get_read();
            let _ = wakes.readable().await.and_then(|()| wakes.try_read(&mut [0]));
        }
    }
}

impl Drop for StopSignals {
    fn drop(&mut self) {
        HANDLERS.acts_at_once.fetch_or(self.acted_at_once, SeqCst);
        if let Some(signal) = self.delivery.pending().next() {
            die_by(signal);
        }
    }
}

impl StopSignal {
    /// Whether it asks the process to stop, as Ctrl-C and service managers do.
    pub fn is_request(self) -> bool {
        matches!(self.0, SIGTERM | SIGINT)
    }

    /// Ends the process as the signal would have.
    pub fn obey(self) -> ! {
        die_by(self.0)
    }
}

/// Ends the process as the signal would that Rust ignores, which is what shells and `tar` expect.
pub fn exit_for_closed_pipe() -> ! {
    die_by(SIGPIPE)
}

/// Bit `n - 1` stands for signal `n`.
fn ignored_signals() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

fn die_by(signal: c_int) -> ! {
    if !is_first_process() {
        let _ = emulate_default_handler(signal);
    }
    std::process::exit(status_for(signal))
}

/// What a shell reports for a process that `signal` has killed.
fn status_for(signal: c_int) -> c_int {
    128 + signal
}
