//! Whole buffers in one call.

use alloc::vec::Vec;

use crate::raw::{Decoder, Encoder, Status};
use crate::{Error, Limits, Options};

/// Compresses `content` into one stream.
///
/// # Errors
///
/// [`Error::InvalidOption`], or [`Error::NotAnImage`] in a mode that needs one.
pub fn compress(mut content: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut encoder = Encoder::with_options(options.clone());
    let mut stream = Vec::new();
    while !encoder.is_finished() {
        match content {
            [] => encoder.finish()?,
            _ => content = &content[encoder.push(content)?..],
        }
        stream.extend_from_slice(encoder.output());
        encoder.consume(usize::MAX);
    }
    Ok(stream)
}

/// Decompresses one stream, or several in a row.
///
/// The output can be far larger than the input. For data from strangers, use
/// [`decompress_with_limits`].
///
/// # Errors
///
/// If the stream is cut, damaged, foreign or from a newer version.
pub fn decompress(stream: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with_limits(stream, &Limits::default())
}

/// As [`decompress`], within `limits` and with their dictionaries.
///
/// # Errors
///
/// Also if the stream passes a limit. The result is whole or an error, so [`Limits::recover`] has no
/// effect. Whatever follows a [single stream](Limits::single_stream) is ignored.
pub fn decompress_with_limits(mut stream: &[u8], limits: &Limits) -> Result<Vec<u8>, Error> {
    let mut decoder = Decoder::with_limits(limits.clone().recover(false));
    let mut content = Vec::new();
    loop {
        match decoder.decode()? {
            Status::NeedsInput if stream.is_empty() => decoder.close(),
            Status::NeedsInput => stream = &stream[decoder.push(stream)..],
            Status::Decoded => {
                content.extend_from_slice(decoder.output());
                decoder.consume(usize::MAX);
            }
            Status::Ended => return Ok(content),
        }
    }
}
