//! Adapters for tokio.
//!
//! | To compress | Use |
//! | --- | --- |
//! | what is written or read, one way | [`write`](mod@write), [`read`], [`bufread`] |
//! | both directions of a socket | [`Duplex`] |
//! | messages, keeping their boundaries | [`Messages`], or [`MessageCodec`] for `Framed` |
//!
//! The wrapped reader or writer must be `Unpin`; put any other in `Box::pin`.
//!
//! # Cancel safety
//!
//! All progress is kept in the adapter and none in a future. Dropping a `read`, `fill_buf`, `write`,
//! `flush`, `try_finish` or `shutdown` future therefore loses and repeats nothing. Only `finish`,
//! which owns the adapter, is not cancel safe. Nor are tokio's `write_all`, `read_exact` and the
//! like, on any I/O object: they forget how far they got.
//!
//! # Fairness
//!
//! Coding runs on the calling task. Even if the wrapped object is always ready, an adapter yields to
//! the runtime after about 256 KiB of work, or after one block if that is longer. Errors count as
//! work, so a loop that goes on calling a failed adapter starves neither other tasks nor a timeout.
//!
//! # Files
//!
//! A `tokio::fs::File` is pending before every read. Both [`read::Encoder`] and `tokio::io::copy`
//! take that for a source that has gone quiet, and flush. The blocks end early and the stream grows,
//! a lossy image's most of all. Pass what each read gives to `write_all` on a [`write::Encoder`], or
//! use the blocking adapters in `spawn_blocking`.
//!
//! # Other executors
//!
//! The adapters use tokio's traits, and need no tokio runtime. For the traits of `futures-io`, as in
//! smol, convert on both sides with `compat` from tokio-util:
//!
//! ```
//! use futures_util::io::{AsyncReadExt, AsyncWriteExt, Cursor};
//! use huffpipe::tokio::{read, write};
//! use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
//! use tokio_util::compat::{TokioAsyncReadCompatExt, TokioAsyncWriteCompatExt};
//!
//! futures_executor::block_on(async {
//!     let mut wire = Cursor::new(Vec::new());
//!     let mut encoder = write::Encoder::new((&mut wire).compat_write()).compat_write();
//!     encoder.write_all(b"there and back").await?;
//!     encoder.close().await?;
//!
//!     wire.set_position(0);
//!     let mut text = String::new();
//!     read::Decoder::new(wire.compat()).compat().read_to_string(&mut text).await?;
//!     assert_eq!(text, "there and back");
//!     std::io::Result::Ok(())
//! })?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Security
//!
//! Links are neither encrypted nor authenticated, and their sizes leak content: see
//! `SECURITY.md#sizes-leak-content` in the crate's source.

mod assembler;
mod budget;
pub mod bufread;
mod codec;
mod direction;
mod duplex;
mod linger;
mod messages;
pub mod read;
mod waiter;
pub mod write;

pub use codec::MessageCodec;
pub use duplex::Duplex;
pub use messages::Messages;
