//! The file of a Unix socket that we listen on.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};

use socket2::{Domain, SockAddr, Socket, Type};

/// The device and inode, which are equal for all paths that lead to one file.
pub type FileId = (u64, u64);

pub fn file_id(metadata: Metadata) -> FileId {
    (metadata.dev(), metadata.ino())
}

/// Removed when dropped.
#[derive(Debug)]
pub struct SocketFile {
    pub path: PathBuf,
    pub id: FileId,
}

impl SocketFile {
    /// Makes a socket at `path`. Only a socket that nobody holds any more gives way to it.
    pub fn bind(path: &Path) -> io::Result<(Self, Socket)> {
        let (socket, address) =
            (Socket::new(Domain::UNIX, Type::STREAM, None)?, SockAddr::unix(path)?);
        if let Ok(old) = fs::symlink_metadata(path) {
            if !old.file_type().is_socket() {
                return Err(io::Error::new(ErrorKind::AlreadyExists, "exists, and is no socket"));
            } else if is_stale(path) {
                fs::remove_file(path)?;
            }
        }
        socket.bind(&address)?;
        Ok((Self { path: path.into(), id: file_id(fs::symlink_metadata(path)?) }, socket))
    }
}

/// A live listener turns a datagram socket away with another error, and never learns of it. A real
/// connection would use up a listener that accepts only one.
fn is_stale(path: &Path) -> bool {
    let probe = UnixDatagram::unbound().and_then(|probe| probe.connect(path));
    probe.is_err_and(|error| error.kind() == ErrorKind::ConnectionRefused)
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        // By now the name may be a successor's.
        if fs::symlink_metadata(&self.path).is_ok_and(|now| file_id(now) == self.id) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
