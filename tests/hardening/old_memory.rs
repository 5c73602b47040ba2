//! Whatever a decoder's buffers held before never reaches its output.
//!
//! The streams here have no block checks, so only the decoder's own rules stand in the way.

use std::io::Read;

use huffpipe::{Check, Coder, Damage, Error, Model, Options, read};

use crate::common::CODERS;
use crate::specimens::{self, SPACING, Specimen, flushed};
use crate::{blocks, common, decode, flips};

/// A message and a bulk block.
const BLOCK_LENGTHS: [usize; 2] = [600, 8192];

fn matching(coder: Coder) -> Options {
    Options::default().model(Model::Match).coder(coder).check(Check::End).level(5)
}

#[track_caller]
fn assert_refused(input: &[u8], content_before: &[u8], expected: Damage) {
    let (decoded, error) = decode(input);
    assert!(matches!(error, Some(Error::Damaged { cause, .. }) if cause == expected), "{error:?}");
    assert!(decoded == content_before);
}

/// A stream of the same noise twice: a stored block, and one that is a match of all of it.
fn echo(len: usize, options: Options) -> (Vec<u8>, Vec<u8>) {
    let secret = common::noise(1, len);
    let stream = flushed(&secret.repeat(2), options, len);
    assert!(matches!(&blocks(&stream)[..], [first, echo] if first.len() > len && echo.len() < 99));
    (stream, secret)
}

#[test]
fn a_match_cannot_reach_into_the_stream_before() {
    for (coder, len) in CODERS.into_iter().flat_map(|coder| BLOCK_LENGTHS.map(|len| (coder, len))) {
        let (stream, secret) = echo(len, matching(coder));
        let blocks = blocks(&stream);
        let input = [&stream, &stream[..blocks[0].start], &stream[blocks[1].clone()]].concat();
        assert_refused(&input, &secret.repeat(2), Damage::MatchOffset);
    }
}

#[test]
fn a_match_cannot_reach_across_a_restart_point() {
    for coder in CODERS {
        let (stream, secret) = echo(8192, matching(coder));
        let (apart, echo) = (matching(coder).restart(Some(8192)), blocks(&stream).remove(1));
        let apart = flushed(&secret.repeat(2), apart, 8192);
        let input = [&apart[..blocks(&apart)[1].start], &stream[echo]].concat();
        assert_refused(&input, &secret, Damage::MatchOffset);
    }
}

#[test]
fn a_match_reaches_exactly_as_far_as_the_window() {
    for (coder, window_log) in CODERS.into_iter().flat_map(|coder| [(coder, 10), (coder, 13)]) {
        let narrowed = |len| {
            let (stream, secret) = echo(len, matching(coder));
            let fields = [&stream[..6], &[window_log, 17]].concat();
            let checksum = crc32fast::hash(&fields).to_le_bytes();
            ([&fields, &checksum[..2], &stream[blocks(&stream)[0].start..]].concat(), secret)
        };
        let (input, secret) = narrowed(1 << window_log);
        assert!(decode(&input) == (secret.repeat(2), None));
        let (input, secret) = narrowed((1 << window_log) + 1);
        assert_refused(&input, &secret, Damage::MatchOffset);
    }
}

#[test]
fn a_match_or_run_cannot_pass_the_end_of_its_block() {
    const LEN: u16 = 10_000;
    let varint = |value: u16| [value as u8 | 0x80, (value >> 7) as u8];
    for (coder, model) in CODERS.into_iter().flat_map(|c| [(c, Model::Match), (c, Model::Runs)]) {
        let mut stream =
            huffpipe::compress(&[7; LEN as usize], &matching(coder).model(model)).unwrap();
        let at = stream.windows(2).position(|pair| pair == varint(LEN)).unwrap();
        stream[at..at + 2].copy_from_slice(&varint(LEN - 1));
        assert_refused(&stream, &[], Damage::Overrun);
    }
}

/// What comes out of `stream` after a stream of `filler`, read into a buffer of `filler`.
fn decode_after(filler: u8, primer: &[u8], stream: &[u8]) -> Vec<u8> {
    let mut decoder = read::Decoder::new(primer.chain(stream));
    let (mut buffer, mut content) = ([filler; 8 * SPACING], Vec::new());
    while let Ok(count @ 1..) = decoder.read(&mut buffer) {
        content.extend_from_slice(&buffer[..count]);
    }
    content.split_off(4 * SPACING)
}

#[test]
fn no_flipped_bit_makes_the_output_depend_on_old_memory() {
    let primer = |filler| huffpipe::compress(&[filler; 4 * SPACING], &matching(Coder::Canonical));
    let (dark, light) = (primer(0x11).unwrap(), primer(0xEE).unwrap());
    for Specimen { name, stream, .. } in specimens::all(Check::End, SPACING / 2) {
        for (bit, flipped) in flips(&stream) {
            let is_same =
                decode_after(0x11, &dark, &flipped) == decode_after(0xEE, &light, &flipped);
            assert!(is_same, "{name}, bit {bit}");
        }
    }
}
