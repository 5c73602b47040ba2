//! Any bytes as a dictionary, with checksums bypassed. One that loads must serve every preset and packets,
//! and any bytes may follow as a stream or as packets that start from it.

#![no_main]

use std::io::Write;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::packet::{Receiver, Sender};
use huffpipe::{Check, Coder, Dictionary, Options, write};
use huffpipe_fuzz::choice_of;
use huffpipe_fuzz::decoding::{bounded, decode, decode_in_steps};

/// Where a header names its dictionary.
const ID: std::ops::Range<usize> = 8..12;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    _ = Dictionary::from_bytes(input);
    // A file's length field would stop nearly every mutation, so the first stream is also wrapped in one.
    let (stream, rest) = input.split_at(first_stream_len(input));
    let id = rest.get(ID).unwrap_or(&[0; 4]);
    let file = [b"\xF8HFD\x01", &(stream.len() as u32).to_le_bytes()[..], stream, id].concat();
    let Ok(dictionary) = Dictionary::from_bytes(&file) else { return };

    let (way, choice) = (choice_of(input) % 8, choice_of(input) / 8);
    if !rest.is_empty() {
        let limits = bounded().dictionary(dictionary.clone()).recover(way % 2 == 0);
        let decoded = decode_in_steps(rest, limits.clone(), usize::MAX);
        assert!(decode_in_steps(rest, limits, choice % 64 + 1).content == decoded.content);
    }

    let content = content_like(stream);
    let messages = content.chunks(choice % 128 + 1);
    let options = match way {
        0 => Options::default(),
        1 => Options::link().coder(Coder::Canonical),
        2 => Options::link().coder(Coder::Adaptive),
        3 => Options::messages().window(1 << 10),
        4 | 5 => Options::messages(),
        _ => return serves_packets(&dictionary, messages, rest),
    };
    let options = options.restart(Some(1024)).dictionary(dictionary.clone());
    let mut encoder = write::Encoder::with_options(Vec::new(), options);
    for message in messages {
        encoder.write_all(message).unwrap();
        encoder.flush().unwrap();
    }
    let stream = encoder.finish().unwrap();
    let decoded = decode_in_steps(&stream, bounded().dictionary(dictionary), usize::MAX);
    assert!(decoded.errors.is_empty() && decoded.content == content);
});

fn first_stream_len(input: &[u8]) -> usize {
    let mut frames = Frames::new(input).map_while(Result::ok);
    let trailer = frames.find(|frame| matches!(frame.kind, Kind::Trailer { .. }));
    trailer.map_or(input.len(), |frame| (frame.offset + frame.size) as usize)
}

/// A dictionary's own content, slightly changed, makes an encoder use its state.
fn content_like(stream: &[u8]) -> Vec<u8> {
    let mut content = decode(stream).content;
    content.drain(..content.len().saturating_sub(700));
    content.iter_mut().step_by(23).for_each(|byte| *byte ^= 1);
    // Twice that reaches a restart point, which starts from the state once more.
    content.repeat(2)
}

fn serves_packets<'a>(
    dictionary: &Dictionary,
    messages: impl Iterator<Item = &'a [u8]>,
    forged: &[u8],
) {
    let mut sender = Sender::new(Check::Short, Some(dictionary)).unwrap();
    let mut receiver = Receiver::new(Check::Short, Some(dictionary)).unwrap();
    for message in messages {
        let (mut packet, mut out, mut ack) = (Vec::new(), Vec::new(), Vec::new());
        sender.encode(message, &mut packet).unwrap();
        receiver.decode(&packet, &mut out).unwrap();
        assert!(out == message);
        while receiver.ack(&mut ack) {
            sender.take_ack(&std::mem::take(&mut ack)).unwrap();
        }
    }
    for packet in forged.split(|&byte| byte == 0xFF) {
        let mut out = Vec::new();
        assert!(receiver.decode(packet, &mut out).is_ok() || out.is_empty());
    }
}
