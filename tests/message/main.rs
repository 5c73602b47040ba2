//! `message::Encoder` and `message::Decoder`, and the promise that a message arrives whole or not at all.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/traffic.rs"]
mod traffic;
#[allow(dead_code, reason = "its `main` only prints")]
#[path = "../../examples/websocket.rs"]
mod websocket;

mod faults;
mod limits;
#[cfg(feature = "std")]
mod recovery;
mod round_trips;

use huffpipe::message::{Decoder, Encoder};
use huffpipe::{Error, Options};

/// Each message's bytes, with a restart before those for whose number `restarts` holds.
fn wires(
    options: &Options,
    messages: &[Vec<u8>],
    restarts: impl Fn(usize) -> bool,
) -> Vec<Vec<u8>> {
    let mut encoder = Encoder::with_options(options.clone());
    let encode = |(number, message): (usize, &Vec<u8>)| {
        if restarts(number) {
            encoder.restart();
        }
        let mut wire = Vec::new();
        encoder.encode(message, &mut wire).unwrap();
        wire
    };
    messages.iter().enumerate().map(encode).collect()
}

/// Decodes one message. Also checks that the call only appends, and appends nothing if it fails.
#[track_caller]
fn decode(decoder: &mut Decoder, wire: &[u8]) -> Result<Vec<u8>, Error> {
    let mut content = b"kept".to_vec();
    let result = decoder.decode(wire, &mut content);
    let added = content.strip_prefix(b"kept").expect("earlier content stays");
    assert!(result.is_ok() || added.is_empty(), "content came with {result:?}");
    result.map(|()| added.to_vec())
}

/// A decoder that has taken `wires`.
fn decoder_after(wires: &[Vec<u8>]) -> Decoder {
    let mut decoder = Decoder::new();
    wires.iter().for_each(|wire| drop(decode(&mut decoder, wire).unwrap()));
    decoder
}
