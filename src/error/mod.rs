//! Everything that can go wrong, with where and why.

#[cfg(feature = "std")]
pub(crate) mod io;

use core::fmt;

/// Why encoding or decoding failed.
///
/// An `offset` counts the bytes of input before the faulty part, from the start of the first
/// stream. The I/O adapters wrap this in an `io::Error`; `Error::from_io` gets it back.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input ended before the stream's trailer, or a message's bytes before its end.
    #[non_exhaustive]
    Truncated {
        /// The length of the input.
        offset: u64,
    },
    /// A stream should begin here, and does not.
    #[non_exhaustive]
    NotHuffpipe {
        /// Where the first wrong byte is.
        offset: u64,
        /// That byte.
        byte: u8,
    },
    /// The stream uses a value that this version does not know.
    #[non_exhaustive]
    Unsupported {
        /// Where the part with that value begins.
        offset: u64,
        /// The field that holds it, such as `"model"`.
        field: &'static str,
        /// The value.
        value: u8,
    },
    /// The stream breaks a rule of the format.
    #[non_exhaustive]
    Damaged {
        /// Where the damaged part begins.
        offset: u64,
        /// The rule.
        cause: Damage,
    },
    /// The stream needs more memory than [`Limits::max_window`](crate::Limits::max_window) allows.
    #[non_exhaustive]
    WindowLimit {
        /// Where the stream's header begins.
        offset: u64,
        /// The larger of its window and its block limit.
        needed: u64,
        /// The limit.
        limit: u64,
    },
    /// The content is longer than [`Limits::max_output`](crate::Limits::max_output) allows.
    #[non_exhaustive]
    OutputLimit {
        /// Where the refused block begins.
        offset: u64,
        /// The limit.
        limit: u64,
    },
    /// A message is longer than [`Limits::max_message`](crate::Limits::max_message) allows.
    #[non_exhaustive]
    MessageLimit {
        /// The bytes of input taken before the message was refused.
        offset: u64,
        /// The limit.
        limit: u64,
    },
    /// A [`message::Decoder`](crate::message::Decoder) was given more than one message's bytes.
    #[non_exhaustive]
    ExtraBytes {
        /// Where the first message ends.
        offset: u64,
    },
    /// A [`message::Decoder`](crate::message::Decoder) is new or has failed, and was given a message
    /// that needs earlier ones. It goes on from the sender's next restart.
    #[non_exhaustive]
    NeedsRestart {
        /// Where the message begins.
        offset: u64,
    },
    /// A [recovering](crate::Limits::recover) decoder skipped something. Unlike the other errors,
    /// this one passes: the next call goes on after the gap.
    ///
    /// Bad input outside any stream may have been one, so it is reported as a stream lost from 0 to
    /// its end. A loss of no bytes can also mark the end of a
    /// [message whose start was lost](crate::raw::Decoder::ends_message).
    #[non_exhaustive]
    Lost {
        /// Where in the input the fault was noticed.
        offset: u64,
        /// The position of the first lost byte in the content of its stream.
        start: u64,
        /// The position at which the content resumes. `None` if the rest of that stream is lost,
        /// along with any other streams in the gap.
        end: Option<u64>,
        /// Whether checksums show that the same stream resumes, so that `start..end` is all that
        /// was lost. If not, the loss's length is unknown: it is at least that, which is right for
        /// input of one stream, but joined streams may have met inside the gap.
        exact: bool,
    },
    /// A [recovering](crate::Limits::recover) decoder met a stream without block checks.
    #[non_exhaustive]
    Unverifiable {
        /// Where its header or restart point begins.
        offset: u64,
    },
    /// The stream needs a dictionary that is not among the [`Limits`](crate::Limits::dictionary).
    #[non_exhaustive]
    MissingDictionary {
        /// Where its header or restart point begins.
        offset: u64,
        /// The [id](crate::Dictionary::id) of that dictionary.
        id: u32,
    },
    /// What was given as a dictionary is none that this version can load.
    #[non_exhaustive]
    BadDictionary {
        /// Why, such as `"it is cut short"`.
        cause: &'static str,
    },
    /// A [packet](crate::packet) or an ack was refused. Later ones can still be decoded.
    #[non_exhaustive]
    BadPacket {
        /// Why, such as `"it is too short"`.
        cause: &'static str,
    },
    /// An image mode was given something else than an image that it can take.
    #[non_exhaustive]
    NotAnImage {
        /// Where the image should begin.
        offset: u64,
        /// What the input seems to be, such as `"a PNG file"`.
        found: &'static str,
    },
    /// One of the [`Options`](crate::Options) is out of range or contradicts another.
    #[non_exhaustive]
    InvalidOption {
        /// The builder's name.
        name: &'static str,
        /// The value it was given.
        value: u64,
        /// What it needs.
        expected: &'static str,
    },
    /// Input came after the stream was finished.
    Finished,
}

