//! Everything that differs between operating systems.

// Tests build the portable versions everywhere, so that they cannot rot.
#[cfg(any(not(unix), test))]
#[cfg_attr(unix, allow(dead_code))]
mod portable;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use unix::*;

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
