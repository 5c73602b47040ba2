//! Messages keep their boundaries.

use std::io::{self, ErrorKind};

use bytes::{Bytes, BytesMut};
use futures_util::{SinkExt, TryStreamExt};
use huffpipe::tokio::{MessageCodec, Messages};
use huffpipe::{Error, Options, compress, decompress};
use proptest::prelude::*;
use tokio_util::codec::{Decoder, Encoder, FramedRead, FramedWrite};

use crate::common::{log, noise, seeded};
use crate::peers::{HARMLESS, Pipe, retry};
use crate::polling::{Async, poll_once};
use crate::streams::{Sample, fault, varied_options};

pub fn messages_of(lengths: &[usize]) -> Vec<Bytes> {
    let message = |(seed, &len)| if seed % 4 == 3 { noise(seed, len) } else { log(seed, len) };
    (0..).zip(lengths).map(message).map(Bytes::from).collect()
}

fn wire_of(mut codec: MessageCodec, messages: &[Bytes]) -> Vec<u8> {
    let mut wire = BytesMut::new();
    messages.iter().for_each(|message| codec.encode(message.clone(), &mut wire).unwrap());
    wire.extend_from_slice(&codec.finish().unwrap());
    assert_eq!(codec.total_out(), wire.len() as u64);
    wire.into()
}

/// Decodes input that arrives in `pieces`, and then ends.
fn received<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> io::Result<Vec<Bytes>> {
    let (mut codec, mut wire, mut messages) = (MessageCodec::new(), BytesMut::new(), Vec::new());
    for piece in pieces {
        wire.extend_from_slice(piece);
        while let Some(message) = codec.decode(&mut wire)? {
            messages.push(message);
        }
    }
    while let Some(message) = codec.decode_eof(&mut wire)? {
        messages.push(message);
    }
    Ok(messages)
}

#[test]
fn every_split_gives_the_same_messages() {
    let messages = messages_of(&[0, 80, 0, 20, 0, 1, 200, 0]);
    let wire = wire_of(MessageCodec::new(), &messages);
    for at in 0..=wire.len() {
        assert_eq!(received([&wire[..at], &wire[at..]]).unwrap(), messages, "split at {at}");
    }
    assert_eq!(received(wire.chunks(1)).unwrap(), messages);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn messages_of_any_length_arrive_whole_over_an_ordinary_stream(
        lengths in prop::collection::vec(
            prop_oneof![0..3usize, 0..300usize, 1023..=1025usize, 16_383..=16_385usize, 0..50_000usize],
            0..8,
        ),
        options in prop::sample::select(varied_options().to_vec()),
        piece in 1..5000usize,
    ) {
        let messages = messages_of(&lengths);
        let wire = wire_of(MessageCodec::with_options(options), &messages);
        prop_assert!(received(wire.chunks(piece))? == messages);
        prop_assert!(decompress(&wire)? == messages.concat());
    }
}

#[test]
fn content_without_a_message_end_is_a_message_at_its_trailer() {
    let unmarked = compress(b"unmarked", &Options::default()).unwrap();
    let (empty, marked) = (compress(b"", &Options::default()).unwrap(), messages_of(&[30]));
    let wire = [&unmarked[..], &empty, &wire_of(MessageCodec::new(), &marked), &unmarked].concat();
    let expected = [&b"unmarked"[..], &marked[0], b"unmarked"];
    assert_eq!(received(wire.chunks(1)).unwrap(), expected);
    let link = Messages::new(Async::from(Pipe::closed(&wire).peer()));
    assert_eq!(poll_once(link.try_collect::<Vec<_>>()).unwrap(), expected);

    let at_once = MessageCodec::new().decode(&mut BytesMut::from(&unmarked[..])).unwrap();
    assert_eq!(at_once.unwrap(), "unmarked");
}

#[test]
fn the_write_buffer_of_a_large_message_is_given_back() {
    let mut sink = FramedWrite::new(tokio::io::sink(), MessageCodec::new());
    for message in [noise(1, 1 << 20), log(2, 50)].map(Bytes::from) {
        retry(|| poll_once(sink.send(message.clone()))).unwrap();
    }
    assert!(!sink.write_buffer_mut().try_reclaim(32 << 10));
}

#[test]
fn a_missing_trailer_is_reported_at_the_end_of_input() {
    let sample = Sample::short();
    let error = received([&sample.stream[..sample.ends[3].0]]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
}

#[test]
fn refusing_to_send_a_message_leaves_the_link_usable() {
    let (mut codec, mut wire) = (MessageCodec::new().max_message(100), BytesMut::new());
    let refusal = fault(codec.encode(log(1, 101).into(), &mut wire));
    assert!(matches!(refusal, Error::MessageLimit { limit: 100, .. }) && wire.is_empty());
    let messages = messages_of(&[100]);
    assert_eq!(received([&wire_of(codec, &messages)[..]]).unwrap(), messages);
}

#[test]
fn a_long_message_is_refused_before_its_end_and_for_good() {
    let messages = messages_of(&[20_000, 200_000, 5]);
    let stream = wire_of(MessageCodec::new(), &messages);
    let mut codec = MessageCodec::new().max_message(20_000);
    let mut wire = BytesMut::from(&stream[..]);
    assert_eq!(codec.decode(&mut wire).unwrap().as_ref(), messages.first());
    let refusal = fault(codec.decode(&mut wire));
    assert!(matches!(refusal, Error::MessageLimit { limit: 20_000, .. }));
    assert!(codec.total_in() < stream.len() as u64 / 2);
    assert_eq!(fault(codec.decode(&mut wire)), refusal);
    assert_eq!(fault(codec.decode_eof(&mut wire)), refusal);

    codec.reset();
    let mut wire = BytesMut::from(&stream[..]);
    assert_eq!(codec.decode(&mut wire).unwrap().as_ref(), messages.first());
}

#[test]
fn framed_calls_can_be_abandoned_at_every_point() {
    let messages = messages_of(&[50, 0, 30_000, 9000, 9000, 7]);
    for troubles in HARMLESS {
        let pipe = Pipe::default();
        let mut sink = FramedWrite::new(Async::from(pipe.with(troubles)), MessageCodec::new());
        for message in &messages {
            retry(|| poll_once(sink.feed(message.clone()))).unwrap();
        }
        let trailer = sink.encoder_mut().finish().unwrap();
        sink.write_buffer_mut().extend_from_slice(&trailer);
        retry(|| poll_once(sink.flush())).unwrap();

        let source = Pipe::closed(&pipe.held()).with(troubles);
        let mut stream = FramedRead::new(Async::from(source), MessageCodec::new());
        let next = || retry(|| poll_once(stream.try_next())).unwrap();
        assert!(std::iter::from_fn(next).eq(messages.iter().cloned()), "{troubles:?}");
    }
}
