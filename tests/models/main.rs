//! Every model and coder, and the choice among them.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;

mod auto;
mod columns;
mod grid;
mod images;
mod lossy;
mod options;
mod reuse;
mod samples;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Coder, Model, Options, compress, decompress, raw};

fn with_model(model: Model) -> Options {
    Options::default().model(model)
}

/// The stream for `content`, which must decode to it.
#[track_caller]
fn lossless(content: &[u8], options: &Options) -> Vec<u8> {
    let stream = compress(content, options).unwrap();
    assert!(decompress(&stream).unwrap() == content, "{options:?}");
    stream
}

/// Encodes with a flush after each of the `pieces`, in writes of at most `write_size` bytes.
fn in_pieces<'a>(
    pieces: impl IntoIterator<Item = &'a [u8]>,
    write_size: usize,
    options: &Options,
) -> Vec<u8> {
    let (mut encoder, mut stream) = (raw::Encoder::with_options(options.clone()), Vec::new());
    let mut drain = |encoder: &mut raw::Encoder| {
        stream.extend_from_slice(encoder.output());
        encoder.consume(usize::MAX);
    };
    for mut piece in pieces {
        while !piece.is_empty() {
            drain(&mut encoder);
            piece = &piece[encoder.push(&piece[..piece.len().min(write_size)]).unwrap()..];
        }
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap();
    drain(&mut encoder);
    stream
}

/// The method of each block; `None` for a stored one.
fn methods_of(stream: &[u8]) -> impl Iterator<Item = Option<(Model, Coder)>> {
    Frames::new(stream).filter_map(|frame| match frame.unwrap().kind {
        Kind::Block { method, .. } => Some(method),
        _ => None,
    })
}

fn models_of(stream: &[u8]) -> Vec<Option<Model>> {
    methods_of(stream).map(|method| method.map(|(model, _)| model)).collect()
}

fn largest_error(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap_or(0)
}
