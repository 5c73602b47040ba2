//! Generated messages, and a sender for them.

#![allow(dead_code, reason = "each suite uses its own part")]

use huffpipe::{Options, raw};

use crate::common::{Rng, log, noise};

/// Makes the message with this number.
pub type Sender = fn(usize, &mut Rng) -> Vec<u8>;

pub const SENDERS: [Sender; 8] =
    [readings, traces, counters, mixed, interrupted, long, many_kinds, restless];

pub fn traffic(sender: Sender, seed: u64, count: usize) -> Vec<Vec<u8>> {
    let rng = &mut Rng(seed);
    (0..count).map(|number| sender(number, rng)).collect()
}

/// Text with a clock that two kinds share, and numbers that change their length.
pub fn readings(number: usize, rng: &mut Rng) -> Vec<u8> {
    let (time, level) = (99_900 + 7 * number, rng.below(100_000) >> rng.below(17));
    let line = match number % 3 {
        0 => format!("{{\"t\":{time},\"level\":{},\"ok\":true}}\n", level as f64 / 100.0),
        _ => format!("pump t={time} rate={} total={level} again={time}\n", rng.below(12)),
    };
    line.into_bytes()
}

/// Text with hexadecimal ids.
pub fn traces(number: usize, rng: &mut Rng) -> Vec<u8> {
    let (span, verb) = (rng.word(), ["GET", "PUT", "DELETE"][rng.below(3)]);
    format!("{verb} /item trace={:08X} span={span:016x} done\n", number / 4 * 0x9E37).into_bytes()
}

/// Binary records of three kinds, with one sequence number, counters and noise.
pub fn counters(number: usize, rng: &mut Rng) -> Vec<u8> {
    let kind = rng.below(3);
    let (sequence, price) = (number as u32, (50_000 + 900 * kind + rng.below(20)) as u32);
    let fields = [sequence.to_be_bytes(), price.to_le_bytes(), (3 * sequence).to_le_bytes()];
    [
        &[kind as u8, 0],
        fields.as_flattened(),
        &noise(kind as u64, 5 + 9 * kind),
        &noise(rng.word(), 2),
    ]
    .concat()
}

/// Text and binary by turns, so that each meets the other's marks.
pub fn mixed(number: usize, rng: &mut Rng) -> Vec<u8> {
    match number / 9 % 3 {
        0 => readings(number, rng),
        1 => counters(number, rng),
        _ => [readings(number, rng), counters(number, rng)].concat(),
    }
}

/// With noise and empty messages in between. Some noise begins as a message does.
pub fn interrupted(number: usize, rng: &mut Rng) -> Vec<u8> {
    match rng.below(12) {
        0 => Vec::new(),
        1 | 2 => noise(rng.word(), 1 + (rng.below(3000) >> rng.below(8))),
        3 => [&readings(number, rng)[..20], &noise(rng.word(), 900)].concat(),
        _ => readings(number, rng),
    }
}

/// Every tenth message is a report that is too long for an open block, and some for any block.
pub fn long(number: usize, rng: &mut Rng) -> Vec<u8> {
    let rows = if number.is_multiple_of(10) { [110, 110, 500][rng.below(3)] } else { 1 };
    (0..rows).flat_map(|row| readings(number * 3 + row, rng)).collect()
}

/// More kinds than the model keeps.
pub fn many_kinds(number: usize, rng: &mut Rng) -> Vec<u8> {
    let kind = (rng.below(400) >> rng.below(3)) as u64;
    [noise(kind, 12), log(kind, 20), (number as u16).to_be_bytes().to_vec()].concat()
}

/// More bytes that change than the model has marks for.
pub fn restless(number: usize, rng: &mut Rng) -> Vec<u8> {
    let mut frame = noise(number as u64 % 2, 1500);
    frame.iter_mut().step_by(4).for_each(|byte| *byte = byte.wrapping_add(rng.below(4) as u8));
    frame
}

/// Sends one message, and returns its bytes on the wire.
pub fn send(encoder: &mut raw::Encoder, mut message: &[u8]) -> Vec<u8> {
    let mut wire = Vec::new();
    while !message.is_empty() {
        message = &message[encoder.push(message).unwrap()..];
        wire.extend(take_output(encoder));
    }
    encoder.end_message().unwrap();
    [wire, take_output(encoder)].concat()
}

fn take_output(encoder: &mut raw::Encoder) -> Vec<u8> {
    let output = encoder.output().to_vec();
    encoder.consume(usize::MAX);
    output
}

/// Sends all `messages`, and ends the stream.
pub fn send_all(encoder: &mut raw::Encoder, messages: &[Vec<u8>]) -> Vec<u8> {
    let wire: Vec<u8> = messages.iter().flat_map(|message| send(encoder, message)).collect();
    encoder.finish().unwrap();
    [wire, take_output(encoder)].concat()
}

pub fn stream_of(messages: &[Vec<u8>], options: &Options) -> Vec<u8> {
    send_all(&mut raw::Encoder::with_options(options.clone()), messages)
}
