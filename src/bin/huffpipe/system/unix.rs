//! Unix.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::Mode;
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::kind::Kind;

/// Equal for all names and handles of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identity(u64, u64);

/// `None` for what can be read and written at once without harm, such as a terminal.
pub fn identity(_path: Option<&Path>, metadata: &Metadata) -> Option<Identity> {
    let is_shared = matches!(kind(metadata), Kind::Device | Kind::Socket) || metadata.ino() == 0;
    (!is_shared).then(|| Identity(metadata.dev(), metadata.ino()))
}

pub fn kind(metadata: &Metadata) -> Kind {
    match metadata.file_type() {
        kind if kind.is_file() => Kind::Regular,
        kind if kind.is_dir() => Kind::Folder,
        kind if kind.is_fifo() => Kind::Pipe,
        kind if kind.is_socket() => Kind::Socket,
        kind if kind.is_block_device() => Kind::Disk,
        _ => Kind::Device,
    }
}

pub fn describe(file: &File) -> io::Result<(Kind, Option<Metadata>)> {
    file.metadata().map(|metadata| (kind(&metadata), Some(metadata)))
}

/// A file for a standard stream or a socket, without the buffer of `io::Stdout`.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Lets the reader of stdout see its end while this process runs on.
pub fn close_stdout() {
    if let Ok(null) = File::options().write(true).open("/dev/null") {
        let _ = rustix::stdio::dup2_stdout(null);
    }
}

/// Makes room in a pipe for whole blocks, so that its two ends need not take turns.
pub fn widen_pipe(_pipe: &File) {
    #[cfg(target_os = "linux")]
    {
        // Not the most that Linux allows, since all pipes of a user share one allowance.
        const CAPACITY: usize = 512 << 10;
        if rustix::pipe::fcntl_getpipe_size(_pipe).is_ok_and(|capacity| capacity < CAPACITY) {
            let _ = rustix::pipe::fcntl_setpipe_size(_pipe, CAPACITY);
        }
    }
}

/// An input that can be waited for with a time limit.
#[derive(Debug)]
pub struct Reader(File);

impl Reader {
    pub fn new(file: File, _kind: Kind) -> Self {
        Self(file)
    }

    pub fn from_socket(socket: &std::net::TcpStream) -> io::Result<Self> {
        unbuffered(socket).map(Self)
    }

    /// Whether a read would return at once, now or after waiting up to `limit`.
    pub fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
        wait_for(&self.0, PollFlags::IN, Some(limit))
    }
}

impl Read for Reader {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        blocking(&self.0, PollFlags::IN, |mut file| file.read(buf))
    }
}

pub fn write(file: &File, bytes: &[u8]) -> io::Result<usize> {
    blocking(file, PollFlags::OUT, |mut file| file.write(bytes))
}

/// Waits even on a descriptor that the parent process left non-blocking.
fn blocking(
    file: &File,
    event: PollFlags,
    mut attempt: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match attempt(file) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => _ = wait_for(file, event, None)?,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

fn wait_for(file: &File, event: PollFlags, limit: Option<Duration>) -> io::Result<bool> {
    let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
    let mut watched = [PollFd::new(file, event)];
    let count = rustix::io::retry_on_intr(|| poll(&mut watched, limit.as_ref()))?;
    // macOS cannot poll every terminal; flushing early is the safe side.
    Ok(count > 0 && !watched[0].revents().contains(PollFlags::NVAL))
}

/// Options for a new file that only its owner can open.
pub fn private_file() -> OpenOptions {
    File::options().mode(0o600).clone()
}

/// Gives `file` the owner and mode of `source`, or without one the mode of any new file.
pub fn set_access(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    let Some(source) = source else {
        let umask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
        rustix::process::umask(umask);
        return Ok(rustix::fs::fchmod(file, Mode::from_raw_mode(0o666) - umask)?);
    };
    let mut mode = source.mode() & 0o777;
    if file.metadata()?.gid() != source.gid() && fchown(file, None, Some(source.gid())).is_err() {
        // Another group must not gain what only the source's group had.
        mode &= 0o707 | mode << 3;
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    // Only root may give a file away.
    let _ = fchown(file, Some(source.uid()), None);
    Ok(())
}

/// Makes the names in `folder` outlast a power cut.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // Some file systems have no such call.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        result => result,
    }
}

/// Ends the process as the signal would that Rust ignores, which is what shells and `tar` expect.
pub fn exit_for_closed_pipe() -> ! {
    die_by(SIGPIPE)
}

/// Calls `clean_up` when the process is told to stop, and holds its result until the end.
pub fn before_termination<T: 'static>(clean_up: fn() -> T) -> io::Result<()> {
    // A signal that the parent set to be ignored, as `nohup` does, must stay so. Where there is no
    // way to ask, SIGHUP is left alone.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let fatal = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|n| ignored >> (n - 1) & 1 == 0);
    // Catching SIGXFSZ turns a file size limit into an ordinary write error.
    let mut signals = Signals::new(fatal.chain([SIGXFSZ]))?;
    let watch = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _held = clean_up();
            die_by(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

/// Bit `n - 1` stands for signal `n`.
fn ignored_signals() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

fn die_by(signal: i32) -> ! {
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}
