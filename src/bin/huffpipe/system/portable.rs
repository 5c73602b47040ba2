//! Windows, and whatever else is not Unix.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use socket2::Socket;

use super::kind::Kind;

/// Equal for all names and handles of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Number {
        volume: u64,
        index: u64,
    },
    /// Where files have no numbers. Hard links differ, which is safe: an output replaces a name,
    /// never a file's content.
    Path(PathBuf),
}

pub fn identity(path: Option<&Path>, metadata: &Metadata) -> Option<Identity> {
    let path = path?;
    let file = metadata.is_file().then(|| File::open(path).ok()).flatten();
    file.and_then(|file| identity_of(&file))
        .or_else(|| path.canonicalize().ok().map(Identity::Path))
}

/// Only a handle tells a file's number here, and its metadata does not.
pub fn identity_of(_file: &File) -> Option<Identity> {
    #[cfg(windows)]
    if winapi_util::file::typ(_file).ok()?.is_disk() {
        let found = winapi_util::file::information(_file).ok()?;
        let (volume, index) = (found.volume_serial_number(), found.file_index());
        // Some file systems give one of these to every file.
        return (index != 0 && index != u64::MAX).then_some(Identity::Number { volume, index });
    }
    None
}

pub fn kind(metadata: &Metadata) -> Kind {
    if metadata.is_dir() { Kind::Folder } else { Kind::Regular }
}

/// Pipes and consoles have no metadata worth the name.
pub fn describe(file: &File) -> io::Result<(Kind, Option<Metadata>)> {
    #[cfg(windows)]
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok((Kind::Pipe, None));
    }
    file.metadata().map(|metadata| (kind(&metadata), Some(metadata)))
}

/// A file for a standard stream, without the buffer of `io::Stdout`.
#[cfg(windows)]
pub fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Safe Rust cannot do this here: stdout ends with the process.
pub fn close_stdout() {}

pub fn widen_pipe(_pipe: &File) {}

/// An input that can be waited for with a time limit.
#[derive(Debug)]
pub enum Reader {
    /// Never runs dry.
    Stored(File),
    /// Read by a thread, which sends one piece at a time and hangs up at the end.
    Live { pieces: Receiver<io::Result<Vec<u8>>>, piece: Cursor<Vec<u8>> },
}

impl Reader {
    pub fn new(file: File, kind: Kind) -> io::Result<Self> {
        if kind == Kind::Regular { Ok(Self::Stored(file)) } else { Self::live(file) }
    }

    pub fn from_socket(socket: &Socket) -> io::Result<Self> {
        socket.try_clone().and_then(Self::live)
    }

    fn live(mut source: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(1);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; 1 << 17];
            loop {
                let piece = match source.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    result => result.map(|count| buffer[..count].to_vec()),
                };
                if sender.send(piece).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self::Live { pieces, piece: Cursor::default() })
    }

    /// Whether a read would return at once, now or after waiting up to `limit`.
    pub fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
        if let Self::Live { pieces, piece } = self
            && piece.position() == piece.get_ref().len() as u64
        {
            match pieces.recv_timeout(limit) {
                Ok(next) => *piece = Cursor::new(next?),
                Err(cause) => return Ok(cause == RecvTimeoutError::Disconnected),
            }
        }
        Ok(true)
    }
}

impl Read for Reader {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        while !self.is_ready_within(Duration::MAX)? {}
        match self {
            Self::Stored(file) => file.read(buf),
            Self::Live { piece, .. } => piece.read(buf),
        }
    }
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes)
}

/// A new file takes its access rules from its folder here.
pub fn private_file() -> OpenOptions {
    File::options()
}

pub fn nameless_file(_folder: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub fn name_file(_file: &File, _name: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// A read-only file could not lose its temporary name, so that waits for [`set_read_only`].
pub fn copy_access(_file: &File, _source: &Metadata) -> io::Result<()> {
    Ok(())
}

/// A file that is read-only can be neither replaced nor removed here.
pub fn set_read_only(path: &Path, is_read_only: bool) -> io::Result<()> {
    let mut permissions = path.metadata()?.permissions();
    permissions.set_readonly(is_read_only);
    std::fs::set_permissions(path, permissions)
}

pub fn copy_owner(_file: &File, _source: &Metadata) {}

/// Folders cannot be synced here.
pub fn sync_name(_folder: &Path, _file: &File) -> io::Result<()> {
    Ok(())
}

/// Descriptors have no names here.
pub fn open_descriptor(_folder: &Path, _name: &str) -> Option<io::Result<File>> {
    None
}

/// There is no way to ask.
pub fn has_sent_all<S>(_socket: S, _limit: Option<Duration>) -> bool {
    true
}

pub fn keep_little_unsent(_socket: &Socket) {}

pub fn send_before_reset(_socket: &File) {}

pub fn memory_limit() -> Option<u64> {
    None
}

pub fn cpu_time_left() -> Option<Duration> {
    None
}

pub fn allow_descriptors(_wanted: u64) {}

pub fn obey_signals() {}

pub fn survive_size_limit() {}

/// Only [`before_termination`] guards against Ctrl-C here.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    work()
}

pub fn exit_for_closed_pipe() -> ! {
    std::process::exit(1)
}

/// Calls `clean_up` when the process is told to stop.
#[cfg(windows)]
pub fn before_termination(clean_up: fn()) -> io::Result<()> {
    on_ctrl_c(move || {
        clean_up();
        StopSignal.obey();
    })
}

/// While this exists, Ctrl-C comes here.
pub struct StopSignals(tokio::sync::mpsc::UnboundedReceiver<StopSignal>);

#[derive(Clone, Copy, Debug)]
pub struct StopSignal;

impl StopSignals {
    pub fn catch() -> io::Result<Self> {
        let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
        on_ctrl_c(move || sender.send(StopSignal).unwrap_or_else(|_| StopSignal.obey()))?;
        Ok(Self(receiver))
    }

    pub async fn next(&mut self) -> StopSignal {
        self.0.recv().await.expect("the handler keeps its sender")
    }
}

impl StopSignal {
    pub fn is_request(self) -> bool {
        true
    }

    pub fn obey(self) -> ! {
        const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed())
    }
}

/// A process can do this once.
fn on_ctrl_c(_handler: impl FnMut() + Send + 'static) -> io::Result<()> {
    #[cfg(windows)]
    return ctrlc::set_handler(_handler).map_err(io::Error::other);
    #[cfg(not(windows))]
    Err(ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reader_thread_tells_a_dry_input_from_its_end() {
        let (source, mut sink) = io::pipe().unwrap();
        let mut reader = Reader::live(source).unwrap();
        let (long, mut pair) = (Duration::from_secs(60), [0; 2]);

        sink.write_all(b"abc").unwrap();
        assert!(reader.is_ready_within(long).unwrap());
        assert_eq!((reader.read(&mut pair).unwrap(), &pair), (2, b"ab"));
        assert!(reader.is_ready_within(Duration::ZERO).unwrap());
        assert_eq!((reader.read(&mut pair).unwrap(), pair[0]), (1, b'c'));
        assert!(!reader.is_ready_within(Duration::from_millis(5)).unwrap());

        drop(sink);
        assert!(reader.is_ready_within(long).unwrap());
        assert_eq!(reader.read(&mut pair).unwrap(), 0);
    }
}