/// The rule of the format that a damaged stream breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// A header, restart point or metadata frame does not match its own checksum.
    HeaderChecksum,
    /// Content does not match its checksum.
    #[non_exhaustive]
    ContentChecksum {
        /// The value in the stream.
        stored: u32,
        /// The value that the decoded content gives.
        computed: u32,
    },
    /// A trailer or restart point states another length than the content before it has.
    #[non_exhaustive]
    ContentLength {
        /// The value in the stream.
        stored: u64,
        /// The length of the decoded content.
        decoded: u64,
    },
    /// A header stands inside a stream, or a restart point outside its own.
    MisplacedHeader,
    /// A frame's header or a model's parameters are malformed.
    Frame,
    /// A block's payload or content is empty or longer than allowed.
    #[non_exhaustive]
    BlockSize {
        /// The value in the stream.
        size: u64,
        /// The most that it may be.
        limit: u64,
    },
    /// A table has more codes than its lengths have room for.
    OverfullTable,
    /// A table leaves codes unused, or has none.
    IncompleteTable,
    /// A table has a code length outside 1 to 15.
    CodeLength,
    /// A block reuses a table that was never sent.
    MissingTable,
    /// A payload holds too few or too many symbols for its block, or wrong padding.
    Payload,
    /// A symbol has no meaning where it stands.
    Symbol,
    /// A match starts before the window.
    MatchOffset,
    /// A match or run goes past the end of its block.
    Overrun,
    /// A copy names a kind of message that is not in the history.
    Kind,
    /// A shift takes a copy outside the history.
    Shift,
    /// A copy ends at a mark that is not there.
    MarkCount,
    /// The fields of a layout do not fill its row, or a block has no valid layout in another way.
    Layout,
    /// A field's factor is 0, or wider than the field.
    Factor,
    /// A message after a restart is not the one that is due, or has come before. Numbers count from 0.
    #[non_exhaustive]
    MessageOrder {
        /// Its number.
        stated: u64,
        /// The number that is due.
        expected: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Truncated { offset } => write!(f, "stream is cut short at offset {offset}"),
            Self::NotHuffpipe { offset, byte } => {
                write!(f, "not a huffpipe stream: unexpected byte {byte:#04x} at offset {offset}")
            }
            Self::Unsupported { offset, field, value } => write!(
                f,
                "unknown {field} {value} at offset {offset}: \
                 the stream needs a newer version of huffpipe, or is damaged"
            ),
            Self::Damaged { offset, cause } => {
                write!(f, "stream is damaged at offset {offset}: {cause}")
            }
            Self::WindowLimit { offset, needed, limit } => write!(
                f,
                "stream at offset {offset} needs a window of {needed} bytes, \
                 above the limit of {limit}"
            ),
            Self::OutputLimit { offset, limit } => {
                write!(f, "block at offset {offset} passes the output limit of {limit} bytes")
            }
            Self::MessageLimit { offset, limit } => {
                write!(f, "message at offset {offset} is above the limit of {limit} bytes")
            }
            Self::ExtraBytes { offset } => write!(
                f,
                "bytes follow the message that ends at offset {offset}: \
                 each message needs a call of its own"
            ),
            Self::NeedsRestart { offset } => write!(
                f,
                "message at offset {offset} needs earlier ones that the decoder lacks: \
                 it goes on from the sender's next restart"
            ),
            Self::Lost { offset, start, end: Some(end), exact: true } => {
                write!(f, "lost content bytes {start}..{end} (fault at offset {offset})")
            }
            Self::Lost { offset, start, end: Some(end), exact: false } if start == end => write!(
                f,
                "skipped bad input at offset {offset} and resumed at content byte {end}; \
                 an unknown amount is lost if a stream ended in the gap"
            ),
            Self::Lost { offset, start, end: Some(end), exact: false } => write!(
                f,
                "lost content bytes {start}..{end} (fault at offset {offset}), \
                 and an unknown amount more if a stream ended in the gap"
            ),
            Self::Lost { offset, start, end: None, .. } => write!(
                f,
                "lost content bytes {start}.. to the end of the stream, and any other stream in \
                 the gap: the length is unknown (fault at offset {offset})"
            ),
            Self::Unverifiable { offset } => write!(
                f,
                "stream at offset {offset} has no block checks, so recovery cannot verify it"
            ),
            Self::MissingDictionary { offset, id } => {
                write!(f, "stream at offset {offset} needs the dictionary with id {id:08x}")
            }
            Self::BadDictionary { cause } => write!(f, "cannot load the dictionary: {cause}"),
            Self::BadPacket { cause } => write!(f, "packet refused: {cause}"),
            Self::NotAnImage { offset, found } => write!(
                f,
                "input at offset {offset} is {found}, not binary 8-bit PGM or PPM: convert it \
                 (`ffmpeg -i INPUT -pix_fmt rgb24 OUTPUT.ppm`), or give the width of raw pixels"
            ),
            Self::InvalidOption { name, value, expected } => {
                write!(f, "invalid option {name} = {value}: it needs {expected}")
            }
            Self::Finished => f.write_str("the stream is already finished"),
        }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::ContentChecksum { stored, computed } => {
                return write!(f, "checksum is {stored:08x}, but the content gives {computed:08x}");
            }
            Self::ContentLength { stored, decoded } => {
                return write!(f, "length is given as {stored}, but {decoded} bytes came before");
            }
            Self::BlockSize { size, limit } => {
                return write!(f, "block size {size} is outside 1 to {limit}");
            }
            Self::MessageOrder { stated, expected } if stated > expected => {
                return write!(
                    f,
                    "message {stated} came where {expected} was due: some are missing"
                );
            }
            Self::MessageOrder { stated, .. } => {
                return write!(f, "message {stated} is repeated or comes too late");
            }
            Self::HeaderChecksum => "header checksum does not match",
            Self::MisplacedHeader => "header or restart point out of place; bytes are missing",
            Self::Frame => "malformed frame header",
            Self::OverfullTable => "code table is over-full",
            Self::IncompleteTable => "code table is incomplete",
            Self::CodeLength => "code length is outside 1 to 15",
            Self::MissingTable => "block reuses a code table that was never sent",
            Self::Payload => "payload does not end where its symbols do",
            Self::Symbol => "invalid symbol",
            Self::MatchOffset => "match starts before the window",
            Self::Overrun => "match or run goes past the end of its block",
            Self::Kind => "copy names a kind of message that is not in the history",
            Self::Shift => "shift takes a copy outside the history",
            Self::MarkCount => "copy counts more marks than the history has",
            Self::Layout => "layout is missing or malformed, or its fields do not fill its row",
            Self::Factor => "field has a factor of zero, or one wider than itself",
        })
    }
}

impl core::error::Error for Error {}

/// A fault found by code that does not know where in the stream it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Damaged(Damage),
    Unsupported {
        field: &'static str,
        value: u8,
    },
    /// A wrong byte at this index of the magic.
    Magic {
        index: usize,
        byte: u8,
    },
}

impl Fault {
    /// The error for this fault in a frame that begins at `offset`.
    pub(crate) fn at(self, offset: u64) -> Error {
        match self {
            Self::Damaged(cause) => Error::Damaged { offset, cause },
            Self::Unsupported { field, value } => Error::Unsupported { offset, field, value },
            Self::Magic { index, byte } => {
                Error::NotHuffpipe { offset: offset + index as u64, byte }
            }
        }
    }
}

impl From<Damage> for Fault {
    fn from(cause: Damage) -> Self {
        Self::Damaged(cause)
    }
}
