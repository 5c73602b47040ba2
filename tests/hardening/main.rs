//! What decoders make of damaged and hostile input.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;
mod exhaustive;
mod joined;
mod listing;
mod old_memory;
mod recovery;
mod specimens;

use std::ops::Range;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::raw::{Decoder, Status};
use huffpipe::{Error, Limits};

/// Gives `input` to a decoder `step` bytes at a time, and returns its content and each error with
/// the length of the content before it.
fn decode_in_steps(input: &[u8], limits: Limits, step: usize) -> (Vec<u8>, Vec<(usize, Error)>) {
    let (mut decoder, mut input) = (Decoder::with_limits(limits), input);
    let (mut content, mut errors) = (Vec::new(), Vec::new());
    loop {
        match decoder.decode() {
            Ok(Status::Decoded) => {
                content.extend_from_slice(decoder.output());
                decoder.consume(usize::MAX);
            }
            Ok(Status::NeedsInput) if input.is_empty() => decoder.close(),
            Ok(Status::NeedsInput) => {
                input = &input[decoder.push(&input[..step.min(input.len())])..]
            }
            Ok(_) => return (content, errors),
            Err(gap @ Error::Lost { .. }) => errors.push((content.len(), gap)),
            Err(error) => {
                assert_eq!(decoder.decode(), Err(error.clone()), "an error stays");
                errors.push((content.len(), error));
                return (content, errors);
            }
        }
    }
}

/// The content of `input` up to its first fault, and that fault.
fn decode(input: &[u8]) -> (Vec<u8>, Option<Error>) {
    let (content, mut errors) = decode_in_steps(input, Limits::default(), usize::MAX);
    (content, errors.pop().map(|(_, error)| error))
}

/// Where each frame of a sound stream lies, and what it is.
fn frames(stream: &[u8]) -> Vec<(Range<usize>, Kind)> {
    let frames = Frames::new(stream).map(Result::unwrap);
    frames.map(|at| (at.offset as usize..(at.offset + at.size) as usize, at.kind)).collect()
}

fn blocks(stream: &[u8]) -> Vec<Range<usize>> {
    let blocks = frames(stream).into_iter().filter(|(_, kind)| matches!(kind, Kind::Block { .. }));
    blocks.map(|(range, _)| range).collect()
}

/// Each segment's header or restart point together with its blocks.
fn segments(stream: &[u8]) -> Vec<Range<usize>> {
    let edges = frames(stream).into_iter().filter(|(_, kind)| !matches!(kind, Kind::Block { .. }));
    let edges: Vec<_> = edges.map(|(range, _)| range.start).collect();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// `stream` with `bytes` in place of `range`.
fn spliced(stream: &[u8], range: Range<usize>, bytes: &[u8]) -> Vec<u8> {
    [&stream[..range.start], bytes, &stream[range.end..]].concat()
}

/// `stream` with each of its bits flipped in turn.
fn flips(stream: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    (0..8 * stream.len()).map(|bit| {
        let mut flipped = stream.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (bit, flipped)
    })
}

/// A stream header with any window and block limit, as powers of two.
fn header(check_end: bool, window_log: u8, block_log: u8) -> Vec<u8> {
    let fields = [0xF8, b'H', b'F', b'P', 1, check_end.into(), window_log, block_log];
    [&fields[..], &crc32fast::hash(&fields).to_le_bytes()[..2]].concat()
}
