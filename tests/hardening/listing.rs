//! Listing frames without decoding them.

use std::io::{self, ErrorKind, Read};

use huffpipe::inspect::{Frame, Frames, Kind};
use huffpipe::{Check, Coder, Damage, Error, Model, Options, raw};

use crate::specimens::flushed;
use crate::{blocks, common, decode, frames, header, spliced};

fn fault(input: &[u8]) -> Option<Error> {
    let mut frames = Frames::new(input);
    let error = frames.find_map(Result::err)?;
    assert!(frames.next().is_none(), "a fault ends the iteration");
    Error::from_io(&error).cloned()
}

fn kinds(input: &[u8]) -> Vec<Kind> {
    frames(input).into_iter().map(|(_, kind)| kind).collect()
}

fn sample() -> (Vec<u8>, Vec<u8>) {
    let content = [common::skewed(1, 5000), common::noise(1, 3000)].concat();
    let options = Options::default().model(Model::None).coder(Coder::Canonical).restart(Some(5000));
    (huffpipe::compress(&content, &options).unwrap(), content)
}

#[test]
fn frames_say_what_the_stream_holds() {
    let (stream, content) = sample();
    let [
        Kind::Header { version: 1, check: Check::Block, lossy: false, window: 0, .. },
        Kind::Block { content_length: Some(5000), method: Some(method), .. },
        Kind::Restart { length: 5000, crc: first, .. },
        Kind::Block { content_length: Some(3000), method: None, ends_message: false, .. },
        Kind::Trailer { length: 8000, crc: all, .. },
    ] = kinds(&stream)[..]
    else {
        panic!("{:?}", kinds(&stream));
    };
    assert_eq!(method, (Model::None, Coder::Canonical));
    assert_eq!((first, all), (crc32fast::hash(&content[..5000]), crc32fast::hash(&content)));
}

#[test]
fn messages_show_their_ends_and_the_trailer_their_exact_length() {
    let mut encoder = raw::Encoder::with_options(Options::link().model(Model::None));
    encoder.push(&[b'a'; 100]).unwrap();
    encoder.end_message().unwrap();
    encoder.end_message().unwrap();
    encoder.finish().unwrap();
    assert!(matches!(
        kinds(encoder.output())[..],
        [
            Kind::Header { block_limit: 16384, .. },
            Kind::Block { content_length: None, ends_message: true, .. },
            Kind::Block { content_length: Some(0), ends_message: true, .. },
            Kind::Trailer { length: 100, .. },
        ]
    ));
}

#[test]
fn streams_metadata_and_padding_cover_the_input_without_gaps() {
    let metadata = [0x72, 9, 2, b'h', b'i'];
    let metadata = [&metadata[..], &crc32fast::hash(&metadata).to_le_bytes()].concat();
    let stream = spliced(&sample().0, 10..10, &metadata);
    assert!(decode(&stream) == (sample().1, None));
    let input = [stream.repeat(2), vec![0; 500_000]].concat();
    let frames = frames(&input);
    assert!(frames.windows(2).all(|pair| pair[0].0.end == pair[1].0.start));
    assert!(matches!(frames[7].1, Kind::Metadata { .. }));
    assert_eq!(frames[12..], [(2 * stream.len()..input.len(), Kind::Padding)]);
}

#[test]
fn cut_and_foreign_input_fail_as_in_a_decoder() {
    let stream = flushed(&common::log(1, 1500), Options::default().restart(Some(1024)), 300);
    let prefixes = (0..stream.len()).map(|len| stream[..len].to_vec());
    let others = [b"text".to_vec(), vec![0], [&stream[..], b"!"].concat(), header(false, 31, 17)];
    for input in prefixes.chain(others) {
        assert_eq!(Some(fault(&input).unwrap()), decode(&input).1);
    }
    let error = fault(&[&stream[..], &[0, 0], &stream].concat());
    assert!(matches!(error, Some(Error::NotHuffpipe { byte: 0xF8, .. })));
}

#[test]
fn a_length_that_the_blocks_contradict_is_an_error() {
    let (stream, _) = sample();
    for block in blocks(&stream) {
        let error = fault(&spliced(&stream, block, &[]));
        assert!(matches!(error, Some(Error::Damaged { cause: Damage::ContentLength { .. }, .. })));
    }
}

#[test]
fn a_source_that_fails_can_be_tried_again() {
    struct Halting<'a>(&'a [u8], usize);
    impl Read for Halting<'_> {
        fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
            self.1 += 1;
            match self.1 % 3 {
                0 => self.0.read(&mut buf[..1]),
                1 => Err(ErrorKind::WouldBlock.into()),
                _ => Err(ErrorKind::Interrupted.into()),
            }
        }
    }
    let input = [sample().0, vec![0; 9]].concat();
    let would_block = |item: &io::Result<Frame>| {
        item.as_ref().is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
    };
    let patient = Frames::new(Halting(&input, 0)).filter(|item| !would_block(item));
    assert!(patient.map(Result::unwrap).eq(Frames::new(&input[..]).map(Result::unwrap)));
}
