//! What a decoder is told to accept.

use alloc::vec::Vec;

use crate::format::Parameters;
use crate::{Check, Dictionary, Error};

/// The longest message that is gathered in memory, unless the caller says otherwise.
pub(crate) const DEFAULT_MAX_MESSAGE: u64 = 8 << 20;

/// What a decoder accepts, and where it stops.
///
/// ```
/// use huffpipe::{Limits, Options, compress, decompress_with_limits};
///
/// // A window of 1 MiB admits every preset and level.
/// let from_strangers = Limits::default().max_output(1000).max_window(1 << 20);
///
/// let modest = compress(b"content", &Options::default().level(9))?;
/// assert_eq!(decompress_with_limits(&modest, &from_strangers)?, b"content");
/// let bomb = compress(&[0; 100_000], &Options::default())?;
/// assert!(decompress_with_limits(&bomb, &from_strangers).is_err());
/// # Ok::<(), huffpipe::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    pub(crate) max_output: u64,
    pub(crate) max_window: u64,
    pub(crate) max_message: Option<u64>,
    pub(crate) single_stream: bool,
    /// Whether the caller has chosen `single_stream`, either way.
    is_single_stream_set: bool,
    pub(crate) zero_padding: bool,
    pub(crate) recover: bool,
    dictionaries: Vec<Dictionary>,
}

impl Default for Limits {
    /// Any amount of output and a window of up to 8 MiB. Concatenated streams decode as one, and
    /// the first fault ends decoding.
    fn default() -> Self {
        Self {
            max_output: u64::MAX,
            max_window: 8 << 20,
            max_message: None,
            single_stream: false,
            is_single_stream_set: false,
            zero_padding: false,
            recover: false,
            dictionaries: Vec::new(),
        }
    }
}

impl Limits {
    /// Refuses the block that would take the output past `bytes`, with
    /// [`Error::OutputLimit`].
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Refuses a stream whose window or block limit is above `bytes`, with
    /// [`Error::WindowLimit`]. This bounds the decoder's memory. Streams made with the default
    /// options need 256 KiB, and those of [`Options::link`](crate::Options::link) 32 KiB.
    pub fn max_window(self, bytes: u64) -> Self {
        Self { max_window: bytes, ..self }
    }

    /// Refuses the block that would take a message past `bytes`, with [`Error::MessageLimit`]. Unlike
    /// [`max_output`](Self::max_output), this lets a link live for ever.
    ///
    /// The decoders that hand out whole messages take 8 MiB by default, and the others any length. A
    /// stream without message ends counts as one message.
    pub fn max_message(self, bytes: u64) -> Self {
        Self { max_message: Some(bytes), ..self }
    }

    /// Stops at the first trailer. What the decoder has taken in beyond it comes back from its
    /// `unread` method.
    pub fn single_stream(self, single_stream: bool) -> Self {
        Self { single_stream, is_single_stream_set: true, ..self }
    }

    /// Ignores zero bytes after the last stream, as `tar` and tape drives add them.
    pub fn zero_padding(self, zero_padding: bool) -> Self {
        Self { zero_padding, ..self }
    }

    /// Goes on from the next restart point or stream after damage, lost bytes or a missing start.
    ///
    /// Each gap is reported once, in its place, as [`Error::Lost`]; the next
    /// call continues after it. Only verified bytes are handed out, so the stream needs
    /// [`Check::Block`], or [`Check::Short`] with its lesser odds.
    pub fn recover(self, recover: bool) -> Self {
        Self { recover, ..self }
    }

    /// Adds a dictionary that streams may use. Each stream's header picks one by its id, or none;
    /// any other id is [`Error::MissingDictionary`].
    pub fn dictionary(mut self, dictionary: Dictionary) -> Self {
        self.dictionaries.push(dictionary);
        self
    }

    /// For a decoder that gathers whole messages. That needs a bound, and a gap is an error to it.
    pub(crate) fn for_messages(self) -> Self {
        Self { max_message: self.max_message.or(Some(DEFAULT_MAX_MESSAGE)), recover: false, ..self }
    }

    /// A blocking link reads a single stream by default, and takes a dictionary only through its
    /// limits. Giving it one must not change where it stops reading.
    #[cfg(feature = "std")]
    pub(crate) fn for_blocking_link(self) -> Self {
        let keeps_default = !self.is_single_stream_set && !self.dictionaries.is_empty();
        if keeps_default { self.single_stream(true) } else { self }
    }

    /// The dictionary that a stream names, if it is here.
    pub(crate) fn dictionary_of(&self, stream: &Parameters) -> Option<&Dictionary> {
        stream.dictionary.and_then(|id| self.dictionaries.iter().find(|known| known.id() == id))
    }

    /// Checks what the header or restart point at `offset` says of its stream.
    pub(crate) fn admit(&self, stream: &Parameters, offset: u64) -> Result<(), Error> {
        let needed = stream.window().max(stream.block_limit()) as u64;
        if needed > self.max_window {
            return Err(Error::WindowLimit { offset, needed, limit: self.max_window });
        }
        if let Some(id) = stream.dictionary.filter(|_| self.dictionary_of(stream).is_none()) {
            return Err(Error::MissingDictionary { offset, id });
        }
        if self.recover && stream.check == Check::End {
            return Err(Error::Unverifiable { offset });
        }
        Ok(())
    }
}
