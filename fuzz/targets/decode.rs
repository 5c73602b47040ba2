//! Any bytes as a stream, with checksums bypassed. Every way of decoding them must agree.

#![no_main]

use std::io::{Read, Write};
use std::sync::LazyLock;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Error, Options, parallel, read};
use huffpipe_fuzz::decoding::{Decoded, MAX_OUTPUT, bounded, decode, decode_in_steps, fault};

const PRIMER_LEN: usize = 8192;
/// Leaves a decoder's window and lanes full of something else than zeros.
static PRIMER: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let content: Vec<_> = huffpipe_fuzz::noise(1).take(PRIMER_LEN).map(|x| x | 0xE3).collect();
    huffpipe::compress(&content, &Options::default()).unwrap()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let decoded = decode(input);
    assert!(decoded.content.len() as u64 <= MAX_OUTPUT);
    listing_agrees(input, &decoded);
    // One comparison a run keeps runs quick. Changing any byte changes which.
    let choice = input.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
    match choice % 4 {
        0 => assert!(decode_in_steps(input, bounded(), usize::from(choice / 4) + 1) == decoded),
        1 => old_memory_changes_nothing(input, &decoded),
        2 => threads_agree(input, &decoded),
        _ => recovery_agrees(input, &decoded),
    }
});

fn listing_agrees(input: &[u8], decoded: &Decoded) {
    let lengths = Frames::new(input).map(|frame| match frame?.kind {
        Kind::Trailer { length, .. } => Ok(length),
        _ => Ok(0),
    });
    let total: std::io::Result<u64> = lengths.sum();
    if decoded.errors.is_empty() {
        assert_eq!(total.unwrap(), decoded.content.len() as u64);
    }
}

fn old_memory_changes_nothing(input: &[u8], decoded: &Decoded) {
    let limits = bounded().max_output(MAX_OUTPUT + PRIMER_LEN as u64);
    let mut decoder = read::Decoder::with_limits(PRIMER.chain(input), limits);
    let (mut buffer, mut content) = ([0xA5; 16 << 10], Vec::new());
    while let Ok(count @ 1..) = decoder.read(&mut buffer) {
        content.extend_from_slice(&buffer[..count]);
    }
    assert!(content[PRIMER_LEN..] == decoded.content);
}

fn threads_agree(input: &[u8], decoded: &Decoded) {
    let mut decoder = parallel::Decoder::with_limits(Vec::new(), bounded(), 2);
    let error = fault(decoder.write_all(input).and_then(|()| decoder.try_finish()));
    assert_eq!(error.as_ref(), decoded.first_error());
    assert!(decoder.into_inner() == decoded.content);
}

/// Up to the first fault it changes nothing, and it reports that fault.
fn recovery_agrees(input: &[u8], decoded: &Decoded) {
    let recovered = decode_in_steps(input, bounded().recover(true), usize::MAX);
    assert!(recovered.content.len() as u64 <= MAX_OUTPUT);
    match recovered.errors.first() {
        None => assert!(recovered == *decoded),
        Some((_, Error::Unverifiable { .. })) => {}
        Some((at, _)) => {
            assert!(!decoded.errors.is_empty() && recovered.content[..*at] == decoded.content);
        }
    }
}
