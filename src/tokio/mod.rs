//! Adapters for tokio.
//!
//! | To compress | Use |
//! | --- | --- |
//! | what is written or read, one way | [`write`](mod@write), [`read`] |
//! | both directions of a socket | [`Duplex`] |
//! | messages, keeping their boundaries | [`MessageCodec`] |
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
//! the runtime after about 256 KiB of work, or after one block if that is longer.
//!
//! # Security
//!
//! Links are neither encrypted nor authenticated. Compressing secrets beside text that an attacker
//! chooses leaks them through the compressed sizes, even under encryption.

mod budget;
mod codec;
mod duplex;
pub mod read;
mod receiver;
mod sender;
mod sink;
pub mod write;

pub use codec::MessageCodec;
pub use duplex::Duplex;
