//! The library's decoder behind the interface of the reference decoder.

use huffpipe::raw::{Decoder, Status};
use huffpipe::{Damage, Dictionary, Limits};

use super::reference::{Error, Outcome, Settings};

/// Decodes `input`, given in pieces of at most `piece` bytes. Whether checksums are skipped is up to
/// how the library was built.
pub fn decode(input: &[u8], settings: Settings, piece: usize) -> Outcome {
    decode_with(input, settings, &[], piece)
}

/// The same for a decoder that is given these dictionary files.
pub fn decode_with(
    mut input: &[u8],
    settings: Settings,
    files: &[Vec<u8>],
    piece: usize,
) -> Outcome {
    let mut limits =
        Limits::default().max_output(settings.max_output).max_window(settings.max_window);
    for file in files {
        match Dictionary::from_bytes(file) {
            Ok(dictionary) => limits = limits.dictionary(dictionary),
            Err(error) => return Outcome { error: Some(name_of(&error)), ..Outcome::default() },
        }
    }
    let mut decoder = Decoder::with_limits(limits);
    let mut outcome = Outcome::default();
    loop {
        match decoder.decode() {
            Ok(Status::Decoded) => {
                outcome.content.extend(decoder.output());
                if decoder.ends_message() {
                    outcome.message_ends.push(outcome.content.len());
                }
                decoder.consume(usize::MAX);
            }
            Ok(Status::NeedsInput) if input.is_empty() => decoder.close(),
            Ok(Status::NeedsInput) => {
                input = &input[decoder.push(&input[..piece.min(input.len())])..];
            }
            Ok(_) => return outcome,
            Err(error) => return Outcome { error: Some(name_of(&error)), ..outcome },
        }
    }
}

fn name_of(error: &huffpipe::Error) -> Error {
    match error {
        huffpipe::Error::Truncated { .. } => Error::Truncated,
        huffpipe::Error::NotHuffpipe { .. } => Error::NotHuffpipe,
        huffpipe::Error::Unsupported { .. } => Error::Unsupported,
        huffpipe::Error::MissingDictionary { .. } => Error::MissingDictionary,
        huffpipe::Error::BadDictionary { .. } => Error::BadDictionary,
        huffpipe::Error::WindowLimit { .. } => Error::WindowLimit,
        huffpipe::Error::OutputLimit { .. } => Error::OutputLimit,
        huffpipe::Error::Damaged { cause, .. } => match cause {
            Damage::HeaderChecksum => Error::HeaderChecksum,
            Damage::ContentChecksum { .. } => Error::ContentChecksum,
            Damage::ContentLength { .. } => Error::ContentLength,
            Damage::MisplacedHeader => Error::MisplacedHeader,
            Damage::Frame => Error::Frame,
            Damage::BlockSize { .. } => Error::BlockSize,
            Damage::OverfullTable => Error::OverfullTable,
            Damage::IncompleteTable => Error::IncompleteTable,
            Damage::CodeLength => Error::CodeLength,
            Damage::MissingTable => Error::MissingTable,
            Damage::Payload => Error::Payload,
            Damage::Symbol => Error::Symbol,
            Damage::MatchOffset => Error::MatchOffset,
            Damage::Overrun => Error::Overrun,
            Damage::Kind => Error::Kind,
            Damage::Shift => Error::Shift,
            Damage::MarkCount => Error::MarkCount,
            Damage::Layout => Error::Layout,
            Damage::Factor => Error::Factor,
            _ => panic!("the specification has no name for {cause:?}"),
        },
        _ => panic!("the specification has no name for {error:?}"),
    }
}
