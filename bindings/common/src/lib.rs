//! What the bindings share, so that their settings and errors are alike in every language.

#![no_std]

extern crate alloc;

mod error;
mod settings;
mod stream;

pub use error::{Error, Result};
pub use settings::Settings;
pub use stream::{StreamDecoder, StreamEncoder, append, compress, decompress};
