//! Files: what they are, who may use them, and how they get their names.

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use crate::system::kind::Kind;

/// Equal for all names and handles of one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identity(u64, u64);

/// `None` for what can be read and written at once without harm, such as a terminal.
pub fn identity(_path: Option<&Path>, metadata: &Metadata) -> Option<Identity> {
    let is_shared = matches!(kind(metadata), Kind::Device | Kind::Socket) || metadata.ino() == 0;
    (!is_shared).then(|| Identity(metadata.dev(), metadata.ino()))
}

pub fn identity_of(file: &File) -> Option<Identity> {
    identity(None, &file.metadata().ok()?)
}

pub fn kind(metadata: &Metadata) -> Kind {
    match metadata.file_type() {
        kind if kind.is_file() => Kind::Regular,
        kind if kind.is_dir() => Kind::Folder,
        kind if kind.is_fifo() => Kind::Pipe,
        kind if kind.is_socket() => Kind::Socket,
        kind if kind.is_block_device() => Kind::Disk,
        _ => Kind::Device,
    }
}

pub fn describe(file: &File) -> io::Result<(Kind, Option<Metadata>)> {
    file.metadata().map(|metadata| (kind(&metadata), Some(metadata)))
}

/// Options for a new file that only its owner can open.
pub fn private_file() -> OpenOptions {
    File::options().mode(0o600).clone()
}

/// A private file in `folder` that has no name until [`name_file`] gives it one, so that it ends with
/// the process, however that ends.
#[cfg(target_os = "linux")]
pub fn nameless_file(folder: &Path) -> io::Result<File> {
    let flags = rustix::fs::OFlags::TMPFILE.bits().cast_signed();
    let file = private_file().read(true).write(true).custom_flags(flags).open(folder)?;
    std::fs::metadata(proc_path(&file)).map(|_| file)
}

/// Fails if `name` is taken.
#[cfg(target_os = "linux")]
pub fn name_file(file: &File, name: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    Ok(linkat(CWD, proc_path(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(target_os = "linux")]
fn proc_path(file: &File) -> String {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))
}

#[cfg(not(target_os = "linux"))]
pub fn nameless_file(_folder: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
pub fn name_file(_file: &File, _name: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Gives `file` the group and mode of `source`.
pub fn copy_access(file: &File, source: &Metadata) -> io::Result<()> {
    let mut mode = source.mode() & 0o777;
    if file.metadata()?.gid() != source.gid() && fchown(file, None, Some(source.gid())).is_err() {
        // Another group must not gain what only the source's group had.
        mode &= 0o707 | mode << 3;
    }
    file.set_permissions(Permissions::from_mode(mode))
}

/// Gives `file` to the owner of `source`, which only root may.
pub fn copy_owner(file: &File, source: &Metadata) {
    let _ = fchown(file, Some(source.uid()), None);
}

/// Makes the name of `file` in `folder` outlast a power cut.
pub fn sync_name(folder: &Path, file: &File) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some file systems have no such call.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        // A drop box takes files, and cannot be opened.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => sync_file_system(file),
        result => result,
    }
}

#[cfg(target_os = "linux")]
fn sync_file_system(file: &File) -> io::Result<()> {
    Ok(rustix::fs::syncfs(file)?)
}

#[cfg(not(target_os = "linux"))]
fn sync_file_system(file: &File) -> io::Result<()> {
    rustix::fs::sync();
    file.sync_all()
}
