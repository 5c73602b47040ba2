//! What a call returns, and its text.

use std::ffi::{CStr, c_char, c_int};

use huffpipe_bindings_common::Error;

/// What a call came to. Later releases may add values.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(non_camel_case_types)]
pub enum Status {
    /// Success.
    HUFFPIPE_OK = 0,
    /// Repeat the call with a capacity of `*out_len`.
    HUFFPIPE_BUFFER_TOO_SMALL = 1,
    /// A message encoder still holds the bytes of another message, which did not fit their buffer.
    HUFFPIPE_OUTPUT_PENDING = 2,
    /// A pointer that is needed is NULL.
    HUFFPIPE_NULL_POINTER = 3,
    /// A setting is unknown, or its value is out of range.
    HUFFPIPE_INVALID_OPTION = 4,
    /// The input ends before its stream or message does.
    HUFFPIPE_TRUNCATED = 5,
    /// A stream should begin, and does not.
    HUFFPIPE_NOT_HUFFPIPE = 6,
    /// The input needs a newer release, or is damaged.
    HUFFPIPE_UNSUPPORTED = 7,
    /// The input is damaged, or a message is missing or out of order.
    HUFFPIPE_DAMAGED = 8,
    /// The stream passes HUFFPIPE_MAX_WINDOW.
    HUFFPIPE_WINDOW_LIMIT = 9,
    /// The content passes HUFFPIPE_MAX_OUTPUT.
    HUFFPIPE_OUTPUT_LIMIT = 10,
    /// The message passes HUFFPIPE_MAX_MESSAGE, or is too long for a packet.
    HUFFPIPE_MESSAGE_LIMIT = 11,
    /// A message decoder was given more than one message.
    HUFFPIPE_EXTRA_BYTES = 12,
    /// A message decoder is new or has failed, and waits for the encoder's next restart.
    HUFFPIPE_NEEDS_RESTART = 13,
    /// A message decoder was given the end of a stream, and no message.
    HUFFPIPE_FINISHED = 14,
    /// The input needs a dictionary that is not in the options.
    HUFFPIPE_MISSING_DICTIONARY = 15,
    /// The bytes are no dictionary that this release can load.
    HUFFPIPE_BAD_DICTIONARY = 16,
    /// A packet or ack is damaged or outdated, or has another check or dictionary.
    HUFFPIPE_BAD_PACKET = 17,
    /// A bug in huffpipe stopped the call. Free the handle.
    HUFFPIPE_INTERNAL_ERROR = 18,
}

use Status::*;

/// In the order of the values.
const TEXTS: [&CStr; HUFFPIPE_INTERNAL_ERROR as usize + 1] = [
    c"success",
    c"the output buffer is too small",
    c"the previous message has yet to be encoded into a buffer that is large enough",
    c"a pointer that is needed is NULL",
    c"a setting is unknown, or its value is out of range",
    c"the input is cut short",
    c"not a huffpipe stream",
    c"the input needs a newer version of huffpipe, or is damaged",
    c"the input is damaged, or a message is missing or out of order",
    c"the stream needs a window above the limit",
    c"the content is longer than the output limit",
    c"the message is longer than the limit",
    c"bytes follow the message: each message needs a call of its own",
    c"the message needs earlier ones: the decoder goes on from the sender's next restart",
    c"the stream is finished",
    c"the input needs a dictionary that was not given",
    c"the dictionary is damaged, foreign or from a newer version",
    c"the packet or ack is damaged or outdated, or has another check or dictionary",
    c"a bug in huffpipe stopped the call",
];

/// A text for any `huffpipe_status`. It lives for ever and must not be freed.
#[unsafe(no_mangle)]
pub extern "C" fn huffpipe_status_text(status: c_int) -> *const c_char {
    let text = usize::try_from(status).ok().and_then(|index| TEXTS.get(index));
    text.unwrap_or(&c"unknown status").as_ptr()
}

impl From<huffpipe::Error> for Status {
    fn from(error: huffpipe::Error) -> Self {
        use huffpipe::Error::*;
        match error {
            InvalidOption { .. } => HUFFPIPE_INVALID_OPTION,
            Truncated { .. } => HUFFPIPE_TRUNCATED,
            NotHuffpipe { .. } => HUFFPIPE_NOT_HUFFPIPE,
            Unsupported { .. } => HUFFPIPE_UNSUPPORTED,
            WindowLimit { .. } => HUFFPIPE_WINDOW_LIMIT,
            OutputLimit { .. } => HUFFPIPE_OUTPUT_LIMIT,
            MessageLimit { .. } => HUFFPIPE_MESSAGE_LIMIT,
            ExtraBytes { .. } => HUFFPIPE_EXTRA_BYTES,
            NeedsRestart { .. } => HUFFPIPE_NEEDS_RESTART,
            Finished => HUFFPIPE_FINISHED,
            MissingDictionary { .. } => HUFFPIPE_MISSING_DICTIONARY,
            BadDictionary { .. } => HUFFPIPE_BAD_DICTIONARY,
            BadPacket { .. } => HUFFPIPE_BAD_PACKET,
            // The other errors come of recovery and lossy modes, which are not offered here.
            _ => HUFFPIPE_DAMAGED,
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::Library(error) => error.into(),
            Error::InvalidOption(_) => HUFFPIPE_INVALID_OPTION,
            // No result is gathered in memory here.
            Error::OutOfMemory => HUFFPIPE_INTERNAL_ERROR,
        }
    }
}
