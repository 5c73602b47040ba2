//! Streaming Huffman compression for pipes, files and live links.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bits;
mod coder;
mod error;
mod format;
mod limits;
mod model;
mod one_shot;
mod options;
mod simd;
mod symbols;
#[cfg(test)]
mod testing;

#[cfg(all(fuzzing, feature = "std"))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "std")]
pub mod inspect;
#[cfg(feature = "std")]
pub mod parallel;
pub mod raw;
#[cfg(feature = "std")]
pub mod read;
#[cfg(feature = "tokio")]
pub mod tokio;
#[cfg(feature = "std")]
pub mod write;

pub use error::{Damage, Error};
pub use limits::Limits;
pub use one_shot::{compress, decompress};
pub use options::{Check, Coder, Model, Options, ParseNameError, Predictor};
