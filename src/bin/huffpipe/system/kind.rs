//! The kinds of file.

/// What stands behind a name or a handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code))]
pub enum Kind {
    Regular,
    Folder,
    Pipe,
    Socket,
    /// A block device.
    Disk,
    /// A terminal, `/dev/null` or the like.
    Device,
}
