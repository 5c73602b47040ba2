//! Codecs as a program would keep them for many short streams.

use std::io::{self, Write};

use huffpipe::raw;
use zstd::bulk::{Compressor, Decompressor};

use crate::codec::Codec;

pub enum Reused {
    Huffpipe(Box<(raw::Encoder, raw::Decoder)>),
    /// It is told each stream's length, and works from slice to slice.
    Zstd(Compressor<'static>, Decompressor<'static>, Vec<u8>),
}

impl Reused {
    pub fn new(codec: &Codec) -> io::Result<Self> {
        match codec {
            Codec::Huffpipe(options) => {
                let encoder = raw::Encoder::with_options(options.clone());
                Ok(Self::Huffpipe(Box::new((encoder, raw::Decoder::new()))))
            }
            Codec::Zstd(level) => {
                let mut compressor = Compressor::new(*level)?;
                compressor.include_checksum(true)?;
                Ok(Self::Zstd(compressor, Decompressor::new()?, Vec::new()))
            }
            _ => Err(io::Error::other("only huffpipe and zstd are measured on short streams")),
        }
    }

    /// Appends one stream to `out`.
    pub fn encode(&mut self, mut content: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Self::Huffpipe(ends) => {
                let encoder = &mut ends.0;
                encoder.reset();
                while !encoder.is_finished() {
                    match content {
                        [] => encoder.finish()?,
                        _ => content = &content[encoder.push(content)?..],
                    }
                    out.extend_from_slice(encoder.output());
                    encoder.consume(usize::MAX);
                }
            }
            Self::Zstd(compressor, _, stream) => {
                stream.clear();
                stream.reserve(zstd::zstd_safe::compress_bound(content.len()));
                compressor.compress_to_buffer(content, stream)?;
                out.extend_from_slice(stream);
            }
        }
        Ok(())
    }

    /// Decodes one stream into `out`.
    pub fn decode(&mut self, mut stream: &[u8], mut out: &mut [u8]) -> io::Result<()> {
        let decoder = match self {
            Self::Huffpipe(ends) => &mut ends.1,
            Self::Zstd(_, decompressor, _) => {
                return decompressor.decompress_to_buffer(stream, out).map(drop);
            }
        };
        decoder.reset();
        loop {
            match decoder.decode()? {
                raw::Status::NeedsInput if stream.is_empty() => decoder.close(),
                raw::Status::NeedsInput => stream = &stream[decoder.push(stream)..],
                raw::Status::Decoded => out.write_all(decoder.output())?,
                _ => return Ok(()),
            }
            decoder.consume(usize::MAX);
        }
    }
}
