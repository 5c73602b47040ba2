//! Unix.

mod descriptors;
mod files;
mod limits;
mod signals;
mod streams;

pub use descriptors::*;
pub use files::*;
pub use limits::*;
pub use signals::*;
pub use streams::*;
