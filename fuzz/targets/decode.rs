//! Any bytes as a stream, with checksums bypassed. Every way of decoding them must agree.

#![no_main]

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Error, Options, message, parallel, read};
use huffpipe_fuzz::choice_of;
use huffpipe_fuzz::decoding::{Decoded, MAX_OUTPUT, bounded, decode, decode_in_steps, fault};
use huffpipe_fuzz::levels::agreed;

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
    // One comparison a run keeps runs quick.
    let (way, choice) = (choice_of(input) % 10, choice_of(input) / 10);
    match way {
        0 => assert!(decode_in_steps(input, bounded(), choice % 64 + 1) == decoded),
        1 => old_memory_changes_nothing(input, &decoded),
        2 => threads_agree(input, &decoded),
        3 => messages_agree(input, &decoded, choice % 3),
        4 => seeking_agrees(input, &decoded, choice),
        5 => pipes_agree(input, &decoded, choice),
        6 => exact_reads_agree(input, &decoded, choice),
        7 => other_limits_agree(input, &decoded, choice),
        8 => _ = agreed(|| decode(input)),
        _ => recovery_agrees(input, &decoded),
    }
});

fn listing_agrees(input: &[u8], decoded: &Decoded) {
    let lengths = Frames::new(input).map(|frame| match frame?.kind {
        Kind::Trailer { length, .. } => Ok(length),
        _ => Ok(0),
    });
    let total: io::Result<u64> = lengths.sum();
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

/// Cuts the input at its message ends, and gives all but the first `missed` to a decoder of messages.
fn messages_agree(input: &[u8], decoded: &Decoded, missed: usize) {
    let frames = Frames::new(input).map_while(Result::ok);
    let ends = frames.filter(|frame| matches!(frame.kind, Kind::Block { ends_message: true, .. }));
    let ends = ends.map(|frame| (frame.offset + frame.size) as usize);
    let cuts = Vec::from_iter([0].into_iter().chain(ends).chain([input.len()]));

    let (mut decoder, mut content) = (message::Decoder::with_limits(bounded()), Vec::new());
    // Unlike the others, it may also begin at a restart point.
    let mut is_in_step = missed == 0 && cuts.len() > 2;
    for cut in cuts.windows(2).skip(missed) {
        let before = content.len();
        let result = decoder.decode(&input[cut[0]..cut[1]], &mut content);
        assert!(result.is_ok() || content.len() == before);
        is_in_step &= result.is_ok();
        assert!(!is_in_step || decoded.content.starts_with(&content));
    }
    assert!(content.len() as u64 <= MAX_OUTPUT);
}

/// Reads at three places. Only a crafted index may show a sound input otherwise.
fn seeking_agrees(input: &[u8], decoded: &Decoded, choice: usize) {
    const LEN: usize = 600;
    let ignores_indexes = choice.is_multiple_of(2);
    let must_agree = ignores_indexes && decoded.errors.is_empty();
    let zeros = if choice.is_multiple_of(3) { choice % 700 } else { 0 };
    let (padded, limits) = ([input, &vec![0; zeros]].concat(), bounded().zero_padding(zeros > 0));
    let mut decoder =
        read::SeekDecoder::with_limits(Cursor::new(padded), limits).ignore_indexes(ignores_indexes);
    for start in [choice.wrapping_mul(choice), choice * 7, choice / 16] {
        let (start, mut part) = (start % (decoded.content.len() + 2), Vec::new());
        let sought = decoder.seek(SeekFrom::Start(start as u64));
        let result = sought.and_then(|_| decoder.by_ref().take(LEN as u64).read_to_end(&mut part));
        let expected = decoded.content.iter().skip(start).take(LEN);
        assert!(!must_agree || result.is_ok() && expected.eq(&part), "{result:?} at {start}");
    }
    let len = decoder.seek(SeekFrom::End(0));
    assert!(!must_agree || len.unwrap() == decoded.content.len() as u64);
}

struct Pipe<'a>(&'a [u8]);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Pipe<'_> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

/// In a pipe, a seek goes forward by decoding.
fn pipes_agree(input: &[u8], decoded: &Decoded, choice: usize) {
    let (start, mut rest) = (choice % (decoded.content.len() + 1), Vec::new());
    let mut decoder = read::SeekDecoder::with_limits(Pipe(input), bounded());
    decoder.seek(SeekFrom::Start(start as u64)).unwrap();
    let result = decoder.read_to_end(&mut rest);
    assert!(decoded.content[start..].starts_with(&rest));
    assert!(!decoded.errors.is_empty() || result.unwrap() == decoded.content.len() - start);

    decoder.rewind().unwrap();
    let mut first = [0];
    assert!(decoder.read_exact(&mut first).is_err() || decoded.content.starts_with(&first));
}

/// A buffer that `read_exact` fills serves as the decoder's window.
fn exact_reads_agree(input: &[u8], decoded: &Decoded, choice: usize) {
    let mut decoder = read::Decoder::with_limits(input, bounded());
    for piece in decoded.content.chunks((choice % 61 + 3) << (choice % 12)) {
        let mut buffer = vec![0xA5; piece.len()];
        decoder.read_exact(&mut buffer).unwrap();
        assert!(buffer == piece);
    }
    assert_eq!(fault(decoder.read(&mut [0])).as_ref(), decoded.first_error());
}

/// Limits only decide how far decoding goes.
fn other_limits_agree(input: &[u8], decoded: &Decoded, choice: usize) {
    let (padded, tight) = ([input, &[0; 9]].concat(), (choice / 12 % 64).pow(2) as u64);
    let limit = choice % 6;
    let (input, limits) = match limit {
        0 => (input, bounded().max_output(tight)),
        1 => (input, bounded().max_message(tight)),
        2 => (input, bounded().max_window(tight << 6)),
        3 => (input, bounded().max_output(2 * MAX_OUTPUT)),
        4 => (input, bounded().single_stream(true)),
        _ if decoded.errors.is_empty() => (&padded[..], bounded().zero_padding(true)),
        _ => (input, bounded().zero_padding(true)),
    };
    let other = decode_in_steps(input, limits.clone(), usize::MAX).content;
    assert!(other.starts_with(&decoded.content) || decoded.content.starts_with(&other));
    let recovered = decode_in_steps(input, limits.recover(true), usize::MAX).content;
    assert!(limit > 0 || other.len().max(recovered.len()) as u64 <= tight);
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
