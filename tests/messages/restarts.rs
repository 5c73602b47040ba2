//! Where restart points fall among messages.

use std::io::{Cursor, Read, Seek, SeekFrom};

use huffpipe::inspect::{Frames, Kind};
use huffpipe::raw::Encoder;
use huffpipe::{Options, read};
use proptest::prelude::*;

use crate::common::{log, seeded};

type Cut = fn(&mut Encoder) -> Result<(), huffpipe::Error>;

fn encode(lens: &[usize], options: Options, cut: Cut) -> Vec<u8> {
    let (mut encoder, mut stream) = (Encoder::with_options(options), Vec::new());
    let mut drain = |encoder: &mut Encoder| {
        stream.extend_from_slice(encoder.output());
        encoder.consume(usize::MAX);
    };
    for (seed, &len) in (0..).zip(lens) {
        let mut rest = &log(seed, len)[..];
        while !rest.is_empty() {
            rest = &rest[encoder.push(rest).unwrap()..];
            drain(&mut encoder);
        }
        cut(&mut encoder).unwrap();
        drain(&mut encoder);
    }
    encoder.finish().unwrap();
    drain(&mut encoder);
    stream
}

/// The content before each restart point.
fn restart_points(stream: &[u8]) -> Vec<usize> {
    let lengths = Frames::new(stream).filter_map(|frame| match frame.unwrap().kind {
        Kind::Restart { length, .. } => Some(length as usize),
        _ => None,
    });
    lengths.collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn they_follow_the_message_that_passes_the_spacing(
        (options, cut) in prop::sample::select(vec![
            (Options::messages(), Encoder::end_message as Cut),
            (Options::default(), Encoder::end_message),
            (Options::messages(), Encoder::flush),
            (Options::link(), Encoder::flush),
        ]),
        (spacing, lens) in prop::sample::select(vec![1024, 40_000]).prop_flat_map(|spacing| {
            let len = prop_oneof![1..200usize, 1..=spacing, Just(spacing), Just(spacing.min(16 << 10))];
            (Just(spacing), prop::collection::vec(len, 1..14))
        }),
    ) {
        let stream = encode(&lens, options.restart(Some(spacing as u64)), cut);
        let (mut expected, mut end) = (Vec::new(), 0);
        for len in &lens[..lens.len() - 1] {
            end += len;
            if end - expected.last().unwrap_or(&0) >= spacing {
                expected.push(end);
            }
        }
        // One may also stand between the last content and the mark of its end.
        let mut points = restart_points(&stream);
        points.retain(|&point| point < lens.iter().sum());
        prop_assert_eq!(points, expected);
    }
}

#[test]
fn a_message_longer_than_the_spacing_is_cut() {
    let stream =
        encode(&[100, 2500, 30], Options::messages().restart(Some(1024)), Encoder::end_message);
    assert_eq!(restart_points(&stream), [1124, 2148]);
}

#[test]
fn flushes_do_not_move_those_of_a_file() {
    let stream = encode(&[700; 5], Options::default().restart(Some(1024)), Encoder::flush);
    assert_eq!(restart_points(&stream), [1024, 2048, 3072]);
}

#[test]
fn a_file_with_unequal_segments_can_be_sought_in() {
    let lens = Vec::from_iter((0..90).map(|count| 30_000 + 211 * count));
    let stream = encode(&lens, Options::default().restart(Some(300_000)), Encoder::end_message);
    let content = huffpipe::decompress(&stream).unwrap();
    let (mut seeker, mut piece) = (read::SeekDecoder::new(Cursor::new(stream)), [0; 64]);
    for start in [3_000_000, 299_990, 1_500_000] {
        seeker.seek(SeekFrom::Start(start as u64)).unwrap();
        seeker.read_exact(&mut piece).unwrap();
        assert_eq!(piece, content[start..][..64]);
    }
}
