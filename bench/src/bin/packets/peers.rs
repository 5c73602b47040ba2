//! Other ways over a lossy link. Each returns the bytes that it sends, with a check on each datagram.

use flate2::{Compress, Compression, FlushCompress};
use huffpipe::{Check, Dictionary, Limits, Options, message};
use zstd::zstd_safe::CParameter::{ContentSizeFlag, DictIdFlag};

use crate::link::Conditions;

const CHECK: usize = 2;
const DICTIONARY: usize = 32 << 10;
const ZSTD_MAGIC: usize = 4;
/// A restart point after so many messages. Fewer would deliver more, in more bytes.
const SEGMENT: usize = 20;

/// Each message alone, with a trained dictionary, and without the magic and all optional fields.
pub fn zstd(samples: &[&[u8]], messages: &[&[u8]]) -> usize {
    // zstd refuses to train on too few samples.
    let dictionary = zstd::dict::from_samples(samples, DICTIONARY).unwrap_or_default();
    let mut compressor =
        zstd::bulk::Compressor::with_dictionary(3, &dictionary).expect("a dictionary");
    for parameter in [ContentSizeFlag(false), DictIdFlag(false)] {
        compressor.set_parameter(parameter).expect("a valid parameter");
    }
    let size =
        |message: &&[u8]| compressor.compress(message).expect("room").len() - ZSTD_MAGIC + CHECK;
    messages.iter().map(size).sum()
}

/// Each message alone, with the latest samples as the preset dictionary.
pub fn deflate(samples: &[&[u8]], messages: &[&[u8]]) -> usize {
    let (history, mut compress) = (samples.concat(), Compress::new(Compression::new(6), false));
    let size = |message: &&[u8]| {
        let mut out = Vec::with_capacity(2 * message.len() + 64);
        compress.reset();
        compress
            .set_dictionary(&history[history.len().saturating_sub(DICTIONARY)..])
            .expect("a dictionary");
        compress.compress_vec(message, &mut out, FlushCompress::Finish).expect("room");
        out.len() + CHECK
    };
    messages.iter().map(size).sum()
}

/// A stream with restart points, one message in each datagram. Returns the messages delivered too.
pub fn stream(
    dictionary: &Dictionary,
    messages: &[&[u8]],
    conditions: Conditions,
) -> (usize, usize) {
    let options = Options::messages().check(Check::Short).dictionary(dictionary.clone());
    let mut encoder = message::Encoder::with_options(options);
    let mut decoder =
        message::Decoder::with_limits(Limits::default().dictionary(dictionary.clone()));
    let (mut bytes, mut delivered, mut is_lost) = (0, 0, conditions.losses(1));
    for (number, &message) in messages.iter().enumerate() {
        let (mut wire, mut decoded) = (Vec::new(), Vec::new());
        if number % SEGMENT == 0 {
            encoder.restart();
        }
        encoder.encode(message, &mut wire).expect("valid options");
        bytes += wire.len();
        delivered += usize::from(
            !is_lost() && decoder.decode(&wire, &mut decoded).is_ok() && decoded == message,
        );
    }
    (bytes, delivered)
}
