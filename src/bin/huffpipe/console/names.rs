//! File names: how one follows from another, and how they are shown.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The name that stands for stdin or stdout.
pub const STANDARD: &str = "-";
const EXTENSION: &str = "hfp";

pub fn is_compressed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

pub fn compressed(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".");
    name.push(EXTENSION);
    name.into()
}

pub fn decompressed(path: &Path) -> Option<PathBuf> {
    path.file_stem().filter(|_| is_compressed(path)).map(|stem| path.with_file_name(stem))
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether `path` ends in a separator, so that no file can have it as its name.
pub fn is_folder_name(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator)
}

/// `name` with escapes for control characters and for bytes that are not UTF-8.
pub fn printable(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.is_control() {
                true => text.extend(character.escape_default()),
                false => text.push(character),
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
