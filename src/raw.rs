//! The encoder and decoder as state machines over slices, with no I/O. Every adapter is built on
//! these, and they need only `alloc`.
//!
//! Both take input with `push` and lend their output through `output`, until `consume` drops it.
//!
//! ```
//! use huffpipe::raw::{Decoder, Encoder, Status};
//!
//! let mut encoder = Encoder::new();
//! assert_eq!(encoder.push(b"hello")?, 5);
//! encoder.flush()?;
//!
//! let mut decoder = Decoder::new();
//! let mut received = Vec::new();
//! loop {
//!     match decoder.decode()? {
//!         Status::Decoded => {
//!             received.extend_from_slice(decoder.output());
//!             decoder.consume(decoder.output().len());
//!         }
//!         Status::NeedsInput if !encoder.output().is_empty() => {
//!             let taken = decoder.push(encoder.output());
//!             encoder.consume(taken);
//!         }
//!         _ => break,
//!     }
//! }
//! assert_eq!(received, b"hello");
//! # Ok::<(), huffpipe::Error>(())
//! ```

pub use crate::stream::{Decoder, Encoder, Status};
