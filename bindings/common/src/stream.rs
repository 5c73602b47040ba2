//! The loops around the library's `raw` encoder and decoder.
//!
//! Output goes to a function, piece by piece. So C can fill its caller's buffer, and the others can
//! report a lack of memory, at which `huffpipe::decompress` would end the process.

use alloc::vec::Vec;

use huffpipe::Options;
use huffpipe::raw::{Decoder, Encoder, Status};

use crate::{Error, Result, Settings};

/// Takes the next piece of output.
type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Appends each piece to `output`, for as long as there is memory.
pub fn append(output: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<()> {
    |piece| {
        output.try_reserve(piece.len()).or(Err(Error::OutOfMemory))?;
        output.extend_from_slice(piece);
        Ok(())
    }
}

/// Compresses `content` into one stream.
pub fn compress(settings: &Settings, content: &[u8], emit: Emit<'_>) -> Result<()> {
    let mut encoder = StreamEncoder::new(settings)?;
    encoder.write(content, emit)?;
    encoder.finish(emit)
}

/// Decompresses one stream, or several in a row.
pub fn decompress(settings: &Settings, mut stream: &[u8], emit: Emit<'_>) -> Result<()> {
    let mut decoder = Decoder::with_limits(settings.limits());
    while decode_block(&mut decoder, &mut stream, true)? {
        emit(decoder.output())?;
        decoder.consume(usize::MAX);
    }
    Ok(())
}

/// Decodes until there is output, with input from the front of `input`. False if that runs out first.
fn decode_block(decoder: &mut Decoder, input: &mut &[u8], is_last: bool) -> Result<bool> {
    while decoder.output().is_empty() {
        match decoder.decode()? {
            Status::Decoded => {}
            Status::NeedsInput if !input.is_empty() => *input = &input[decoder.push(input)..],
            Status::NeedsInput if is_last => decoder.close(),
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// Compresses content that comes in pieces.
#[derive(Debug)]
pub struct StreamEncoder(Encoder);

impl StreamEncoder {
    /// An encoder for files and pipes.
    pub fn new(settings: &Settings) -> Result<Self> {
        settings.options(Options::default()).map(Encoder::with_options).map(Self)
    }

    /// Takes all of `content`, and emits the blocks that it completes.
    pub fn write(&mut self, mut content: &[u8], emit: Emit<'_>) -> Result<()> {
        while !content.is_empty() {
            content = &content[self.0.push(content)?..];
            self.drain(emit)?;
        }
        Ok(())
    }

    /// Emits all that a decoder needs for the content so far.
    pub fn flush(&mut self, emit: Emit<'_>) -> Result<()> {
        self.0.flush()?;
        self.drain(emit)
    }

    /// Emits the rest of the stream.
    pub fn finish(&mut self, emit: Emit<'_>) -> Result<()> {
        self.0.finish()?;
        self.drain(emit)
    }

    fn drain(&mut self, emit: Emit<'_>) -> Result<()> {
        emit(self.0.output())?;
        self.0.consume(usize::MAX);
        Ok(())
    }
}

/// Decompresses input that comes in pieces. It decodes no further than it is read.
#[derive(Debug)]
pub struct StreamDecoder {
    decoder: Decoder,
    /// The latest piece of input, and how much of it the decoder has taken.
    input: Vec<u8>,
    taken: usize,
    has_input_ended: bool,
}

impl StreamDecoder {
    /// A decoder with the limits and dictionaries of `settings`.
    pub fn new(settings: &Settings) -> Self {
        let decoder = Decoder::with_limits(settings.limits());
        Self { decoder, input: Vec::new(), taken: 0, has_input_ended: false }
    }

    /// Adds to the input.
    pub fn write(&mut self, input: &[u8]) -> Result<()> {
        self.input.drain(..core::mem::take(&mut self.taken));
        append(&mut self.input)(input)
    }

    /// Says that no more input will come.
    pub fn finish(&mut self) {
        self.has_input_ended = true;
    }

    /// Emits up to `max_len` bytes of one block. It emits nothing if it needs more input, or if the
    /// input has ended cleanly.
    pub fn read(&mut self, max_len: usize, emit: Emit<'_>) -> Result<()> {
        let mut rest = &self.input[self.taken..];
        let decoded = decode_block(&mut self.decoder, &mut rest, self.has_input_ended);
        self.taken = self.input.len() - rest.len();
        if decoded? {
            let output = self.decoder.output();
            emit(&output[..output.len().min(max_len)])?;
            self.decoder.consume(max_len);
        }
        Ok(())
    }
}
