//! Every adapter between the stream's state machines and `std::io` or tokio. Adapters move bytes, and
//! hold no rule of the format. The crate's root exports the public ones.

pub mod bufread;
mod duplex;
pub mod inspect;
pub mod parallel;
pub mod read;
mod seek;
mod shared;
#[cfg(feature = "tokio")]
pub mod tokio;
pub mod write;

pub use duplex::Duplex;
