//! Messages over links that lose, repeat and reorder them, such as UDP and radio.
//!
//! A [`Sender`] turns each message into one packet, and a [`Receiver`] turns it back. A packet needs
//! the dictionary, if there is one, and at most one earlier packet that the receiver has acknowledged,
//! called a *key*. So whatever arrives can be decoded. Without a way back for acks there are no keys,
//! and the packets are larger.
//!
//! ```
//! use huffpipe::Check;
//! use huffpipe::packet::{Receiver, Sender};
//!
//! let mut sender = Sender::new(Check::Block, None)?;
//! let mut receiver = Receiver::new(Check::Block, None)?;
//! for count in 0..100 {
//!     let reading = format!(r#"{{"sensor":"boiler room","count":{count}}}"#);
//!     let (mut packet, mut message, mut ack) = (Vec::new(), Vec::new(), Vec::new());
//!     sender.encode(reading.as_bytes(), &mut packet)?;
//!     if count % 5 == 4 {
//!         continue; // This one is lost.
//!     }
//!     receiver.decode(&packet, &mut message)?;
//!     assert_eq!(message, reading.as_bytes());
//!     if receiver.ack(&mut ack) {
//!         sender.take_ack(&ack)?;
//!     }
//! }
//! # Ok::<(), huffpipe::Error>(())
//! ```
//!
//! Packets are not streams, and have a format of their own. Nothing here does I/O or reads a clock.
//! Packets are not authenticated, and one that comes twice is delivered twice.

mod codes;
mod keys;
mod receiver;
mod sender;
mod wire;

pub use receiver::Receiver;
pub use sender::Sender;
pub use wire::{MAX_MESSAGE, MAX_OVERHEAD, is_ack};
