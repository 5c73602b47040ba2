//! What format 2 promises its users. `conformance` checks its streams against the specification.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/traffic.rs"]
mod traffic;

mod busy;
mod memory;
mod restarts;
mod short_check;
mod versions;
mod windows;

use huffpipe::inspect::{Frame, Frames, Kind};
use huffpipe::{Error, Options, compress};

fn frames(stream: &[u8]) -> impl Iterator<Item = Frame> {
    Frames::new(stream).map(Result::unwrap)
}

/// The version, the window and the block limit that `options` write.
fn header(options: &Options) -> (u8, u64, u64) {
    let stream = compress(b"", options).unwrap();
    let Some(Kind::Header { version, window, block_limit, .. }) =
        frames(&stream).next().map(|it| it.kind)
    else {
        panic!("no header with {options:?}");
    };
    (version, window, block_limit)
}

/// The name and the value of the option that is refused.
fn refusal(options: &Options) -> (&'static str, u64) {
    match compress(b"", options) {
        Err(Error::InvalidOption { name, value, .. }) => (name, value),
        other => panic!("{other:?} with {options:?}"),
    }
}
