//! Where bytes go: stdout, a device, a peer, or a file that appears only once it is whole.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::net::TcpStream;
use std::path::Path;

use super::staging::{self, Staged};
use crate::console::Console;
use crate::console::failure::{About, Failure};
use crate::console::names;
use crate::system::{self, Identity, Kind};

/// What an output must not destroy.
#[derive(Debug, Default)]
pub struct Protection {
    pub inputs: HashSet<Identity>,
    /// Whether other files that exist may be replaced.
    pub overwrite: bool,
}

impl Protection {
    fn check(&self, identity: Option<&Identity>, name: &str) -> Result<(), Failure> {
        match identity.is_some_and(|identity| self.inputs.contains(identity)) {
            true => Err(Failure::new(name, "the output is also an input")),
            false => Ok(()),
        }
    }

    fn check_overwrite(&self, name: &str) -> Result<(), Failure> {
        self.overwrite.then_some(()).ok_or(Failure::new(name, "already exists; -f overwrites it"))
    }
}

#[derive(Debug)]
pub struct Output {
    /// Fit for a terminal.
    pub name: String,
    pub kind: Kind,
    /// The bytes written so far.
    pub total: u64,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    InPlace(File),
    Staged(File, Staged),
    Peer(TcpStream),
    Nowhere,
}

impl Output {
    fn new(name: &str, kind: Kind, sink: Sink) -> Self {
        Self { name: name.into(), kind, total: 0, sink }
    }

    pub fn nowhere() -> Self {
        Self::new("nowhere", Kind::Device, Sink::Nowhere)
    }

    pub fn to_peer(socket: &TcpStream, name: &str) -> Result<Self, Failure> {
        Ok(Self::new(name, Kind::Socket, Sink::Peer(socket.try_clone().about(name)?)))
    }

    pub fn stdout(protection: &Protection) -> Result<Self, Failure> {
        let name = "stdout";
        protection.check(stdout_identity().as_ref(), name)?;
        Self::in_place(system::unbuffered(io::stdout()).about(name)?, name)
    }

    /// The output for a name that the user gave. As in a shell's `>`, a symlink is followed.
    pub fn named(path: &Path, protection: &Protection) -> Result<Self, Failure> {
        let identity = fs::metadata(path).ok().and_then(|old| system::identity(Some(path), &old));
        if path.is_symlink() && identity.is_some() && identity == stdout_identity() {
            return Self::stdout(protection);
        }
        let resolved = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
        Self::create(path, resolved.as_deref().unwrap_or(path), protection)
    }

    /// The output for a name made from an input's. A symlink to a file is itself replaced.
    pub fn derived(path: &Path, protection: &Protection) -> Result<Self, Failure> {
        Self::create(path, path, protection)
    }

    fn create(path: &Path, target: &Path, protection: &Protection) -> Result<Self, Failure> {
        let name = &names::printable(path);
        match fs::metadata(path) {
            Ok(old) => {
                protection.check(system::identity(Some(path), &old).as_ref(), name)?;
                let kind = system::kind(&old);
                match kind {
                    Kind::Folder => return Err(Failure::new(name, "is a folder")),
                    Kind::Regular | Kind::Disk => protection.check_overwrite(name)?,
                    Kind::Pipe | Kind::Socket | Kind::Device => {}
                }
                if kind != Kind::Regular {
                    return Self::in_place(
                        File::options().write(true).open(path).about(name)?,
                        name,
                    );
                }
            }
            Err(_) if path.is_symlink() => protection.check_overwrite(name)?,
            Err(error) if error.kind() != ErrorKind::NotFound || names::is_folder_name(path) => {
                return Err(Failure::io(name, &error));
            }
            Err(_) => {}
        }
        let (staged, file) = Staged::create(target.into(), protection.overwrite).about(name)?;
        Ok(Self::new(name, Kind::Regular, Sink::Staged(file, staged)))
    }

    fn in_place(file: File, name: &str) -> Result<Self, Failure> {
        let (kind, _) = system::describe(&file).about(name)?;
        if kind == Kind::Pipe {
            system::widen_pipe(&file);
        }
        Ok(Self::new(name, kind, Sink::InPlace(file)))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::InPlace(file) if file.is_terminal())
    }

    /// Whether this becomes a file of its own.
    pub fn is_staged(&self) -> bool {
        matches!(self.sink, Sink::Staged(..))
    }

    /// Completes a file, with the attributes of its `source`. Without this call none appears.
    pub fn commit(
        self,
        source: Option<&Metadata>,
        durably: bool,
        console: Console,
    ) -> Result<(), Failure> {
        let Sink::Staged(file, staged) = self.sink else { return Ok(()) };
        // FAT and some network file systems have no modes; the content is what counts.
        if let Err(error) = staging::copy_attributes(&file, source) {
            console.warn(format_args!("{}: cannot set mode or time: {error}", self.name));
        }
        staged.publish(&file, durably).about(&self.name)
    }

    /// The failure for an error from writing to this output.
    pub fn failure(&self, error: &io::Error) -> Failure {
        match (error.kind(), self.kind) {
            (ErrorKind::BrokenPipe, Kind::Pipe) => Failure::ClosedPipe,
            (ErrorKind::BrokenPipe | ErrorKind::ConnectionReset, Kind::Socket) => {
                Failure::dropped(&self.name)
            }
            _ => Failure::io(&self.name, error),
        }
    }
}

/// Nothing is buffered: each block is out as soon as it is written.
impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.sink {
            Sink::InPlace(file) | Sink::Staged(file, _) => system::write(file, bytes)?,
            Sink::Peer(socket) => socket.write(bytes)?,
            Sink::Nowhere => bytes.len(),
        };
        self.total += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes text to stdout, where `print!` would panic on a closed pipe.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = Output::stdout(&Protection::default())?;
    stdout.write_all(text.as_ref()).map_err(|error| stdout.failure(&error))
}

fn stdout_identity() -> Option<Identity> {
    system::identity(None, &system::unbuffered(io::stdout()).ok()?.metadata().ok()?)
}
