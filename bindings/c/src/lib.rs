//! huffpipe as a C library. The comments on public items become those of `include/huffpipe.h`.
//!
//! # Safety
//!
//! Every function asks its caller to keep the rules for pointers and handles at the head of that
//! header. The comments on `unsafe` blocks call them "the header's rules".

mod border;
mod held;
mod messages;
mod options;
mod packets;
mod status;
mod streams;

pub use {messages::*, options::*, packets::*, status::*, streams::*};
