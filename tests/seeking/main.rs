//! `read::SeekDecoder`, and the index that it uses.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/index.rs"]
mod written;

mod damage;
mod harness;
mod index;
mod lying_indexes;
mod reading;
mod unchecked;
