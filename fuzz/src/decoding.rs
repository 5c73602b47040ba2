//! Everything that a decoder makes of some input, as a value to compare.

use huffpipe::raw::{Decoder, Status};
use huffpipe::{Error, Limits};

/// Keeps each run short, whatever the input expands to.
pub const MAX_OUTPUT: u64 = 160 << 10;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Decoded {
    pub content: Vec<u8>,
    /// The length of the content at each message end.
    pub message_ends: Vec<usize>,
    /// Each error, with the length of the content before it.
    pub errors: Vec<(usize, Error)>,
}

impl Decoded {
    pub fn first_error(&self) -> Option<&Error> {
        self.errors.first().map(|(_, error)| error)
    }
}

pub fn bounded() -> Limits {
    Limits::default().max_output(MAX_OUTPUT)
}

pub fn decode(input: &[u8]) -> Decoded {
    decode_in_steps(input, bounded(), usize::MAX)
}

/// Gives `input` to a decoder `step` bytes at a time.
pub fn decode_in_steps(mut input: &[u8], limits: Limits, step: usize) -> Decoded {
    let (mut decoder, mut decoded) = (Decoder::with_limits(limits), Decoded::default());
    loop {
        match decoder.decode() {
            Ok(Status::Decoded) => {
                decoded.content.extend_from_slice(decoder.output());
                decoder.consume(usize::MAX);
                decoded
                    .message_ends
                    .extend(decoder.ends_message().then_some(decoded.content.len()));
            }
            Ok(Status::NeedsInput) if input.is_empty() => decoder.close(),
            Ok(Status::NeedsInput) => {
                let taken = decoder.push(&input[..step.min(input.len())]);
                assert!(taken > 0, "a decoder that needs input takes some");
                input = &input[taken..];
            }
            Ok(_) => return decoded,
            Err(gap @ Error::Lost { .. }) => decoded.errors.push((decoded.content.len(), gap)),
            Err(error) => {
                assert_eq!(decoder.decode(), Err(error.clone()), "an error stays");
                assert!(!error.to_string().is_empty());
                decoded.errors.push((decoded.content.len(), error));
                return decoded;
            }
        }
    }
}

/// The error of this crate inside the result of an adapter.
pub fn fault<T>(result: std::io::Result<T>) -> Option<Error> {
    result.err().map(|error| Error::from_io(&error).expect("memory does not fail").clone())
}
