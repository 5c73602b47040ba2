//! The library's encoder, with a block ended wherever a [`Framing`] says.

use huffpipe::raw::Encoder;
use huffpipe::{Error, Options};

use super::{Framing, Piece, Splitter};

/// Each call adds its compressed bytes to `output`.
pub struct SplitEncoder {
    encoder: Encoder,
    splitter: Option<Splitter>,
    marks_ends: bool,
    total_in: u64,
    /// How much of that came before the last flush or end of a message.
    passed_on: u64,
}

impl SplitEncoder {
    pub fn new(options: &Options, framing: Option<Framing>) -> Self {
        Self {
            encoder: Encoder::with_options(options.clone()),
            splitter: framing.map(|framing| Splitter::new(framing.rule())),
            marks_ends: matches!(framing, Some(Framing::Messages(_))),
            total_in: 0,
            passed_on: 0,
        }
    }

    pub fn write(&mut self, content: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.total_in += content.len() as u64;
        match self.splitter {
            Some(_) => self.split(|splitter| splitter.push(content), output),
            None => push_all(&mut self.encoder, content, output),
        }
    }

    /// Lets the peer decode all that has been written, also half a message.
    pub fn flush(&mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        self.split(Splitter::pause, output)?;
        self.encoder.flush()?;
        self.passed_on = self.total_in;
        collect(&mut self.encoder, output);
        Ok(())
    }

    pub fn finish(&mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        // An unmarked last line needs no flush, and its block is coded as the stream's last.
        self.split(if self.marks_ends { Splitter::close } else { Splitter::pause }, output)?;
        self.encoder.finish()?;
        collect(&mut self.encoder, output);
        Ok(())
    }

    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    /// How many of the latest bytes may need a flush to reach the peer.
    pub fn waiting(&self) -> u64 {
        self.total_in - self.passed_on
    }

    /// Encodes the pieces that the splitter gives after `event`.
    fn split(
        &mut self,
        event: impl FnOnce(&mut Splitter),
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let Self { encoder, splitter: Some(splitter), .. } = self else { return Ok(()) };
        event(splitter);
        while let Some(Piece { bytes, ends_message }) = splitter.next_piece() {
            push_all(encoder, bytes, output)?;
            if ends_message {
                if self.marks_ends { encoder.end_message() } else { encoder.flush() }?;
                self.passed_on = encoder.total_in();
                collect(encoder, output);
            }
        }
        Ok(())
    }
}

/// The stream that the command writes for `content`, if that comes without a pause.
pub fn compress(
    content: &[u8],
    options: &Options,
    framing: Option<Framing>,
) -> Result<Vec<u8>, Error> {
    if framing.is_none() {
        return huffpipe::compress(content, options);
    }
    let (mut encoder, mut stream) = (SplitEncoder::new(options, framing), Vec::new());
    encoder.write(content, &mut stream)?;
    encoder.finish(&mut stream)?;
    Ok(stream)
}

fn push_all(encoder: &mut Encoder, mut content: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
    while !content.is_empty() {
        content = &content[encoder.push(content)?..];
        collect(encoder, output);
    }
    Ok(())
}

fn collect(encoder: &mut Encoder, output: &mut Vec<u8>) {
    output.extend_from_slice(encoder.output());
    encoder.consume(usize::MAX);
}
