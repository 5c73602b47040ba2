//! What every adapter promises, checked once and run over all adapters that it applies to.
//!
//! `peers` holds the sources and sinks that misbehave, `polling` lets blocking checks drive async
//! code, and `subjects` lists the adapters.

#![cfg(feature = "tokio")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/traffic.rs"]
mod traffic;

mod peers;
mod polling;
mod streams;
mod subjects;

mod closing;
mod codec;
mod ending;
mod exact;
mod executors;
mod fairness;
mod faults;
mod flushing;
mod memory;
mod messages;
mod retries;
mod shutdown;
mod sockets;
mod tls;
mod vectored;
