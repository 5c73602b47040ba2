//! Streams of many shapes, and a source that counts what is read.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use huffpipe::inspect::{Frame, Frames, Kind};
use huffpipe::read::SeekDecoder;
use huffpipe::{Limits, Options};

use crate::common::{Rng, log, noise};

pub struct Source<'a> {
    cursor: Cursor<&'a [u8]>,
    pub bytes_read: usize,
    pub is_pipe: bool,
    /// If set, some calls fail, and reads are short.
    pub moods: Option<Rng>,
}

impl Source<'_> {
    fn mood(&mut self) -> io::Result<usize> {
        match self.moods.as_mut().map(|rng| (rng.below(16), rng.below(5000))) {
            Some((0, _)) => Err(ErrorKind::TimedOut.into()),
            Some((_, most)) => Ok(most + 1),
            None => Ok(usize::MAX),
        }
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let most = self.mood()?.min(buf.len());
        self.cursor.read(&mut buf[..most]).inspect(|count| self.bytes_read += count)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.mood()?;
        if self.is_pipe { Err(ErrorKind::NotSeekable.into()) } else { self.cursor.seek(to) }
    }
}

pub type Decoder<'a> = SeekDecoder<Source<'a>>;

pub fn open(stream: &[u8]) -> Decoder<'_> {
    open_with(stream, Limits::default())
}

pub fn open_with(stream: &[u8], limits: Limits) -> Decoder<'_> {
    let source = Source { cursor: Cursor::new(stream), bytes_read: 0, is_pipe: false, moods: None };
    SeekDecoder::with_limits(source, limits)
}

pub fn read_range(decoder: &mut (impl Read + Seek), range: Range<usize>) -> io::Result<Vec<u8>> {
    decoder.seek(SeekFrom::Start(range.start as u64))?;
    let mut bytes = Vec::new();
    decoder.take(range.len() as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// What a read of `range` must give, which may reach past the end.
pub fn part(content: &[u8], range: Range<usize>) -> &[u8] {
    &content[range.start.min(content.len())..range.end.min(content.len())]
}

/// The decoder's own error.
#[track_caller]
pub fn fault<T>(result: io::Result<T>) -> huffpipe::Error {
    huffpipe::Error::from_io(&result.err().expect("an error")).expect("the decoder's").clone()
}

pub fn spaced(spacing: usize) -> Options {
    Options::default().restart(Some(spacing as u64))
}

pub fn packed(content: &[u8], options: &Options) -> Vec<u8> {
    huffpipe::compress(content, options).unwrap()
}

/// With a flush after each line, which gives blocks that do not state their lengths.
pub fn packed_by_line(content: &[u8], options: &Options) -> Vec<u8> {
    let mut encoder = huffpipe::write::Encoder::with_options(Vec::new(), options.clone());
    for line in content.split_inclusive(|&byte| byte == b'\n') {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

/// Text and noise in turn, which compress to about two thirds.
pub fn mixed(seed: u64, len: usize) -> Vec<u8> {
    let pieces = (seed << 32..).flat_map(|seed| [log(seed, 20_000), noise(seed, 30_000)]);
    pieces.flatten().take(len).collect()
}

pub fn frames(stream: &[u8]) -> Vec<Frame> {
    Frames::new(stream).map(Result::unwrap).collect()
}

pub fn span(frame: &Frame) -> Range<usize> {
    frame.offset as usize..(frame.offset + frame.size) as usize
}

pub fn indexes(stream: &[u8]) -> Vec<Range<usize>> {
    let is_metadata = |frame: &&Frame| matches!(frame.kind, Kind::Metadata { .. });
    frames(stream).iter().filter(is_metadata).map(span).collect()
}

/// The same stream as 1.0 wrote it.
pub fn without_index(stream: &[u8]) -> Vec<u8> {
    let mut stream = stream.to_vec();
    indexes(&stream).into_iter().rev().for_each(|index| drop(stream.drain(index)));
    stream
}

/// For each segment, its input with the header or restart point before it, and its content.
pub fn segments(stream: &[u8]) -> Vec<(Range<usize>, Range<usize>)> {
    let (mut segments, mut base, mut start) = (Vec::new(), 0, (0, 0));
    for frame in frames(stream) {
        let end = match frame.kind {
            Kind::Restart { length, .. } => (span(&frame).start, base + length as usize),
            Kind::Trailer { length, .. } => {
                base += length as usize;
                (span(&frame).end, base)
            }
            _ => continue,
        };
        segments.push((start.0..end.0, start.1..end.1));
        start = end;
    }
    segments
}
