//! Names such as `/dev/fd/3`, which stand for an open descriptor and not for a place in a folder.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::files::identity;

/// The descriptor that `name` in `folder` stands for, if that is a folder of descriptors.
pub fn open_descriptor(folder: &Path, name: &str) -> Option<io::Result<File>> {
    let number: u32 = name.parse().ok()?;
    #[cfg(target_os = "linux")]
    {
        let is_proc = rustix::fs::statfs(folder).ok()?.f_type == rustix::fs::PROC_SUPER_MAGIC;
        let is_table = is_proc && is_same(folder, folder.join("../fd"));
        is_table.then(|| linux::open(folder, number))
    }
    // Opening such a name duplicates the descriptor.
    #[cfg(not(target_os = "linux"))]
    is_same(folder, "/dev/fd")
        .then(|| File::options().write(true).open(folder.join(number.to_string())))
}

fn is_same(one: &Path, other: impl AsRef<Path>) -> bool {
    let [one, other] =
        [one, other.as_ref()].map(|path| identity(Some(path), &fs::metadata(path).ok()?));
    one.is_some() && one == other
}

/// Opening such a name here opens the file anew, at its start and without the descriptor's flags.
#[cfg(target_os = "linux")]
mod linux {
    use std::fs::{self, File};
    use std::io::{self, Seek, SeekFrom};
    use std::path::Path;

    use rustix::fs::OFlags;
    use rustix::io::Errno;
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};

    use crate::system::unix::streams::unbuffered;

    pub fn open(folder: &Path, number: u32) -> io::Result<File> {
        let info = fs::read_to_string(folder.join(format!("../fdinfo/{number}")))?;
        let field = |name, radix| {
            let value = info.lines().find_map(|line| line.strip_prefix(name))?;
            u64::from_str_radix(value.trim(), radix).ok()
        };
        let flags = OFlags::from_bits_retain(field("flags:", 8).unwrap_or(0) as u32);
        let is_ours = ["/proc/self/fd", "/proc/thread-self/fd"]
            .into_iter()
            .any(|ours| super::is_same(folder, ours));
        // One that we did not inherit is one that we opened ourselves.
        let is_private = is_ours && number > 2 && flags.contains(OFlags::CLOEXEC);
        if is_private || !flags.intersects(OFlags::WRONLY | OFlags::RDWR) {
            return Err(Errno::BADF.into());
        }
        if is_ours && let Ok(file) = duplicate(number) {
            return Ok(file);
        }
        let path = folder.join(number.to_string());
        let mut file =
            File::options().write(true).append(flags.contains(OFlags::APPEND)).open(path)?;
        if let Some(position @ 1..) = field("pos:", 10) {
            file.seek(SeekFrom::Start(position))?;
        }
        Ok(file)
    }

    /// Safe Rust has no `dup` of a bare number. Old kernels and some sandboxes refuse this way too.
    fn duplicate(number: u32) -> io::Result<File> {
        match number {
            1 => unbuffered(io::stdout()),
            2 => unbuffered(io::stderr()),
            _ => {
                let process = pidfd_open(getpid(), PidfdFlags::empty())?;
                Ok(pidfd_getfd(process, number.cast_signed(), PidfdGetfdFlags::empty())?.into())
            }
        }
    }
}
