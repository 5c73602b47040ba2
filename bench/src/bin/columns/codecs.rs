//! huffpipe and its peers, each with its input and room for its output.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};

use huffpipe::Options;
use pco::data_types::Number;
use pco::standalone::{simple_compress, simple_decompress_into};
use pco::{ChunkConfig, DeltaSpec};

use crate::typed::{Type, Typed};

pub trait Codec {
    /// Returns the size.
    fn encode(&mut self) -> io::Result<usize>;

    fn decode(&mut self) -> io::Result<()>;

    fn is_restored(&self) -> bool;

    fn checked_size(&mut self) -> io::Result<usize> {
        let size = self.encode()?;
        self.decode()?;
        if self.is_restored() { Ok(size) } else { Err(io::Error::other("the content changed")) }
    }
}

struct Buffers<'a> {
    content: &'a [u8],
    stream: Vec<u8>,
    decoded: Vec<u8>,
}

impl<'a> Buffers<'a> {
    fn new(content: &'a [u8]) -> Self {
        Self { content, stream: Vec::new(), decoded: vec![0; content.len()] }
    }
}

/// Reads all that `decoder` has, which must fill `out`.
fn fill(out: &mut [u8], mut decoder: impl Read) -> io::Result<()> {
    decoder.read_exact(out)?;
    if decoder.read(&mut [0])? == 0 { Ok(()) } else { Err(io::Error::other("too much content")) }
}

pub struct Huffpipe<'a>(Buffers<'a>, Options);

impl<'a> Huffpipe<'a> {
    pub fn new(content: &'a [u8], format: u8) -> Self {
        Self(Buffers::new(content), Options::default().format(format))
    }
}

impl Codec for Huffpipe<'_> {
    fn encode(&mut self) -> io::Result<usize> {
        let Self(Buffers { content, stream, .. }, options) = self;
        stream.clear();
        let mut encoder = huffpipe::write::Encoder::with_options(stream, options.clone());
        encoder.write_all(content)?;
        Ok(encoder.finish()?.len())
    }

    fn decode(&mut self) -> io::Result<()> {
        fill(&mut self.0.decoded, huffpipe::read::Decoder::new(&self.0.stream[..]))
    }

    fn is_restored(&self) -> bool {
        self.0.decoded == self.0.content
    }
}

/// At level 3, with its checksum on.
pub struct Zstd<'a>(Buffers<'a>);

impl<'a> Zstd<'a> {
    pub fn new(content: &'a [u8]) -> Self {
        Self(Buffers::new(content))
    }
}

impl Codec for Zstd<'_> {
    fn encode(&mut self) -> io::Result<usize> {
        self.0.stream.clear();
        let mut encoder = zstd::Encoder::new(&mut self.0.stream, 3)?;
        encoder.include_checksum(true)?;
        encoder.write_all(self.0.content)?;
        Ok(encoder.finish()?.len())
    }

    fn decode(&mut self) -> io::Result<()> {
        fill(&mut self.0.decoded, zstd::Decoder::with_buffer(&self.0.stream[..])?)
    }

    fn is_restored(&self) -> bool {
        self.0.decoded == self.0.content
    }
}

/// Each field as an array of its own type. Cutting the rows into those is not timed.
pub struct Pco(Vec<Box<dyn Codec>>);

impl Pco {
    pub fn usual(typed: &Typed<'_>) -> Self {
        Self::new(typed, &[ChunkConfig::default()])
    }

    /// The highest level, and for each field the best of the predictions that it does not try itself.
    pub fn best(typed: &Typed<'_>) -> Self {
        let deltas = [DeltaSpec::Auto, DeltaSpec::TryConv1(6), DeltaSpec::TryConv1(32)];
        let highest = ChunkConfig::default().with_compression_level(12);
        Self::new(typed, &deltas.map(|delta| highest.clone().with_delta_spec(delta)))
    }

    fn new(typed: &Typed<'_>, configs: &[ChunkConfig]) -> Self {
        let arrays = typed.fields.iter().scan(0, |next, &field| {
            let offset = std::mem::replace(next, *next + field.size());
            let all = typed.rows.chunks_exact(typed.row()).map(|row| &row[offset..]);
            Some(match field {
                Type::U8 => Array::of(all, u8::from_le_bytes, configs),
                Type::I8 => Array::of(all, i8::from_le_bytes, configs),
                Type::U16 => Array::of(all, u16::from_le_bytes, configs),
                Type::I16 => Array::of(all, i16::from_le_bytes, configs),
                Type::I24 => {
                    Array::of(all, |[a, b, c]| i32::from_le_bytes([0, a, b, c]) >> 8, configs)
                }
                Type::I32 => Array::of(all, i32::from_le_bytes, configs),
                Type::I64 => Array::of(all, i64::from_le_bytes, configs),
                Type::F32 => Array::of(all, f32::from_le_bytes, configs),
                Type::F64 => Array::of(all, f64::from_le_bytes, configs),
            })
        });
        Self(arrays.collect())
    }
}

