//! Streaming Huffman compression for pipes, files and live links.
//!
//! ```
//! let stream = huffpipe::compress(b"abracadabra", &huffpipe::Options::default())?;
//! assert_eq!(huffpipe::decompress(&stream)?, b"abracadabra");
//! # Ok::<(), huffpipe::Error>(())
//! ```
//!
//! | For | Use | Feature |
//! | --- | --- | --- |
//! | whole buffers | [`compress`], [`decompress`], [`decompress_with_limits`] | |
//! | one call for each message, over WebSocket or MQTT | [`message`] | |
//! | `Read`, `BufRead` and `Write` | the modules `read`, `bufread` and `write` | `std` |
//! | the same on several threads | `parallel` | `std` |
//! | any part of a stream | `read::SeekDecoder` | `std` |
//! | both directions of a blocking connection | `Duplex` | `std` |
//! | listing a stream's frames | `inspect` | `std` |
//! | `AsyncRead`, `AsyncBufRead` and `AsyncWrite` | `tokio::read`, `tokio::bufread`, `tokio::write` | `tokio` |
//! | both directions of an async socket | `tokio::Duplex` | `tokio` |
//! | messages over an async socket | `tokio::Messages`, `tokio::MessageCodec` | `tokio` |
//! | messages over a link that loses some | [`packet`] | |
//! | slices, with no I/O and no `std` | [`raw`] | |
//!
//! Encoders take [`Options`]: the default for files and pipes, and [`Options::messages`] for many
//! small messages, or [`Options::link`] if the peer runs release 1.0. A [`Dictionary`] lets short
//! streams start warm.
//!
//! Streams describe themselves, so decoders need no options. They take [`Limits`], for input from
//! strangers and for dictionaries. A stream is whole only once its encoder is finished, and whatever
//! is wrong with one is an [`Error`] that names the cause and the offset.
//!
//! The default feature `cli` builds the `huffpipe` command. A library should turn it off.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bits;
mod codec;
mod coder;
mod dictionary;
mod error;
mod format;
#[cfg(feature = "std")]
mod io;
mod limits;
mod model;
mod names;
mod one_shot;
mod options;
mod simd;
mod stream;
mod symbols;
#[cfg(test)]
mod testing;

#[cfg(all(fuzzing, feature = "std"))]
#[doc(hidden)]
pub mod fuzzing;
pub mod message;
pub mod packet;
pub mod raw;

pub use dictionary::Dictionary;
pub use error::{Damage, Error};
#[cfg(feature = "tokio")]
pub use io::tokio;
#[cfg(feature = "std")]
pub use io::{Duplex, bufread, inspect, parallel, read, write};
pub use limits::Limits;
pub use names::{Check, Coder, Model, ParseNameError, Predictor};
pub use one_shot::{compress, decompress, decompress_with_limits};
pub use options::Options;

/// Runs the manual's examples as tests.
#[cfg(all(doctest, feature = "tokio"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/messages.md")]
#[doc = include_str!("../docs/packets.md")]
struct Manual;
