//! A regular file that the command makes, and that is its own from the first byte to the last.

mod rewritten;
mod sparse;
mod staged;
pub mod temporary;

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::console::Console;
use crate::system;
use rewritten::Rewritten;
use staged::Staged;

#[derive(Debug)]
pub struct OwnFile {
    way: Way,
    /// Fit for a terminal.
    name: String,
    console: Console,
}

#[derive(Debug)]
enum Way {
    Staged(Staged),
    /// For a target that can be written and not replaced.
    Rewritten(Rewritten),
}

impl OwnFile {
    /// The promise of a file at `target`. If `overwrite`, one may be there already.
    pub fn create(
        target: &Path,
        overwrite: bool,
        name: &str,
        console: Console,
    ) -> io::Result<Self> {
        system::survive_size_limit();
        let way = match Staged::create(target, overwrite) {
            Err(error) if overwrite && is_irreplaceable(target, &error) => {
                Way::Rewritten(Rewritten::open(target, name, console)?)
            }
            staged => Way::Staged(staged?),
        };
        Ok(Self { way, name: name.into(), console })
    }

    pub fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.way {
            Way::Staged(staged) => staged.content.write_all(bytes),
            Way::Rewritten(rewritten) => rewritten.content()?.write_all(bytes),
        }
    }

    /// Completes the file with the attributes of its `source`, or without one as any new file. If
    /// `durably`, it outlasts a power cut from then on.
    pub fn commit(self, source: Option<&Metadata>, durably: bool) -> io::Result<()> {
        let Self { way, name, console } = self;
        // FAT and some network file systems have no modes; the content is what counts.
        let tolerate = |outcome: io::Result<()>| {
            if let Err(error) = outcome {
                console.warn(format_args!("{name}: cannot set mode or time: {error}"));
            }
        };
        let sync = |file: &File| if durably { file.sync_all() } else { Ok(()) };
        let mut rewritten = match way {
            Way::Rewritten(rewritten) => rewritten,
            Way::Staged(mut staged) => {
                let (target, overwrite) = (staged.target.clone(), staged.overwrite);
                let published = staged.publish(|file| {
                    tolerate(match source {
                        Some(source) => copy_attributes(file, source),
                        None => staged::set_usual_mode(file, &target),
                    });
                    sync(file)
                });
                match published {
                    Ok(()) => {
                        let concluded = staged.conclude(source, durably);
                        #[cfg(not(unix))]
                        if source.is_some_and(|source| source.permissions().readonly()) {
                            tolerate(system::set_read_only(&target, true));
                        }
                        return concluded;
                    }
                    Err(error) if overwrite && is_irreplaceable(&target, &error) => {
                        let mut rewritten = Rewritten::open(&target, &name, console)?;
                        staged.content.copy_to(rewritten.content()?)?;
                        rewritten
                    }
                    Err(error) => return Err(error),
                }
            }
        };
        let file = rewritten.content()?.finish()?;
        if let Some(source) = source {
            tolerate(copy_attributes(file, source));
            system::copy_owner(file, source);
        }
        sync(file)?;
        rewritten.keep();
        Ok(())
    }
}

/// Whether `error` says that a regular file must keep its place: its folder is read-only or sticky,
/// or it is a mount point.
fn is_irreplaceable(target: &Path, error: &io::Error) -> bool {
    use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices)
        && fs::symlink_metadata(target).is_ok_and(|old| old.is_file())
}

fn copy_attributes(file: &File, source: &Metadata) -> io::Result<()> {
    let times = source.modified().and_then(|modified| {
        file.set_times(FileTimes::new().set_modified(modified).set_accessed(source.accessed()?))
    });
    system::copy_access(file, source).and(times)
}
