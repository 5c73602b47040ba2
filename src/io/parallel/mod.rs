//! Adapters like those of [`write`](crate::write) that work on several threads.
//!
//! The content between two [restart points](crate::Options::restart) depends on no other, so each
//! such segment goes to a thread of its own. The bytes are the same for every thread count.
//!
//! ```
//! use std::io::Write;
//! use huffpipe::parallel::{Decoder, Encoder};
//!
//! let mut encoder = Encoder::new(Decoder::new(Vec::new(), 2), 2);
//! encoder.write_all(b"there and back")?;
//! assert_eq!(encoder.finish()?.finish()?, b"there and back");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A thread count of 0 means one for each core, and at most 256 are used. They start as segments
//! arrive, and end when the adapter is dropped; `reset` keeps them and their buffers. With a count
//! of 1, the calling thread does the work and none is started.
//!
//! Where the system refuses a thread, or a limit on the process's memory (`ulimit -v` or `-d`, on
//! Linux) leaves no room for it, the work goes on with fewer, or on the calling thread.
//!
//! Only the calling thread touches the writer, so output leaves during `write`, `flush` and `finish`.
//! A `flush` waits for every thread: call it when the input has gone quiet, not after each write.

mod buffers;
mod decoder;
mod encoder;
mod frames;
mod memory;
mod pool;
mod segments;

pub use decoder::Decoder;
pub use encoder::Encoder;
