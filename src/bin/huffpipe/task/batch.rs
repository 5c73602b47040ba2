//! Goes through the inputs of a run, so that one bad file does not stop the others.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::console::failure::Failure;
use crate::console::names;
use crate::io::input;
use crate::io::output::Protection;
use crate::settings::{Destination, Settings, Task};
use crate::system::{self, Identity};

/// Every input, found before any output exists that could be taken for one.
#[derive(Debug)]
pub struct Batch(Vec<Result<PathBuf, Failure>>);

impl Batch {
    pub fn gather(settings: &Settings) -> Self {
        let mut inputs = Vec::new();
        for path in &settings.inputs {
            if settings.recursive && !input::is_stdin(path) && path.is_dir() {
                let before = inputs.len();
                inputs.extend(walk(path, &settings.task));
                if inputs.len() == before {
                    let name = names::printable(path);
                    settings.console.warn(format_args!("{name}: holds no file for this task"));
                }
            } else {
                inputs.push(Ok(path.clone()));
            }
        }
        let checked = |input: Result<_, _>| input.and_then(|path| unless_in_use(path, settings));
        Self(inputs.into_iter().map(checked).filter_map(Result::transpose).collect())
    }

    pub fn protection(&self, settings: &Settings) -> Protection {
        let dictionaries = settings.dictionaries.iter().filter_map(|file| file.identity.clone());
        let files = self.0.iter().flatten().filter_map(|path| identity(path));
        let inputs: HashSet<_> = files.chain(dictionaries).collect();
        Protection { inputs, overwrite: settings.force, console: settings.console }
    }

    /// For work that needs all of them.
    pub fn into_paths(self) -> Result<Vec<PathBuf>, Failure> {
        self.0.into_iter().collect()
    }

    /// Reports each failure as it happens.
    pub fn for_each(
        self,
        settings: &Settings,
        mut work: impl FnMut(&Path) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut succeeded = true;
        for path in self.0 {
            succeeded &= settings.console.conclude(path.and_then(|path| work(&path)));
        }
        succeeded.then_some(()).ok_or(Failure::Reported)
    }
}

/// Keeps a dictionary that the run uses from being an input too. Compressed with itself, it could never
/// be decoded, and neither could anything else that needs it.
fn unless_in_use(path: PathBuf, settings: &Settings) -> Result<Option<PathBuf>, Failure> {
    let is_in_use = !settings.dictionaries.is_empty()
        && identity(&path).is_some_and(|input| {
            settings.dictionaries.iter().any(|file| file.identity.as_ref() == Some(&input))
        });
    if !is_in_use {
        return Ok(Some(path));
    }
    let is_stdin = input::is_stdin(&path);
    let name = if is_stdin { "stdin".into() } else { names::printable(&path) };
    // An output that was asked for must not lack it without an error.
    if is_stdin || (settings.destination != Destination::Beside && !settings.recursive) {
        return Err(Failure::new(name, "is the dictionary in use, so it cannot be an input too"));
    }
    settings.console.warn(format_args!("{name}: skipped, because it is the dictionary in use"));
    Ok(None)
}

/// The regular files below `folder` that suit the task. Symlinks are not followed.
fn walk(folder: &Path, task: &Task) -> impl Iterator<Item = Result<PathBuf, Failure>> {
    let wants_compressed = !matches!(task, Task::Compress | Task::Compare | Task::Train);
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) => {
            let suits = names::is_compressed(entry.path()) == wants_compressed;
            (suits && entry.file_type().is_file()).then(|| Ok(entry.into_path()))
        }
        Err(error) => {
            let name = names::printable(error.path().unwrap_or(folder));
            Some(Err(match error.io_error() {
                Some(cause) => Failure::io(name, cause),
                None => Failure::new(name, error),
            }))
        }
    })
}

fn identity(path: &Path) -> Option<Identity> {
    match input::is_stdin(path) {
        true => system::identity_of(&system::unbuffered(io::stdin()).ok()?),
        false => system::identity(Some(path), &fs::metadata(path).ok()?),
    }
}
