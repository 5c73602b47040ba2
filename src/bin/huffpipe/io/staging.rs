//! An output file under a private, temporary name, which no failure or signal leaves behind.

use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::system;

/// The one file in the making. It is global so that the signal thread can remove it.
static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { path: None, is_watched: false });

struct Unfinished {
    /// Removes the file when dropped.
    path: Option<TempPath>,
    is_watched: bool,
}

fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the file in the making. No other can be created or published while the result is held.
pub fn discard() -> impl Sized {
    let mut unfinished = unfinished();
    unfinished.path = None;
    unfinished
}

/// The promise of a file at `target`. Dropping it removes what was written.
#[derive(Debug)]
pub struct Staged {
    target: PathBuf,
    overwrite: bool,
}

impl Staged {
    pub fn create(target: PathBuf, overwrite: bool) -> io::Result<(Self, File)> {
        let staged = Self { target, overwrite };
        let file = staged.create_file()?;
        Ok((staged, file))
    }

    fn create_file(&self) -> io::Result<File> {
        let mut unfinished = unfinished();
        if !unfinished.is_watched {
            system::before_termination(discard)?;
            unfinished.is_watched = true;
        }
        // Opened here because the crate's own errors would name the temporary file.
        let open = |path: &Path| system::private_file().write(true).create_new(true).open(path);
        let file = tempfile::Builder::new().prefix(".huffpipe-").make_in(self.folder(), open)?;
        let (file, path) = file.into_parts();
        unfinished.path = Some(path);
        Ok(file)
    }

    /// Gives the file its name. If `durably`, both outlast a power cut from then on.
    pub fn publish(self, file: &File, durably: bool) -> io::Result<()> {
        if durably {
            file.sync_all()?;
        }
        self.rename()?;
        if durably { system::sync_folder(self.folder()) } else { Ok(()) }
    }

    fn rename(&self) -> io::Result<()> {
        let mut unfinished = unfinished();
        let path = unfinished.path.take().ok_or(io::ErrorKind::Interrupted)?;
        let renamed = match self.overwrite {
            true => path.persist(&self.target),
            false => path.persist_noclobber(&self.target),
        };
        renamed.map_err(|failed| failed.error)
    }

    fn folder(&self) -> &Path {
        let parent = self.target.parent().filter(|parent| !parent.as_os_str().is_empty());
        parent.unwrap_or(Path::new("."))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        discard();
    }
}

/// Gives `file` the times, owner and mode of `source`, or without one the mode of any new file.
pub fn copy_attributes(file: &File, source: Option<&Metadata>) -> io::Result<()> {
    let times = source.map_or(Ok(()), |source| {
        let times = FileTimes::new().set_modified(source.modified()?);
        file.set_times(times.set_accessed(source.accessed()?))
    });
    system::set_access(file, source).and(times)
}
