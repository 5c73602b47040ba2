//! One call for each message, for transports that keep order and boundaries themselves: WebSocket,
//! MQTT, gRPC, ZeroMQ or a Kafka partition. It needs only `alloc`.
//!
//! Each message is compressed with what earlier ones taught, so the decoder needs them all, in order.
//! After [`Encoder::restart`] it needs none.
//!
//! ```
//! use huffpipe::message::{Decoder, Encoder};
//!
//! let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
//! let (mut wire, mut content) = (Vec::new(), Vec::new());
//! encoder.encode(b"t=1041", &mut wire)?;
//! decoder.decode(&wire, &mut content)?;
//! assert_eq!(content, b"t=1041");
//!
//! // A subscriber that comes late begins at a restart.
//! wire.clear();
//! content.clear();
//! encoder.restart();
//! encoder.encode(b"t=1042", &mut wire)?;
//! Decoder::new().decode(&wire, &mut content)?;
//! assert_eq!(content, b"t=1042");
//! # Ok::<(), huffpipe::Error>(())
//! ```

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;
#[cfg(feature = "tokio")]
pub(crate) use {decoder::gather, encoder::encode_message};
