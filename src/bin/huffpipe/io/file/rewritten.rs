//! An existing file that is written in place, since nothing can take its name.

use std::fs::File;
use std::io;
use std::path::Path;

use super::sparse::Sparse;
use crate::console::Console;

/// Dropping it halfway empties the file, so that no part passes for the whole.
#[derive(Debug)]
pub struct Rewritten {
    content: Sparse,
    /// Whether the old content is gone and the new one is not complete.
    is_halfway: bool,
    name: String,
    console: Console,
}

impl Rewritten {
    pub fn open(target: &Path, name: &str, console: Console) -> io::Result<Self> {
        // With `create`, Linux refuses a file that another user has planted in a shared folder.
        let file = File::options().write(true).create(true).truncate(false).open(target)?;
        Ok(Self { content: Sparse::new(file), is_halfway: false, name: name.into(), console })
    }

    /// The old content lasts until the first call, so an input that is refused costs nothing.
    pub fn content(&mut self) -> io::Result<&mut Sparse> {
        if !self.is_halfway {
            if self.content.file().metadata()?.len() > 0 {
                self.console.warn(format_args!(
                    "{}: cannot be replaced, so it is written in place; \
                     its old content is lost even if that fails",
                    self.name
                ));
            }
            self.content.file().set_len(0)?;
            self.is_halfway = true;
        }
        Ok(&mut self.content)
    }

    pub fn keep(mut self) {
        self.is_halfway = false;
    }
}

impl Drop for Rewritten {
    fn drop(&mut self) {
        if self.is_halfway {
            let _ = self.content.file().set_len(0);
        }
    }
}
