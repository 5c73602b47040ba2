//! Everything that differs between operating systems.

mod kind;
// Tests build the portable versions everywhere, so that they cannot rot.
#[cfg(any(not(unix), test))]
#[cfg_attr(unix, allow(dead_code))]
mod portable;
#[cfg(unix)]
mod unix;

pub use kind::Kind;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use unix::*;
