//! The files to measure.

use std::path::Path;
use std::{fs, io};

pub struct File {
    pub name: String,
    pub content: Vec<u8>,
}

impl File {
    /// Its lines, or in a `.frames` file the messages that follow their lengths, without empty ones.
    pub fn messages(&self) -> Vec<&[u8]> {
        if !self.name.ends_with(".frames") {
            return self.content.split_inclusive(|&byte| byte == b'\n').collect();
        }
        let mut rest = &self.content[..];
        let frames = std::iter::from_fn(|| {
            let len = u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?);
            rest.split_off(..len as usize)
        });
        frames.filter(|message| !message.is_empty()).collect()
    }
}

/// The file at `path`, or the files of that folder by name. Empty files are left out.
pub fn load(path: impl AsRef<Path>) -> io::Result<Vec<File>> {
    let path = path.as_ref();
    let named = |error: io::Error| io::Error::other(format!("{}: {error}", path.display()));
    let mut paths = vec![path.to_owned()];
    if path.is_dir() {
        let entries = fs::read_dir(path).map_err(named)?;
        paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        paths.retain(|path| path.is_file());
        paths.sort();
    }
    let mut files = Vec::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        files.push(File { name, content: fs::read(path).map_err(named)? });
    }
    files.retain(|file| !file.content.is_empty());
    if files.is_empty() { Err(named(io::Error::other("nothing to measure"))) } else { Ok(files) }
}
