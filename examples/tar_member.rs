//! Writes one member of a `.tar.hfp` file to stdout, and seeks over the members before it.
//!
//! ```text
//! tar -I 'huffpipe --restart 1M' -cf docs.tar.hfp docs
//! cargo run --example tar_member -- docs.tar.hfp docs/seeking.md
//! ```

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use huffpipe::Limits;
use huffpipe::read::SeekDecoder;

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [archive, member] = &paths[..] else {
        eprintln!("usage: tar_member ARCHIVE MEMBER");
        return ExitCode::from(2);
    };
    match print_member(archive, member) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{} in {}: {error}", member.display(), archive.display());
            ExitCode::FAILURE
        }
    }
}

fn print_member(archive: &Path, member: &Path) -> io::Result<()> {
    // `tar` may fill its last record with zeros after the stream.
    let limits = Limits::default().zero_padding(true);
    let mut archive = tar::Archive::new(SeekDecoder::with_limits(File::open(archive)?, limits));
    // Plain `entries` would read through each member, and so decode it.
    for entry in archive.entries_with_seek()? {
        let mut entry = entry?;
        if entry.path()? == member {
            return io::copy(&mut entry, &mut io::stdout().lock()).map(drop);
        }
    }
    Err(io::Error::new(ErrorKind::NotFound, "there is no such member"))
}
