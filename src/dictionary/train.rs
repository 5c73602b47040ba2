//! Chooses the samples of a dictionary and their order, and codes them as its stream:
//!
//! | Part | Teaches |
//! | --- | --- |
//! | Samples as they came, beyond the window | The coders' counts, and which bytes change. |
//! | Picked samples | Common content that the latest ones lack. |
//! | The latest samples | The present values, and which kind follows which. |
//!
//! Loading limits a dictionary's window, its content and its file. The first two follow from
//! [`MAX_HISTORY`] and [`LESSON_BYTES`]. The file's size depends on the samples and the options, so it
//! is measured against [`MAX_STREAM`]. Only tiny samples come near that: each is a block, whose
//! framing can be many times its content.

use alloc::vec::Vec;

use super::file::{self, MAX_STREAM};
use super::pool::Pool;
use super::{Dictionary, cover};
use crate::stream::{Encoder, parameters_for};
use crate::{Check, Error, Options};

/// Each segment copies the history, so more of it would slow short streams down.
const MAX_HISTORY: usize = 64 << 10;
/// Counts have settled after this much, and more only makes the file larger.
const LESSON_BYTES: usize = 128 << 10;
/// A longer sample is no message or small file, and is cut into pieces that are like one.
const MAX_SAMPLE: usize = 32 << 10;
const PIECE: usize = 2 << 10;

impl Dictionary {
    /// Learns from `samples`, each a message or a small file, for streams with these `options`.
    ///
    /// Give messages in the order in which they were sent. Any number will do, from one up: training
    /// keeps about a megabyte of them, and the same samples always give the same dictionary.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the options are invalid, lossy or for format 1, or if the samples
    /// hold no byte.
    pub fn train<S: AsRef<[u8]>>(
        samples: impl IntoIterator<Item = S>,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut training = Training::new(options)?;
        samples.into_iter().for_each(|sample| training.add(sample.as_ref()));
        Self::from_bytes(&file::wrap(&training.finish()?))
    }
}

struct Training {
    /// Those of the dictionary's own stream.
    options: Options,
    history: usize,
    max_sample: usize,
    pool: Pool,
}

impl Training {
    fn new(options: &Options) -> Result<Self, Error> {
        let options = options.for_training()?;
        let history = parameters_for(&options).window().min(MAX_HISTORY);
        let options = options.check(Check::End).restart(None);
        let options = options.window(history.max(1 << 10) as u64);
        let max_sample = parameters_for(&options).block_limit().min(MAX_SAMPLE);
        Ok(Self { options, history, max_sample, pool: Pool::default() })
    }

    fn add(&mut self, sample: &[u8]) {
        let piece = if sample.len() > self.max_sample { PIECE } else { self.max_sample };
        sample.chunks(piece).for_each(|piece| self.pool.add(piece));
    }

    /// The dictionary's stream.
    fn finish(self) -> Result<Vec<u8>, Error> {
        let samples = self.pool.samples();
        if samples.is_empty() {
            return Err(Error::InvalidOption {
                name: "samples",
                value: 0,
                expected: "at least one byte",
            });
        }
        let (earlier, latest) = split_tail(&samples, self.history / 2);
        let room = self.history.saturating_sub(latest.iter().map(|sample| sample.len()).sum());
        let picked = cover::pick(&samples, latest, room);
        let lesson = split_tail(earlier, LESSON_BYTES).1;

        // The later a sample stands, the more it matters, so the earlier ones make room. This ends,
        // since a single sample of `MAX_SAMPLE` bytes always fits.
        let mut chosen = [lesson, &picked, latest].concat();
        loop {
            match self.encode(&chosen)? {
                stream if stream.len() <= MAX_STREAM => return Ok(stream),
                _ => chosen = chosen.split_off(chosen.len().div_ceil(4)),
            }
        }
    }

    /// A stream with a flush after each of the `samples`.
    fn encode(&self, samples: &[&[u8]]) -> Result<Vec<u8>, Error> {
        let (mut encoder, mut stream) = (Encoder::with_options(self.options.clone()), Vec::new());
        for mut sample in samples.iter().copied() {
            while !sample.is_empty() {
                sample = &sample[encoder.push(sample)?..];
                encoder.flush()?;
                stream.extend_from_slice(encoder.output());
                encoder.consume(usize::MAX);
            }
        }
        encoder.finish()?;
        stream.extend_from_slice(encoder.output());
        Ok(stream)
    }
}

/// Splits off as many of the last samples as fit in `bytes`.
fn split_tail<'a, 'b>(
    samples: &'a [&'b [u8]],
    mut bytes: usize,
) -> (&'a [&'b [u8]], &'a [&'b [u8]]) {
    let mut start = samples.len();
    while let Some(left) =
        start.checked_sub(1).and_then(|last| bytes.checked_sub(samples[last].len()))
    {
        (start, bytes) = (start - 1, left);
    }
    samples.split_at(start)
}
