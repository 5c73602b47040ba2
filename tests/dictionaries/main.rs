//! Dictionaries: training, their file, and streams that start from one.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod restarts;
mod streams;
mod training;

use common::Rng;
use huffpipe::raw::{Decoder, Encoder, Status};
use huffpipe::{Dictionary, Error, Limits, Options};

/// Lines of three kinds, with a clock, a counter and a reading that changes its length.
fn readings(seed: u64, count: usize) -> Vec<Vec<u8>> {
    let (mut rng, mut clock) = (Rng(seed), 1_700_000_000);
    let line = |number| {
        clock += rng.below(3);
        let text = match rng.below(3) {
            0 => format!(r#"{{"at":{clock},"sensor":"boiler room","celsius":{}}}"#, rng.below(120)),
            1 => format!(r#"{{"at":{clock},"event":"door opened by badge","count":{number}}}"#),
            _ => format!(r#"{{"at":{clock},"heartbeat":true,"firmware":"4.1.7-stable"}}"#),
        };
        (text + "\n").into_bytes()
    };
    (0..count).map(line).collect()
}

fn trained(seed: u64, options: &Options) -> Dictionary {
    Dictionary::train(readings(seed, 600), options).unwrap()
}

fn knowing(dictionary: &Dictionary) -> Limits {
    Limits::default().dictionary(dictionary.clone())
}

/// Appends one stream, with a flush after each message.
fn send_with(encoder: &mut Encoder, messages: &[Vec<u8>], stream: &mut Vec<u8>) {
    for message in messages {
        let mut rest = &message[..];
        while !rest.is_empty() {
            rest = &rest[encoder.push(rest).unwrap()..];
            if rest.is_empty() {
                encoder.flush().unwrap();
            }
            stream.extend_from_slice(encoder.output());
            encoder.consume(usize::MAX);
        }
    }
    encoder.finish().unwrap();
    stream.extend_from_slice(encoder.output());
}

fn send(messages: &[Vec<u8>], options: &Options) -> Vec<u8> {
    let mut stream = Vec::new();
    send_with(&mut Encoder::with_options(options.clone()), messages, &mut stream);
    stream
}

/// Appends what is handed out, and returns the errors. Only a loss is gone on from.
fn receive_with(decoder: &mut Decoder, mut stream: &[u8], content: &mut Vec<u8>) -> Vec<Error> {
    let mut errors = Vec::new();
    loop {
        match decoder.decode() {
            Ok(Status::Decoded) => content.extend_from_slice(decoder.output()),
            Ok(Status::NeedsInput) if stream.is_empty() => decoder.close(),
            Ok(Status::NeedsInput) => stream = &stream[decoder.push(stream)..],
            Ok(_) => return errors,
            Err(loss @ Error::Lost { .. }) => errors.push(loss),
            Err(error) => return [errors, vec![error]].concat(),
        }
        decoder.consume(usize::MAX);
    }
}

fn receive(stream: &[u8], limits: &Limits) -> (Vec<u8>, Vec<Error>) {
    let mut content = Vec::new();
    let errors = receive_with(&mut Decoder::with_limits(limits.clone()), stream, &mut content);
    (content, errors)
}

#[track_caller]
fn assert_round_trip(messages: &[Vec<u8>], options: &Options, dictionary: &Dictionary) -> usize {
    let stream = send(messages, &options.clone().dictionary(dictionary.clone()));
    let (content, errors) = receive(&stream, &knowing(dictionary));
    assert!(errors.is_empty() && content == messages.concat(), "{options:?}: {errors:?}");
    stream.len()
}
