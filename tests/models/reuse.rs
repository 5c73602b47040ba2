//! `reset` keeps the memory of every model and coder, and nothing of what it held.

use huffpipe::raw::{Decoder, Encoder, Status};
use huffpipe::{Model, Options};

use crate::common::{CODERS, MODELS, log, noise, pnm, signal};

/// Appends to `stream`, with a flush after each of the `pieces`.
fn encode(encoder: &mut Encoder, pieces: &[Vec<u8>], stream: &mut Vec<u8>) {
    let mut drain = |encoder: &mut Encoder| {
        stream.extend_from_slice(encoder.output());
        encoder.consume(usize::MAX);
    };
    for piece in pieces {
        let mut rest = &piece[..];
        while !rest.is_empty() {
            rest = &rest[encoder.push(rest).unwrap()..];
            drain(encoder);
        }
        encoder.flush().unwrap();
        drain(encoder);
    }
    encoder.finish().unwrap();
    drain(encoder);
}

fn decode(decoder: &mut Decoder, mut stream: &[u8], content: &mut Vec<u8>) {
    loop {
        match decoder.decode().unwrap() {
            Status::NeedsInput if stream.is_empty() => decoder.close(),
            Status::NeedsInput => stream = &stream[decoder.push(stream)..],
            Status::Decoded => content.extend_from_slice(decoder.output()),
            _ => return,
        }
        decoder.consume(usize::MAX);
    }
}

#[test]
fn a_second_stream_like_the_first_has_its_bytes_and_allocates_nothing() {
    let bulk = [pnm(1, 64, 80, 3), log(2, 150_000), signal(3, 20_000), noise(4, 5000), log(5, 90)];
    let messages: Vec<_> = (0..60).map(|seed| log(seed, 20 + 37 * seed as usize)).collect();
    let grid = MODELS
        .into_iter()
        .chain([Model::Auto])
        .flat_map(|model| CODERS.map(|coder| Options::default().model(model).coder(coder)));
    let levels = (1..=9).map(|level| Options::default().level(level).restart(Some(100_000)));
    let cases = grid.chain(levels).map(|options| (options, &bulk[..]));
    for (options, pieces) in cases.chain([(Options::link(), &messages[..])]) {
        let (mut encoder, mut decoder) = (Encoder::with_options(options.clone()), Decoder::new());
        let (mut stream, mut content) = (Vec::new(), Vec::new());
        encode(&mut encoder, pieces, &mut stream);
        decode(&mut decoder, &stream, &mut content);
        let first = (stream.clone(), content.clone());
        stream.clear();
        content.clear();

        let allocations = allocation_counter::measure(|| {
            encoder.reset();
            decoder.reset();
            encode(&mut encoder, pieces, &mut stream);
            decode(&mut decoder, &stream, &mut content);
        });
        assert!((stream, content) == first, "{options:?}");
        assert_eq!(allocations.count_total, 0, "{options:?}");
    }
}
