//! A recovering `raw::Decoder` never calls the rest of a torn message a message.

use std::io::Read;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::raw::{self, Status};
use huffpipe::{Error, Limits, Options};

use crate::common::log;
use crate::traffic::{readings, stream_of, traffic};

/// The messages that a caller gathers who drops its partial one at each loss, and all the content.
fn recovered(mut input: &[u8]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let mut decoder = raw::Decoder::with_limits(Limits::default().recover(true));
    let (mut messages, mut content, mut start) = (Vec::new(), Vec::new(), 0);
    loop {
        match decoder.decode() {
            Ok(Status::Decoded) => {
                content.extend(decoder.output());
                decoder.consume(usize::MAX);
                if decoder.ends_message() {
                    messages.push(content[std::mem::replace(&mut start, content.len())..].to_vec());
                }
            }
            Ok(Status::NeedsInput) if input.is_empty() => decoder.close(),
            Ok(Status::NeedsInput) => input = &input[decoder.push(input)..],
            Ok(_) => return (messages, content),
            Err(Error::Lost { .. }) => start = content.len(),
            Err(error) => panic!("{error}"),
        }
    }
}

/// The stream as release 1.1 could have written it: nothing says where messages start.
fn without_metadata(stream: &[u8]) -> Vec<u8> {
    let frames = Frames::new(stream).map(Result::unwrap);
    let kept = frames.filter(|frame| !matches!(frame.kind, Kind::Metadata { .. }));
    kept.flat_map(|frame| &stream[frame.offset as usize..][..frame.size as usize])
        .copied()
        .collect()
}

fn spaced() -> Options {
    Options::messages().restart(Some(1024))
}

#[test]
fn a_late_join_gets_every_message_from_the_next_restart_point() {
    let messages = traffic(readings, 1, 150);
    let stream = stream_of(&messages, &spaced());
    let (got, content) = recovered(&stream[stream.len() / 3..]);
    assert!(got.len() > 60 && messages.ends_with(&got) && got.concat() == content);

    let old = without_metadata(&stream);
    let (got_of_old, content_of_old) = recovered(&old[old.len() / 3..]);
    assert!(got_of_old == got[1..] && content_of_old == content);
}

#[test]
fn no_gap_turns_a_part_of_a_long_message_into_one() {
    let lens = [300, 2500, 0, 40, 5000, 1024, 2048, 700, 700, 700, 700, 9];
    let messages = Vec::from_iter((1..).zip(lens).map(|(seed, len)| log(seed, len)));
    let stream = stream_of(&messages, &spaced());
    for stream in [without_metadata(&stream), stream] {
        for at in (1..stream.len() / 2).step_by(23) {
            let mut damaged = stream.clone();
            damaged[at] ^= 4;
            for input in [&stream[at..], &damaged] {
                let (got, mut sent) = (recovered(input).0, messages.iter());
                assert!(got.iter().all(|message| sent.any(|it| it == message)), "at {at}");
                assert!(got.ends_with(&messages[9..]), "at {at}");
            }
        }
    }
}

#[test]
fn a_reader_of_bytes_gets_the_rest_of_a_torn_message_and_hears_of_one_gap() {
    let messages = [log(1, 5000), log(2, 50)];
    let stream = stream_of(&messages, &spaced());
    let mut decoder =
        huffpipe::read::Decoder::with_limits(&stream[20..], Limits::default().recover(true));
    let mut content = Vec::new();
    let gap = decoder.read_to_end(&mut content).unwrap_err();
    assert!(matches!(Error::from_io(&gap), Some(Error::Lost { start: 0, end: Some(1024), .. })));
    decoder.read_to_end(&mut content).unwrap();
    assert!(content == messages.concat()[1024..]);
    assert!(recovered(&stream[20..]) == (messages[1..].to_vec(), content));
}
