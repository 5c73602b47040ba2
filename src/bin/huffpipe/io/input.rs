//! Where bytes come from: a file, stdin or a peer.

use std::collections::VecDeque;
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use huffpipe::inspect::{self, Frames};
use huffpipe::{Check, Error};
use socket2::Socket;

use super::activity::Activity;
use super::dictionary::{self, DictionaryFile};
use super::{net, sniff};
use crate::console::Console;
use crate::console::failure::{About, Failure};
use crate::console::names;
use crate::system::{self, Kind, Reader};

/// A wrong magic byte at this offset or later follows a whole stream.
const SHORTEST_STREAM: u64 = 16;
/// Room for the largest piece that a source hands out only whole, such as a packet.
const FIRST_READ: usize = 64 << 10;
/// The CPU time that is left unused, so that the work between two reads ends before the limit does.
const CPU_MARGIN: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub struct Input {
    /// Fit for a terminal.
    pub name: String,
    pub kind: Kind,
    /// As it was on opening.
    pub metadata: Option<Metadata>,
    /// The bytes read so far.
    pub total: u64,
    pub is_terminal: bool,
    /// Whether a failed read counts as the end, for content that tells by itself whether it is whole.
    pub ends_at_fault: bool,
    /// The error that counted as the end.
    pub fault: Option<io::Error>,
    /// Those that it is decoded with, to name them if it needs another.
    pub dictionaries: Vec<DictionaryFile>,
    reader: Reader,
    activity: Option<Arc<Activity>>,
    /// What `is_empty` has read.
    ahead: VecDeque<u8>,
    /// A terminal gives its end only once.
    has_ended: bool,
    /// A regular file, to seek in it and to ask for its size again.
    regular_file: Option<File>,
    /// The first bytes, by which foreign input is recognised.
    head: Vec<u8>,
    /// Whether a seek has led away from them.
    has_left_head: bool,
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == names::STANDARD
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let (name, file) = match is_stdin(path) {
            true => ("stdin".into(), system::unbuffered(io::stdin())),
            false => (names::printable(path), File::open(path)),
        };
        let file = file.about(&name)?;
        let (kind, metadata) = system::describe(&file).about(&name)?;
        if kind == Kind::Folder {
            return Err(Failure::folder(name));
        }
        let is_terminal = file.is_terminal();
        if kind == Kind::Pipe {
            system::widen_pipe(&file);
        }
        let regular_file = (kind == Kind::Regular).then(|| file.try_clone().ok()).flatten();
        let reader = Reader::new(file, kind).about(&name)?;
        Ok(Self { metadata, is_terminal, regular_file, ..Self::new(name, kind, reader) })
    }

    /// As `open`, for compressed data, which nobody types.
    pub fn open_compressed(path: &Path, force: bool) -> Result<Self, Failure> {
        let input = Self::open(path)?;
        if input.is_terminal && !force {
            let cause = "compressed data comes from a terminal only with -f; see --help";
            return Err(Failure::new(input.name, cause));
        }
        Ok(input)
    }

    pub fn from_peer(
        socket: &Socket,
        name: &str,
        activity: Arc<Activity>,
    ) -> Result<Self, Failure> {
        let reader = Reader::from_socket(socket).about(name)?;
        Ok(Self { activity: Some(activity), ..Self::new(name.into(), Kind::Socket, reader) })
    }

    fn new(name: String, kind: Kind, reader: Reader) -> Self {
        Self {
            name,
            kind,
            metadata: None,
            total: 0,
            is_terminal: false,
            ends_at_fault: false,
            fault: None,
            dictionaries: Vec::new(),
            reader,
            activity: None,
            ahead: VecDeque::new(),
            has_ended: false,
            regular_file: None,
            head: Vec::new(),
            has_left_head: false,
        }
    }

    /// The metadata of a regular file.
    pub fn regular(&self) -> Option<&Metadata> {
        self.metadata.as_ref().filter(|_| self.kind == Kind::Regular)
    }

    /// The first bytes that were read.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// Whether a read would return at once, now or after waiting up to `limit`.
    pub fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
        Ok(self.has_ended || !self.ahead.is_empty() || self.reader.is_ready_within(limit)?)
    }

    /// Waits for the first byte or the end. It must come before any read.
    pub fn is_empty(&mut self) -> Result<bool, Failure> {
        let mut first = vec![0; FIRST_READ];
        let count = self.read_source(&mut first).map_err(|error| self.failure(&error))?;
        first.truncate(count);
        self.ahead = first.into();
        Ok(count == 0)
    }

    /// Notes how much content this input has been decoded to, by which a peer's trailer is recognised.
    pub fn note_content(&self, len: u64) {
        if let Some(activity) = &self.activity {
            activity.note_content(len);
        }
    }

    /// A file that is cut while it is read ends early, and no read fails.
    pub fn warn_if_shrunk(&self, console: Console) {
        let now = self.regular_file.as_ref().and_then(|file| file.metadata().ok());
        if let (Some(before), Some(now)) = (self.regular(), now)
            && now.len() < before.len()
        {
            let (name, before, now) = (&self.name, before.len(), now.len());
            console.warn(format_args!(
                "{name}: shrank from {before} to {now} bytes while it was read"
            ));
        }
    }

    fn read_source(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.has_ended || buf.is_empty() {
            return Ok(0);
        }
        if system::cpu_time_left().is_some_and(|left| left < CPU_MARGIN) {
            return Err(io::Error::other("the limit on CPU time is reached"));
        }
        let read = match &self.activity {
            Some(activity) => activity.read(&mut self.reader, buf),
            None => self.reader.read(buf),
        };
        let count = match read {
            Err(error) if self.ends_at_fault => {
                self.fault = Some(error);
                0
            }
            read => read?,
        };
        self.has_ended = count == 0;
        Ok(count)
    }

    /// How to get at the content before a fault.
    fn rescue(&self) -> &'static str {
        match Frames::new(&self.head[..]).next().and_then(Result::ok).map(|frame| frame.kind) {
            Some(inspect::Kind::Header { check: Check::End, .. }) => {
                "`huffpipe -dc` writes what came before, unverified"
            }
            _ => "`huffpipe -d --recover` keeps what can be verified",
        }
    }

    /// The failure for an error from reading this input, or from coding what it held.
    pub fn failure(&self, error: &io::Error) -> Failure {
        let is_cut = matches!(Error::from_io(error), Some(Error::Truncated { .. }));
        let error = self.fault.as_ref().filter(|_| is_cut).unwrap_or(error);
        if net::is_reset(error) {
            return Failure::dropped(&self.name);
        }
        let Some(error) = Error::from_io(error) else { return Failure::io(&self.name, error) };
        let hint = match error {
            Error::NotHuffpipe { offset: 0..4, .. } if sniff::are_packets(&self.head) => {
                Some("it seems to be packets (try `huffpipe -d --packets`)".into())
            }
            Error::NotHuffpipe { offset: 0..4, .. } => {
                sniff::guess(&self.head).map(|guess| format!("it seems to be {guess}"))
            }
            Error::NotHuffpipe { offset, .. } if *offset >= SHORTEST_STREAM => {
                Some("what came before these trailing bytes is whole".into())
            }
            Error::Truncated { offset: 0, .. } if self.kind == Kind::Socket => {
                Some("the peer closed the connection".into())
            }
            Error::Truncated { .. } | Error::Damaged { .. } if self.kind == Kind::Socket => {
                let cause = if is_cut { "the peer closed the connection, and " } else { "" };
                Some(format!("{cause}--recover would keep what can be verified"))
            }
            Error::Truncated { offset: 0, .. } => Some("the input is empty".into()),
            Error::Truncated { .. } | Error::Damaged { .. } => Some(self.rescue().into()),
            Error::MissingDictionary { .. } => Some(dictionary::hint(&self.dictionaries)),
            Error::WindowLimit { needed, .. } => Some(format!("--max-window {needed} allows it")),
            _ => None,
        };
        match hint {
            Some(hint) => Failure::new(&self.name, format_args!("{error}; {hint}")),
            None => Failure::new(&self.name, error),
        }
    }
}

impl Read for Input {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let count =
            if self.ahead.is_empty() { self.read_source(buf) } else { self.ahead.read(buf) }?;
        self.total += count as u64;
        if !self.has_left_head {
            self.head.extend_from_slice(&buf[..count.min(sniff::HEAD - self.head.len())]);
        }
        Ok(count)
    }
}

/// Only a regular file seeks. Some devices would pretend to.
impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.regular_file.as_ref().ok_or(ErrorKind::NotSeekable)?.seek(to)?;
        self.ahead.clear();
        (self.has_ended, self.has_left_head) = (self.fault.is_some(), position > 0);
        if position == 0 {
            self.head.clear();
        }
        Ok(position)
    }
}
