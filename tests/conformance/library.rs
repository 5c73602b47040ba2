//! The library's decoder behind the interface of the reference decoder.

use huffpipe::raw::{Decoder, Status};
use huffpipe::{Damage, Limits};

use super::reference::{Error, Outcome, Settings};

/// Decodes `input`, given in pieces of at most `piece` bytes. Whether checksums are skipped is up to
/// how the library was built.
pub fn decode(mut input: &[u8], settings: Settings, piece: usize) -> Outcome {
    let limits = Limits::default().max_output(settings.max_output).max_window(settings.max_window);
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
            _ => panic!("the specification has no name for {cause:?}"),
        },
        _ => panic!("the specification has no name for {error:?}"),
    }
}
