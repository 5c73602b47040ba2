//! Where bytes go: stdout, a device, a peer, or a file that appears only once it is whole.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::net::Shutdown;
use std::path::{Path, PathBuf};

use socket2::Socket;

use super::file::OwnFile;
use crate::console::Console;
use crate::console::failure::{About, Failure};
use crate::console::names;
use crate::system::{self, Identity, Kind};

/// More than any system follows in one name.
const MAX_SYMLINKS: usize = 64;

/// What an output must not destroy.
#[derive(Debug, Default)]
pub struct Protection {
    pub inputs: HashSet<Identity>,
    /// Whether other files that exist may be replaced.
    pub overwrite: bool,
    /// Is told where an old file is at risk.
    pub console: Console,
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
    pub has_failed: bool,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    InPlace(File),
    Own(OwnFile),
    Peer(Socket),
    Nowhere,
}

impl Output {
    fn new(name: &str, kind: Kind, sink: Sink) -> Self {
        Self { name: name.into(), kind, total: 0, has_failed: false, sink }
    }

    pub fn nowhere() -> Self {
        Self::new("nowhere", Kind::Device, Sink::Nowhere)
    }

    pub fn to_peer(socket: &Socket, name: &str) -> Result<Self, Failure> {
        Ok(Self::new(name, Kind::Socket, Sink::Peer(socket.try_clone().about(name)?)))
    }

    pub fn stdout(protection: &Protection) -> Result<Self, Failure> {
        Self::inherited(system::unbuffered(io::stdout()), "stdout", protection)
    }

    /// The output for a name that the user gave. As in a shell's `>`, a symlink is followed, and an
    /// open descriptor is written where it stands.
    pub fn named(path: &Path, protection: &Protection) -> Result<Self, Failure> {
        let name = &names::printable(path);
        // The system may refuse to follow a symlink that it lets us read.
        if let Err(error) = fs::metadata(path)
            && error.kind() != ErrorKind::NotFound
        {
            return Err(Failure::io(name, &error));
        }
        let mut target = PathBuf::from(path);
        for _ in 0..MAX_SYMLINKS {
            let folder = names::folder_of(&target);
            let entry = target.file_name().and_then(|entry| entry.to_str());
            if let Some(file) = entry.and_then(|entry| system::open_descriptor(folder, entry)) {
                return Self::inherited(file, name, protection);
            }
            let Ok(next) = fs::read_link(&target) else { break };
            target = folder.join(next);
        }
        Self::create(path, &target, protection)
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
        let file = OwnFile::create(target, protection.overwrite, name, protection.console);
        Ok(Self::new(name, Kind::Regular, Sink::Own(file.about(name)?)))
    }

    /// A descriptor that the caller opened.
    fn inherited(
        file: io::Result<File>,
        name: &str,
        protection: &Protection,
    ) -> Result<Self, Failure> {
        let file = file.about(name)?;
        let identity = system::identity_of(&file);
        protection.check(identity.as_ref(), name)?;
        Self::in_place(file, name)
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
    pub fn is_own_file(&self) -> bool {
        matches!(self.sink, Sink::Own(_))
    }

    /// Tells a peer that nothing more comes.
    pub fn half_close(&mut self) -> Result<(), Failure> {
        if let Sink::Peer(socket) = &self.sink
            && socket.shutdown(Shutdown::Write).is_err()
        {
            self.has_failed = true;
            return Err(Failure::dropped(&self.name));
        }
        Ok(())
    }

    /// Completes a file, with the attributes of its `source`. Without this call none appears.
    pub fn commit(self, source: Option<&Metadata>, durably: bool) -> Result<(), Failure> {
        match self.sink {
            Sink::Own(file) => return file.commit(source, durably).about(&self.name),
            Sink::InPlace(file) if self.kind == Kind::Socket => system::send_before_reset(&file),
            Sink::InPlace(_) | Sink::Peer(_) | Sink::Nowhere => {}
        }
        Ok(())
    }

    /// Gives a file of its own the name `path` now, and goes on writing it in place.
    pub fn into_growing(self, path: &Path) -> Result<Self, Failure> {
        if !self.is_own_file() {
            return Ok(self);
        }
        let name = &self.name.clone();
        self.commit(None, false)?;
        Self::in_place(File::options().append(true).open(path).about(name)?, name)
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
        let written = match &mut self.sink {
            Sink::InPlace(file) => system::write(file, bytes),
            Sink::Own(file) => file.write_all(bytes).map(|()| bytes.len()),
            Sink::Peer(socket) => socket.write(bytes),
            Sink::Nowhere => Ok(bytes.len()),
        };
        self.has_failed |= written.is_err();
        let count = written?;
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
