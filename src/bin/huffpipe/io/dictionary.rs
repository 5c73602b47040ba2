//! Reads the files that `-D` names.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use huffpipe::Dictionary;

use crate::console::failure::{About, Failure};
use crate::console::names;
use crate::system::{self, Identity};

/// More than any dictionary, so that the library refuses a larger file without all of it being read.
const MOST_READ: u64 = 2 << 20;

/// A dictionary, and where it came from.
#[derive(Clone, Debug)]
pub struct DictionaryFile {
    pub dictionary: Dictionary,
    /// Fit for a terminal.
    pub name: String,
    pub identity: Option<Identity>,
}

impl DictionaryFile {
    pub fn load(path: &Path) -> Result<Self, Failure> {
        let (name, mut bytes) = (names::printable(path), Vec::new());
        let file = File::open(path).about(&name)?;
        let identity = file.metadata().ok().and_then(|found| system::identity(Some(path), &found));
        file.take(MOST_READ).read_to_end(&mut bytes).about(&name)?;
        let dictionary =
            Dictionary::from_bytes(&bytes).map_err(|error| Failure::new(&name, error))?;
        Ok(Self { dictionary, name, identity })
    }
}

/// What to tell a user whose stream needs a dictionary other than those `given`.
pub fn hint(given: &[DictionaryFile]) -> String {
    let describe =
        |file: &DictionaryFile| format!("{} (id {:08x})", file.name, file.dictionary.id());
    match given {
        [] => "name its file with -D".into(),
        _ => format!("-D gave only {}", Vec::from_iter(given.iter().map(describe)).join(", ")),
    }
}
