//! The two ends of a link, for huffpipe and its peers, each through its leanest interface.

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};
use huffpipe::raw::{Decoder, Encoder, Status};
use huffpipe::{Limits, Options};
use zstd::zstd_safe::zstd_sys::ZSTD_EndDirective::{ZSTD_e_end, ZSTD_e_flush};
use zstd::zstd_safe::{CCtx, CParameter, DCtx, InBuffer, OutBuffer};

/// What ends each of deflate's flushes, and WebSocket leaves out.
const MARKER: [u8; 4] = [0, 0, 0xFF, 0xFF];

#[derive(Clone)]
pub enum Codec {
    Huffpipe(Options, Limits),
    Deflate {
        has_marker: bool,
    },
    /// Without a checksum, and with this dictionary unless it is empty.
    Zstd(Vec<CParameter>, Vec<u8>),
}

pub enum Sender {
    Huffpipe(Box<Encoder>),
    Deflate(Compress, bool),
    Zstd(CCtx<'static>),
}

pub enum Receiver {
    Huffpipe(Box<Decoder>),
    Deflate(Decompress, bool),
    Zstd(DCtx<'static>),
}

impl Codec {
    pub fn huffpipe(options: Options) -> Self {
        Self::Huffpipe(options, Limits::default())
    }

    pub fn zstd(level: i32) -> Self {
        Self::Zstd(vec![CParameter::CompressionLevel(level)], Vec::new())
    }

    pub fn sender(&self) -> Sender {
        match self {
            Self::Huffpipe(options, _) => {
                Sender::Huffpipe(Encoder::with_options(options.clone()).into())
            }
            Self::Deflate { has_marker } => {
                Sender::Deflate(Compress::new(Compression::new(6), false), *has_marker)
            }
            Self::Zstd(parameters, dictionary) => {
                let mut context = CCtx::create();
                for &parameter in parameters {
                    context.set_parameter(parameter).expect("a valid parameter");
                }
                context.load_dictionary(dictionary).expect("a valid dictionary");
                Sender::Zstd(context)
            }
        }
    }

    pub fn receiver(&self) -> Receiver {
        match self {
            Self::Huffpipe(_, limits) => {
                Receiver::Huffpipe(Decoder::with_limits(limits.clone()).into())
            }
            Self::Deflate { has_marker } => Receiver::Deflate(Decompress::new(false), *has_marker),
            Self::Zstd(_, dictionary) => {
                let mut context = DCtx::create();
                context.load_dictionary(dictionary).expect("a valid dictionary");
                Receiver::Zstd(context)
            }
        }
    }
}

impl Sender {
    /// Writes all that the peer needs to decode `message`, and returns its length. `is_last` ends the
    /// stream too, and the next message begins another.
    pub fn send(&mut self, mut message: &[u8], is_last: bool, wire: &mut [u8]) -> usize {
        match self {
            Self::Huffpipe(encoder) => {
                let mut len = 0;
                while !message.is_empty() {
                    message = &message[encoder.push(message).expect("valid options")..];
                    if message.is_empty() {
                        if is_last { encoder.finish() } else { encoder.flush() }
                            .expect("valid options");
                    }
                    let output = encoder.output();
                    wire[len..len + output.len()].copy_from_slice(output);
                    len += output.len();
                    encoder.consume(usize::MAX);
                }
                if is_last {
                    encoder.reset();
                }
                len
            }
            Self::Deflate(compress, has_marker) => {
                let before = compress.total_out();
                compress.compress(message, wire, FlushCompress::Sync).expect("room for it");
                let len = (compress.total_out() - before) as usize;
                if is_last {
                    compress.reset();
                }
                len - if *has_marker { 0 } else { MARKER.len() }
            }
            Self::Zstd(context) => {
                let (mut input, mut output) = (InBuffer::around(message), OutBuffer::around(wire));
                let ending = if is_last { ZSTD_e_end } else { ZSTD_e_flush };
                while context.compress_stream2(&mut output, &mut input, ending).expect("room") > 0 {
                }
                output.pos()
            }
        }
    }
}

impl Receiver {
    /// Decodes what one `send` wrote to the front of `out`, and returns its length.
    pub fn receive(&mut self, mut wire: &[u8], is_last: bool, out: &mut [u8]) -> usize {
        match self {
            Self::Huffpipe(decoder) => {
                let mut len = 0;
                while !wire.is_empty() {
                    wire = &wire[decoder.push(wire)..];
                    while !decoder.unread().is_empty() && decoder.decode() == Ok(Status::Decoded) {
                        let output = decoder.output();
                        out[len..len + output.len()].copy_from_slice(output);
                        len += output.len();
                        decoder.consume(usize::MAX);
                    }
                }
                len
            }
            Self::Deflate(decompress, has_marker) => {
                let before = decompress.total_out();
                decompress.decompress(wire, out, FlushDecompress::Sync).expect("a valid stream");
                let len = (decompress.total_out() - before) as usize;
                if !*has_marker {
                    decompress
                        .decompress(&MARKER, &mut out[len..], FlushDecompress::Sync)
                        .expect("a marker");
                }
                let len = (decompress.total_out() - before) as usize;
                if is_last {
                    decompress.reset(false);
                }
                len
            }
            Self::Zstd(context) => {
                let (mut input, mut output) = (InBuffer::around(wire), OutBuffer::around(out));
                while input.pos() < wire.len() {
                    context.decompress_stream(&mut output, &mut input).expect("a valid stream");
                }
                output.pos()
            }
        }
    }
}
