//! Temporary names, which no failure or signal leaves behind.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use crate::system;

/// The names that exist. They are global so that the signal thread can remove them.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn names() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the end of the process: removes every temporary name, and lets no thread make another.
pub fn remove_all() {
    let names = names();
    for name in names.iter() {
        let _ = fs::remove_file(name);
    }
    std::mem::forget(names);
}

/// Whether a signal removes the names. If not, they may exist only within [`system::uninterrupted`].
pub fn is_watched() -> bool {
    static IS_WATCHED: LazyLock<bool> =
        LazyLock::new(|| system::before_termination(remove_all).is_ok());
    *IS_WATCHED
}

/// Removed when dropped. It is never made absolute: the folders above may be closed to this user.
#[derive(Debug)]
pub struct TemporaryName(PathBuf);

impl TemporaryName {
    /// Lets `make` put a file under a new name in `folder`.
    pub fn create<T>(
        folder: &Path,
        make: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        let path = folder.join(format!(".huffpipe-{:016x}", RandomState::new().hash_one(())));
        let mut names = names();
        let made = make(&path)?;
        names.push(path.clone());
        Ok((Self(path), made))
    }

    pub fn rename(&self, target: &Path, overwrite: bool) -> io::Result<()> {
        if overwrite {
            #[cfg(not(unix))]
            if fs::symlink_metadata(target)
                .is_ok_and(|old| old.is_file() && old.permissions().readonly())
            {
                system::set_read_only(target, false)?;
                return fs::rename(&self.0, target)
                    .inspect_err(|_| _ = system::set_read_only(target, true));
            }
            return fs::rename(&self.0, target);
        }
        // Unlike a rename, a hard link refuses a name that is taken. Some file systems have none.
        match fs::hard_link(&self.0, target) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(error),
            Err(_) if fs::symlink_metadata(target).is_ok() => Err(ErrorKind::AlreadyExists.into()),
            Err(_) => fs::rename(&self.0, target),
            Ok(()) => Ok(()),
        }
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        let mut names = names();
        let _ = fs::remove_file(&self.0);
        names.retain(|name| *name != self.0);
    }
}
