//! A plain decoder for the whole format, written from the pages in `spec/` alone.
//!
//! Its files and functions follow their sections, and it goes bit by bit. It uses only
//! `std`, so any crate can include it with `#[path]`.

pub mod blocks;
#[allow(dead_code, reason = "a crate that includes this may decode only streams")]
pub mod cobs;
pub mod coders;
pub mod dictionaries;
pub mod models;
#[allow(dead_code, reason = "a crate that includes this may decode only streams")]
pub mod packets;
pub mod streams;
pub mod terms;

/// The names under "Errors", and the two refusals that [`Settings`] can cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Truncated,
    NotHuffpipe,
    Unsupported,
    HeaderChecksum,
    ContentChecksum,
    ContentLength,
    MisplacedHeader,
    Frame,
    BlockSize,
    OverfullTable,
    IncompleteTable,
    CodeLength,
    MissingTable,
    Payload,
    Symbol,
    MatchOffset,
    Overrun,
    Kind,
    Shift,
    MarkCount,
    Layout,
    Factor,
    MissingDictionary,
    BadDictionary,
    WindowLimit,
    OutputLimit,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Fails with `error` unless the `rule` holds.
fn require(rule: bool, error: Error) -> Result<()> {
    if rule { Ok(()) } else { Err(error) }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Takes every checksum as right, so that arbitrary bytes reach the models and coders.
    pub skip_checksums: bool,
    /// Refuses the block that would take the content past this length.
    pub max_output: u64,
    /// Refuses a stream whose window or block limit is larger.
    pub max_window: u64,
}

impl Default for Settings {
    /// The same as the library's default limits.
    fn default() -> Self {
        Self { skip_checksums: false, max_output: u64::MAX, max_window: 8 << 20 }
    }
}

/// What an input decodes to, up to its first fault.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    pub content: Vec<u8>,
    /// For each message end, the length of the content before it.
    pub message_ends: Vec<usize>,
    pub error: Option<Error>,
}

pub fn decode(input: &[u8], settings: Settings) -> Outcome {
    decode_with(input, settings, &[])
}

/// The same for a decoder that is given these dictionary files.
pub fn decode_with(input: &[u8], settings: Settings, files: &[Vec<u8>]) -> Outcome {
    let mut outcome = Outcome::default();
    let known: Result<Vec<_>> =
        files.iter().map(|file| dictionaries::Dictionary::load(file)).collect();
    outcome.error =
        known.and_then(|known| streams::read_all(input, settings, &known, &mut outcome)).err();
    outcome
}
