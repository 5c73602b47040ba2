//! One method, timed and round-tripped on one input.

use std::time::{Duration, Instant};

use huffpipe::inspect::{Frames, Kind};
use huffpipe::raw::{self, Status};
use huffpipe::{Dictionary, Error, Limits, Model, Options};

use super::candidates::Candidate;
use crate::args::values::with;
use crate::split;

/// Quick work is repeated for this long, and its best time counts.
const TIMING: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub struct Trial {
    pub flags: String,
    pub size: usize,
    /// In MB of content per second.
    pub encode_speed: f64,
    pub decode_speed: f64,
    /// `None` for a lossless method.
    pub loss: Option<Loss>,
}

#[derive(Clone, Copy, Debug)]
pub struct Loss {
    /// In dB; infinite if nothing changed.
    pub psnr: f64,
    pub max_error: u8,
}

/// `None` if the candidate does not apply.
pub fn run(
    candidate: &Candidate,
    content: &[u8],
    dictionary: Option<&Dictionary>,
) -> Result<Option<Trial>, String> {
    let Candidate { flags, options, tolerance, needs_image, framing } = candidate;
    let options = &with(options.clone(), dictionary.cloned(), Options::dictionary);
    // Any window will do, since the stream is our own.
    let limits =
        with(Limits::default().max_window(u64::MAX), dictionary.cloned(), Limits::dictionary);
    let (stream, encode_time) =
        timed(|| split::compress(content, options, *framing)).map_err(|error| error.to_string())?;
    if *needs_image && !has_image(&stream) {
        return Ok(None);
    }
    let broken = format!("`huffpipe {flags}` does not give the content back, which is a bug");
    let (decoded, decode_time) =
        timed(|| decompress(&stream, &limits)).map_err(|error| format!("{broken}: {error}"))?;
    let loss = Loss::between(content, &decoded);
    if decoded.len() != content.len() || loss.max_error > *tolerance {
        return Err(broken);
    }
    let speed = |time: Duration| content.len() as f64 / 1e6 / time.as_secs_f64();
    Ok(Some(Trial {
        flags: flags.clone(),
        size: stream.len(),
        encode_speed: speed(encode_time),
        decode_speed: speed(decode_time),
        loss: (*tolerance > 0).then_some(loss),
    }))
}

fn decompress(mut stream: &[u8], limits: &Limits) -> Result<Vec<u8>, Error> {
    let mut decoder = raw::Decoder::with_limits(limits.clone());
    let mut content = Vec::new();
    loop {
        match decoder.decode()? {
            Status::Decoded => content.extend_from_slice(decoder.output()),
            Status::NeedsInput if stream.is_empty() => decoder.close(),
            Status::NeedsInput => stream = &stream[decoder.push(stream)..],
            _ => return Ok(content),
        }
        decoder.consume(usize::MAX);
    }
}

/// The `image` model leaves what is no image to another one.
fn has_image(stream: &[u8]) -> bool {
    let mut kinds = Frames::new(stream).flatten().map(|frame| frame.kind);
    kinds.any(|kind| matches!(kind, Kind::Block { method: Some((Model::Image, _)), .. }))
}

fn timed<T>(work: impl Fn() -> Result<T, Error>) -> Result<(T, Duration), Error> {
    let (first, mut best) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        let result = work()?;
        best = best.min(start.elapsed());
        if first.elapsed() >= TIMING {
            return Ok((result, best.max(Duration::from_nanos(1))));
        }
    }
}

impl Loss {
    fn between(content: &[u8], decoded: &[u8]) -> Self {
        let errors = content.iter().zip(decoded).map(|(&before, &after)| before.abs_diff(after));
        let squares: u64 = errors.clone().map(|error| u64::from(error).pow(2)).sum();
        let mean_square = squares as f64 / content.len() as f64;
        let psnr = 10.0 * (255.0 * 255.0 / mean_square).log10();
        Self { psnr, max_error: errors.max().unwrap_or(0) }
    }
}
