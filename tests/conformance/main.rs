//! The library against the specification, by way of a decoder that was written from it alone.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;
mod encoded;
mod examples;
mod library;
mod mutations;
mod reference;

use reference::{Outcome, Settings};

/// What both decoders make of an input that both must accept.
#[track_caller]
fn accepted(input: &[u8]) -> Outcome {
    let outcome = reference::decode(input, Settings::default());
    assert_eq!(outcome.error, None);
    assert!(outcome == library::decode(input, Settings::default(), usize::MAX));
    outcome
}
