//! Every cut, every flipped bit and every move of a block or segment, for every method.

use std::ops::Range;

use huffpipe::{Check, Error};

use crate::specimens::{self, SPACING, Specimen};
use crate::{blocks, decode, flips, segments, spliced};

/// One restart point, and a block after it.
const SHORT: usize = SPACING + SPACING / 4;

fn with_both_checks(len: usize) -> impl Iterator<Item = (Check, Specimen)> {
    let with = move |check| specimens::all(check, len).map(move |specimen| (check, specimen));
    with(Check::Block).chain(with(Check::End))
}

#[test]
fn every_prefix_is_cut_short() {
    for (_, Specimen { name, stream, content, .. }) in with_both_checks(SHORT) {
        for len in 0..stream.len() {
            let (decoded, error) = decode(&stream[..len]);
            let is_cut =
                matches!(error, Some(Error::Truncated { offset, .. }) if offset == len as u64);
            assert!(is_cut && content.starts_with(&decoded), "{name}, {len} bytes: {error:?}");
        }
    }
}

#[test]
fn a_flipped_bit_never_lets_a_wrong_byte_out() {
    for Specimen { name, stream, content, .. } in specimens::all(Check::Block, SHORT) {
        let delivered_before: Vec<_> =
            (0..stream.len()).map(|len| decode(&stream[..len]).0.len()).collect();
        for (bit, flipped) in flips(&stream) {
            let (decoded, error) = decode(&flipped);
            let least = if error.is_some() { delivered_before[bit / 8] } else { content.len() };
            assert!(decoded.len() >= least && content.starts_with(&decoded), "{name}, bit {bit}");
        }
    }
}

#[test]
fn without_block_checks_a_flipped_bit_still_fails_or_changes_nothing() {
    for Specimen { name, stream, content, .. } in specimens::all(Check::End, SHORT) {
        for (bit, flipped) in flips(&stream) {
            let (decoded, error) = decode(&flipped);
            assert!(error.is_some() || decoded == content, "{name}, bit {bit}");
        }
    }
}

/// `stream` with each of `parts` dropped, repeated, and swapped with each later one.
fn rearrangements(stream: &[u8], parts: &[Range<usize>]) -> Vec<Vec<u8>> {
    let mut results = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let bytes = &stream[part.clone()];
        results.push(spliced(stream, part.clone(), &[]));
        results.push(spliced(stream, part.clone(), &bytes.repeat(2)));
        for later in &parts[index + 1..] {
            let half_done = spliced(stream, later.clone(), bytes);
            results.push(spliced(&half_done, part.clone(), &stream[later.clone()]));
        }
    }
    results
}

#[test]
fn dropped_repeated_and_swapped_blocks_and_segments_are_errors() {
    for (check, Specimen { name, stream, content, .. }) in
        with_both_checks(3 * SPACING + SPACING / 2)
    {
        let (blocks, segments) = (blocks(&stream), segments(&stream));
        assert!(blocks.len() >= 7 && segments.len() == 4, "{name}");
        let all = [rearrangements(&stream, &blocks), rearrangements(&stream, &segments)].concat();
        for (index, rearranged) in all.iter().enumerate().filter(|(_, other)| **other != stream) {
            let (decoded, error) = decode(rearranged);
            assert!(error.is_some(), "{name}, case {index}");
            assert!(check == Check::End || content.starts_with(&decoded), "{name}, case {index}");
        }
    }
}

#[test]
fn a_dropped_empty_message_is_an_error_at_the_end_of_a_segment_or_stream() {
    let options = huffpipe::Options::default().restart(Some(SPACING as u64));
    let (mut encoder, mut stream) = (huffpipe::raw::Encoder::with_options(options), Vec::new());
    for message in [&[b'x'; SPACING][..], b"", b"tail", b""] {
        assert_eq!(encoder.push(message), Ok(message.len()));
        encoder.end_message().unwrap();
        stream.extend(encoder.output());
        encoder.consume(usize::MAX);
    }
    encoder.finish().unwrap();
    stream.extend(encoder.output());
    assert!(decode(&stream).1.is_none());
    for block in blocks(&stream) {
        assert!(decode(&[&stream[..block.start], &stream[block.end..]].concat()).1.is_some());
    }
}

#[test]
fn segments_of_equal_content_cannot_stand_in_for_each_other() {
    let options = huffpipe::Options::default().restart(Some(SPACING as u64));
    let stream = specimens::flushed(&[b'x'; 4 * SPACING], options, SPACING / 2);
    for parts in [blocks(&stream), segments(&stream)] {
        for rearranged in rearrangements(&stream, &parts) {
            assert!(decode(&rearranged).1.is_some());
        }
    }
}
