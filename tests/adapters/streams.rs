//! Streams to feed to decoders, and the judge of what encoders make.

use huffpipe::{Check, Error, Model, Options, raw, read};

use crate::common::log;
use crate::peers::{Pipe, available};

/// Options that take different paths through the adapters: with and without a window, block checks
/// and restart points.
pub fn varied_options() -> [Options; 3] {
    [
        Options::default().restart(Some(1024)),
        Options::link().check(Check::End),
        Options::link().model(Model::None),
    ]
}

/// A stream of messages, which every decoder can deliver one by one.
pub struct Sample {
    pub stream: Vec<u8>,
    pub content: Vec<u8>,
    /// After each message, the lengths of the stream and the content.
    pub ends: Vec<(usize, usize)>,
}

impl Sample {
    pub fn new(options: &Options, messages: &[impl AsRef<[u8]>]) -> Self {
        let mut encoder = raw::Encoder::with_options(options.clone());
        let (mut stream, mut content, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        let mut take_output = |encoder: &mut raw::Encoder| {
            stream.extend_from_slice(encoder.output());
            encoder.consume(usize::MAX);
            stream.len()
        };
        for message in messages {
            let mut rest = message.as_ref();
            content.extend_from_slice(rest);
            while !rest.is_empty() {
                rest = &rest[encoder.push(rest).unwrap()..];
                take_output(&mut encoder);
            }
            encoder.end_message().unwrap();
            ends.push((take_output(&mut encoder), content.len()));
        }
        encoder.finish().unwrap();
        take_output(&mut encoder);
        Self { stream, content, ends }
    }

    /// Four short messages of one checked block each.
    pub fn short() -> Self {
        Self::new(&Options::link(), &[log(1, 90), log(2, 1), log(3, 150), log(4, 40)])
    }

    /// The content of the messages that lie wholly within the first `len` bytes of the stream.
    pub fn content_within(&self, len: usize) -> &[u8] {
        let last = self.ends.iter().rfind(|&&(end, _)| end <= len);
        &self.content[..last.map_or(0, |&(_, content_end)| content_end)]
    }
}

/// What a peer can decode that has received `wire` so far.
pub fn decodable(wire: &[u8]) -> Vec<u8> {
    available(&mut read::Decoder::new(Pipe::open(wire)))
}

pub fn is_cut_short(wire: &[u8]) -> bool {
    matches!(huffpipe::decompress(wire), Err(Error::Truncated { .. }))
}

/// The library's error in a result that must hold one.
#[track_caller]
pub fn fault<T>(result: std::io::Result<T>) -> Error {
    let error = result.err().expect("an error");
    Error::from_io(&error).unwrap_or_else(|| panic!("a foreign error: {error}")).clone()
}

/// A valid header that asks for a window of `2^log` bytes.
pub fn header_with_window(log: u8) -> Vec<u8> {
    let mut header = Sample::short().stream[..8].to_vec();
    header[6] = log;
    let checksum = crc32fast::hash(&header).to_le_bytes();
    [&header, &checksum[..2]].concat()
}
