//! Where bytes come from: a file, stdin or a peer.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::net::TcpStream;
use std::path::Path;
use std::time::Duration;

use huffpipe::Error;

use super::sniff;
use crate::console::failure::{About, Failure};
use crate::console::names;
use crate::system::{self, Kind, Reader};

/// A wrong magic byte at this offset or later follows a whole stream.
const SHORTEST_STREAM: u64 = 16;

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
    reader: Reader,
    /// The first bytes, by which foreign input is recognised.
    head: Vec<u8>,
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
        Ok(Self { metadata, is_terminal, ..Self::new(name, kind, Reader::new(file, kind)) })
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

    pub fn from_peer(socket: &TcpStream, name: &str) -> Result<Self, Failure> {
        Ok(Self::new(name.into(), Kind::Socket, Reader::from_socket(socket).about(name)?))
    }

    fn new(name: String, kind: Kind, reader: Reader) -> Self {
        Self { name, kind, metadata: None, total: 0, is_terminal: false, reader, head: Vec::new() }
    }

    /// The metadata of a regular file.
    pub fn regular(&self) -> Option<&Metadata> {
        self.metadata.as_ref().filter(|_| self.kind == Kind::Regular)
    }

    /// Whether a read would return at once, now or after waiting up to `limit`.
    pub fn is_ready_within(&mut self, limit: Duration) -> io::Result<bool> {
        self.reader.is_ready_within(limit)
    }

    /// The failure for an error from reading this input, or from coding what it held.
    pub fn failure(&self, error: &io::Error) -> Failure {
        if error.kind() == io::ErrorKind::ConnectionReset {
            return Failure::dropped(&self.name);
        }
        let Some(error) = Error::from_io(error) else { return Failure::io(&self.name, error) };
        let hint = match error {
            Error::NotHuffpipe { offset: 0, .. } => {
                sniff::guess(&self.head).map(|guess| format!("it seems to be {guess}"))
            }
            Error::NotHuffpipe { offset, .. } if *offset >= SHORTEST_STREAM => {
                Some("what came before these trailing bytes is whole".into())
            }
            Error::Truncated { .. } if self.kind == Kind::Socket => {
                Some("the peer closed the connection".into())
            }
            Error::Truncated { offset: 0, .. } => Some("the input is empty".into()),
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
        let count = self.reader.read(buf)?;
        self.total += count as u64;
        self.head.extend_from_slice(&buf[..count.min(sniff::HEAD - self.head.len())]);
        Ok(count)
    }
}
