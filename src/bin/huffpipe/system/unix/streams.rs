//! Reading, writing and waiting.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::system::kind::Kind;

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
    pub fn new(file: File, _kind: Kind) -> io::Result<Self> {
        Ok(Self(file))
    }

    pub fn from_socket(socket: &socket2::Socket) -> io::Result<Self> {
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

/// Whether a TCP socket puts all that was written to it on the wire within `limit`. A reset throws
/// the rest away. Also true if the connection is dead, and where there is no way to ask.
pub fn has_sent_all(_socket: impl AsFd, _limit: Option<Duration>) -> bool {
    #[cfg(target_os = "linux")]
    {
        let socket = socket2::SockRef::from(&_socket);
        // With this mark, the socket counts as writable only once nothing is unsent.
        if socket.set_tcp_notsent_lowat(1).is_ok() {
            return wait_for(&_socket, PollFlags::OUT, _limit).unwrap_or(true);
        }
    }
    true
}

/// Makes writes to a TCP socket keep pace with its peer. Otherwise one write may queue megabytes, and a
/// slow reader looks like one that has stopped.
pub fn keep_little_unsent(_socket: &socket2::Socket) {
    #[cfg(target_os = "linux")]
    let _ = _socket.set_tcp_notsent_lowat(32 << 10);
}

/// Closing a socket that holds unread bytes resets its connection, so what we wrote must leave first.
pub fn send_before_reset(_socket: &File) {
    #[cfg(target_os = "linux")]
    if rustix::io::ioctl_fionread(_socket).is_ok_and(|unread| unread > 0) {
        // Other processes may go on using the socket.
        let options = socket2::SockRef::from(_socket);
        if let Ok(mark) = options.tcp_notsent_lowat() {
            has_sent_all(_socket, None);
            let _ = options.set_tcp_notsent_lowat(mark);
        }
    }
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

fn wait_for(file: impl AsFd, event: PollFlags, limit: Option<Duration>) -> io::Result<bool> {
    let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
    let mut watched = [PollFd::new(&file, event)];
    let count = rustix::io::retry_on_intr(|| poll(&mut watched, limit.as_ref()))?;
    // macOS cannot poll every terminal; flushing early is the safe side.
    Ok(count > 0 && !watched[0].revents().contains(PollFlags::NVAL))
}
