//! huffpipe and its peers, each through its own `Read` and `Write` adapters.

use std::io::{self, Read, Write};

use flate2::Compression;
use huffpipe::Options;

use crate::huff0;

#[derive(Clone)]
pub enum Codec {
    Huffpipe(Options),
    Huff0,
    /// At this level, with its checksum on.
    Zstd(i32),
    /// Zstandard in safe Rust, at this level, with its checksum.
    Zrip(i32),
    /// At this level, with no framing and no checksum.
    Deflate(u32),
    Lz4,
}

/// How content is handed over.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// In one write.
    Whole,
    /// In writes and reads of this length, with no flush.
    Copied(usize),
    /// With a flush after each piece of this length.
    Flushed(usize),
    /// As one stream for each piece of this length, through a [`Reused`](crate::reused::Reused) codec.
    Streams(usize),
}

impl Shape {
    /// The lengths of the pieces.
    pub fn cut(self, content: &[u8]) -> Vec<usize> {
        match self {
            Self::Whole => vec![content.len()],
            Self::Copied(len) | Self::Flushed(len) | Self::Streams(len) => {
                content.chunks(len).map(<[u8]>::len).collect()
            }
        }
    }
}

impl Codec {
    /// Appends one stream to `out`, written in `pieces`.
    pub fn encode(
        &self,
        content: &[u8],
        shape: Shape,
        pieces: &[usize],
        out: &mut Vec<u8>,
    ) -> io::Result<()> {
        let pieces = (pieces, matches!(shape, Shape::Flushed(_)));
        match self {
            Self::Huffpipe(options) => {
                let encoder = huffpipe::write::Encoder::with_options(out, options.clone());
                write_pieces(encoder, content, pieces)?.finish()?;
            }
            Self::Huff0 => huff0::encode(content, out),
            Self::Zstd(level) => {
                let mut encoder = zstd::Encoder::new(out, *level)?;
                encoder.include_checksum(true)?;
                write_pieces(encoder, content, pieces)?.finish()?;
            }
            Self::Zrip(level) => {
                let encoder = zrip::FrameEncoder::new(out, *level).map_err(io::Error::other)?;
                write_pieces(encoder, content, pieces)?.finish()?;
            }
            Self::Deflate(level) => {
                let encoder = flate2::write::DeflateEncoder::new(out, Compression::new(*level));
                write_pieces(encoder, content, pieces)?.finish()?;
            }
            Self::Lz4 => {
                use lz4_flex::frame::{BlockMode, FrameEncoder, FrameInfo};
                let linked = FrameInfo::new().block_mode(BlockMode::Linked);
                write_pieces(FrameEncoder::with_frame_info(linked, out), content, pieces)?
                    .finish()?;
            }
        }
        Ok(())
    }

    /// Decodes one stream, which must fill `out`, piece by piece.
    pub fn decode(&self, stream: &[u8], pieces: &[usize], out: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Huffpipe(_) => read_pieces(huffpipe::read::Decoder::new(stream), pieces, out),
            Self::Huff0 => {
                huff0::decode(stream, out);
                Ok(())
            }
            Self::Zstd(_) => read_pieces(zstd::Decoder::with_buffer(stream)?, pieces, out),
            Self::Zrip(_) => read_pieces(zrip::FrameDecoder::new(stream), pieces, out),
            Self::Deflate(_) => {
                read_pieces(flate2::bufread::DeflateDecoder::new(stream), pieces, out)
            }
            Self::Lz4 => read_pieces(lz4_flex::frame::FrameDecoder::new(stream), pieces, out),
        }
    }
}

fn write_pieces<W: Write>(
    mut writer: W,
    mut content: &[u8],
    (pieces, flushes): (&[usize], bool),
) -> io::Result<W> {
    for &len in pieces {
        writer.write_all(content.split_off(..len).expect("pieces of the content"))?;
        if flushes && pieces.len() > 1 {
            writer.flush()?;
        }
    }
    Ok(writer)
}

fn read_pieces(mut reader: impl Read, pieces: &[usize], mut out: &mut [u8]) -> io::Result<()> {
    for &len in pieces {
        reader.read_exact(out.split_off_mut(..len).expect("pieces of the content"))?;
    }
    match reader.read(&mut [0])? {
        0 => Ok(()),
        _ => Err(io::Error::other("the stream is too long")),
    }
}
