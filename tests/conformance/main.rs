//! The library against the specification, by way of a decoder that was written from it alone.

#![cfg(feature = "std")]

mod builder;
mod built;
mod built_columns;
#[path = "../common/mod.rs"]
mod common;
mod dictionaries;
mod encoded;
mod examples;
mod library;
mod messages;
mod mutations;
mod packet_vectors;
mod packets;
mod reference;
#[path = "../common/traffic.rs"]
mod traffic;
mod vectors;

use reference::{Outcome, Settings};

const SPECIFICATION: &str = include_str!("../../spec/format.md");

/// What both decoders make of an input that both must accept.
#[track_caller]
fn accepted(input: &[u8]) -> Outcome {
    let outcome = reference::decode(input, Settings::default());
    assert_eq!(outcome.error, None);
    assert!(outcome == library::decode(input, Settings::default(), usize::MAX));
    outcome
}
