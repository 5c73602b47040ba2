//! Reads the file that `-D` names.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use huffpipe::Dictionary;

use crate::console::failure::{About, Failure};
use crate::console::names;

/// More than any dictionary, so that the library refuses a larger file without all of it being read.
const MOST_READ: u64 = 2 << 20;

pub fn load(path: &Path) -> Result<Dictionary, Failure> {
    let (name, mut bytes) = (names::printable(path), Vec::new());
    File::open(path).and_then(|file| file.take(MOST_READ).read_to_end(&mut bytes)).about(&name)?;
    Dictionary::from_bytes(&bytes).map_err(|error| Failure::new(name, error))
}
