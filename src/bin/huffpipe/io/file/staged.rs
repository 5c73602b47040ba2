//! A private file that takes its target's name once it is whole.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::sparse::Sparse;
use super::temporary::{self, TemporaryName};
use crate::console::names::folder_of;
use crate::system;

/// Under a lower limit on memory an allocation may fail, which aborts with no chance to clean up.
const AMPLE_MEMORY: u64 = 256 << 20;

/// Dropping it removes what was written.
#[derive(Debug)]
pub struct Staged {
    pub content: Sparse,
    pub target: PathBuf,
    pub overwrite: bool,
    form: Form,
}

/// The first that is possible is taken.
#[derive(Debug)]
enum Form {
    /// The system can give it a name later.
    Nameless,
    /// A thread removes it on a signal.
    Named(TemporaryName),
    /// It lost its name at once, so its content must be copied to a file that has one.
    Unlinked,
}

impl Staged {
    pub fn create(target: &Path, overwrite: bool) -> io::Result<Self> {
        let folder = folder_of(target);
        let has_memory = system::memory_limit().is_none_or(|limit| limit >= AMPLE_MEMORY);
        let (form, file) = match system::nameless_file(folder) {
            Ok(file) => (Form::Nameless, file),
            Err(_) if has_memory && temporary::is_watched() => {
                named_file(folder).map(|(name, file)| (Form::Named(name), file))?
            }
            Err(_) => system::uninterrupted(|| {
                named_file(folder).map(|(_name, file)| (Form::Unlinked, file))
            })?,
        };
        Ok(Self { content: Sparse::new(file), target: target.into(), overwrite, form })
    }

    /// Lets `prepare` see to the whole file, and then gives it the target's name.
    pub fn publish(&mut self, prepare: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        let Self { content, target, overwrite, form } = self;
        let folder = folder_of(target);
        match form {
            Form::Nameless => {
                prepare(content.finish()?)?;
                let link = |name: &Path| system::name_file(content.file(), name);
                match link(target) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists && *overwrite => {
                        system::uninterrupted(|| {
                            TemporaryName::create(folder, link)?.0.rename(target, true)
                        })
                    }
                    linked => linked,
                }
            }
            Form::Named(name) => {
                prepare(content.finish()?)?;
                name.rename(target, *overwrite)
            }
            Form::Unlinked => system::uninterrupted(|| {
                let (name, file) = named_file(folder)?;
                let mut copy = Sparse::new(file);
                content.copy_to(&mut copy)?;
                prepare(copy.finish()?)?;
                *content = copy;
                name.rename(target, *overwrite)
            }),
        }
    }

    /// What follows [`publish`](Self::publish), which might not be allowed for another user's file.
    pub fn conclude(self, source: Option<&Metadata>, durably: bool) -> io::Result<()> {
        drop(self.form);
        let file = self.content.file();
        source.inspect(|source| system::copy_owner(file, source));
        if durably { system::sync_name(folder_of(&self.target), file) } else { Ok(()) }
    }
}

fn named_file(folder: &Path) -> io::Result<(TemporaryName, File)> {
    let open =
        |name: &Path| system::private_file().read(true).write(true).create_new(true).open(name);
    TemporaryName::create(folder, open)
}

/// Gives `file` the mode that a shell's `>` would give `target`. The umask, a default ACL or a file
/// server may decide that, so an empty file is made to find out.
pub fn set_usual_mode(file: &File, target: &Path) -> io::Result<()> {
    let usual = system::uninterrupted(|| {
        TemporaryName::create(folder_of(target), |name| File::create_new(name))?.1.metadata()
    })?;
    file.set_permissions(usual.permissions())
}