impl Codec for Pco {
    fn encode(&mut self) -> io::Result<usize> {
        self.0.iter_mut().map(|array| array.encode()).sum()
    }

    fn decode(&mut self) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|array| array.decode())
    }

    fn is_restored(&self) -> bool {
        self.0.iter().all(|array| array.is_restored())
    }
}

struct Array<T> {
    numbers: Vec<T>,
    /// The one that gives the smallest stream counts. Not all take every type.
    configs: Vec<ChunkConfig>,
    stream: Vec<u8>,
    decoded: Vec<T>,
}

impl<T: Number> Array<T> {
    fn of<'a, const SIZE: usize>(
        places: impl Iterator<Item = &'a [u8]>,
        read: fn([u8; SIZE]) -> T,
        configs: &[ChunkConfig],
    ) -> Box<dyn Codec> {
        let numbers = Vec::from_iter(places.flat_map(<[u8]>::first_chunk).copied().map(read));
        let configs = configs.iter().map(|config| config.clone().with_enable_8_bit(true)).collect();
        let decoded = vec![read([0; SIZE]); numbers.len()];
        Box::new(Self { numbers, configs, stream: Vec::new(), decoded })
    }
}

impl<T: Number> Codec for Array<T> {
    fn encode(&mut self) -> io::Result<usize> {
        let streams = self.configs.iter().flat_map(|config| simple_compress(&self.numbers, config));
        self.stream = streams.min_by_key(Vec::len).ok_or_else(|| io::Error::other("pco failed"))?;
        Ok(self.stream.len())
    }

    fn decode(&mut self) -> io::Result<()> {
        simple_decompress_into(&self.stream, &mut self.decoded).map(drop).map_err(io::Error::other)
    }

    fn is_restored(&self) -> bool {
        let bits = |number: &T| number.to_latent_ordered();
        self.decoded.iter().map(bits).eq(self.numbers.iter().map(bits))
    }
}

/// The `flac` command between two pipes, so its times include starting it.
pub struct Flac<'a>(Buffers<'a>, String);

impl<'a> Flac<'a> {
    /// `None` unless `typed` is sound.
    pub fn usual(typed: &Typed<'a>) -> Option<Self> {
        Self::new(typed, "-5")
    }

    pub fn best(typed: &Typed<'a>) -> Option<Self> {
        Self::new(typed, "-8 --lax -l 32 -p")
    }

    fn new(typed: &Typed<'a>, effort: &str) -> Option<Self> {
        let (channels, bits) = (typed.fields.len(), 8 * typed.fields[0].size());
        let (rate, len) = (typed.sample_rate?, typed.rows.len());
        let flags = format!(
            "{effort} --no-padding --no-seektable --channels={channels} --bps={bits} \
             --sample-rate={rate} --input-size={len}"
        );
        Some(Self(Buffers::new(typed.rows), flags))
    }
}

impl Codec for Flac<'_> {
    fn encode(&mut self) -> io::Result<usize> {
        run_flac(&self.1, self.0.content, &mut self.0.stream)
    }

    fn decode(&mut self) -> io::Result<()> {
        run_flac("-d", &self.0.stream, &mut self.0.decoded).map(drop)
    }

    fn is_restored(&self) -> bool {
        self.0.decoded == self.0.content
    }
}

fn run_flac(flags: &str, input: &[u8], out: &mut Vec<u8>) -> io::Result<usize> {
    const RAW_PIPES: &str =
        "--totally-silent --force-raw-format --endian=little --sign=signed -c -";
    let mut child = Command::new("flac")
        .args(flags.split(' ').chain(RAW_PIPES.split(' ')))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .map_err(|error| io::Error::other(format!("flac: {error}")))?;
    let (mut stdin, mut stdout) = child.stdin.take().zip(child.stdout.take()).expect("both piped");
    out.clear();
    let len = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        stdout.read_to_end(out)
    })?;
    if child.wait()?.success() { Ok(len) } else { Err(io::Error::other("flac failed")) }
}
