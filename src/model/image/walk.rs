//! Goes through a block one sample at a time, as a decoder must.

use super::Prediction;
use super::guess::{self, Guess, Neighbours};
use crate::Predictor;

/// A position in a block of `CHANNELS` channels, with the samples around it.
pub(super) struct Walk<const CHANNELS: usize, const IS_LOSSY: bool> {
    setup: Prediction,
    pub(super) at: usize,
    pub(super) channel: u8,
    /// The residual of the sample before.
    pub(super) last: i8,
    /// The eight samples before this one, the latest lowest.
    behind: u64,
    /// The eight samples before the one above and to the right, likewise.
    overhead: u64,
}

impl<const CHANNELS: usize, const IS_LOSSY: bool> Walk<CHANNELS, IS_LOSSY> {
    /// Starts at `at` in `data`, whose samples before that are decoded ones.
    #[inline(always)]
    pub(super) fn new(setup: Prediction, data: &[u8], at: usize) -> Self {
        let before = |end: usize| {
            let samples = &data[end.saturating_sub(8)..end];
            samples.iter().fold(0, |word, &sample| word << 8 | u64::from(sample))
        };
        let overhead = before((at + CHANNELS).saturating_sub(setup.raster.stride()));
        Self { setup, at, channel: setup.phase, last: 0, behind: before(at), overhead }
    }

    /// The first position that has all its neighbours in the row above. In a single column there is
    /// none: "above and to the right" would be the sample itself.
    #[inline(always)]
    pub(super) fn second_row(setup: Prediction) -> usize {
        match setup.raster.width {
            1 => usize::MAX,
            width => (width as usize + 1) * CHANNELS + 1,
        }
    }

    /// Must be called once for each sample. `decoded` looks up an earlier one, by a position that has
    /// wrapped if there is none.
    #[inline(always)]
    pub(super) fn guess(&mut self, decoded: impl Fn(usize) -> Option<u8>) -> Guess {
        let ahead = (self.at + CHANNELS).wrapping_sub(self.setup.raster.width as usize * CHANNELS);
        self.overhead = self.overhead << 8 | u64::from(decoded(ahead).unwrap_or(0));

        let channel = if CHANNELS == 1 { 0 } else { self.channel };
        let sample = |word: u64, index: usize| i32::from((word >> (8 * index)) as u8);
        let base = |word, index| if channel == 0 { 0 } else { sample(word, index) };
        let value = |word, index| sample(word, index) - base(word, index + 1);
        let left = value(self.behind, CHANNELS - 1);
        let [above_right, above, above_left] = match self.at >= Self::second_row(self.setup) {
            true => [0, CHANNELS, 2 * CHANNELS].map(|index| value(self.overhead, index)),
            false => [value(self.behind, 2 * CHANNELS - 1), left, left],
        };
        Neighbours { left, above, above_left, above_right, base: base(self.behind, 0) }
            .guess(self.setup.predictor, channel)
    }

    #[inline(always)]
    pub(super) fn context(&self, guess: &Guess) -> u8 {
        guess.calm_context + 2 * guess::class(guess::activity(guess.gradient, self.last))
    }

    /// Whether a run of samples without residuals begins here, unless one is under way or just over.
    #[inline(always)]
    pub(super) fn is_flat(&self, guess: &Guess) -> bool {
        guess.gradient <= self.near() && (CHANNELS == 1 || self.channel == 0)
    }

    /// The residual that [`step`](Self::step) turns into `sample`, or a value near it.
    #[inline(always)]
    pub(super) fn residual(&self, guess: &Guess, sample: u8) -> i8 {
        let error = guess.oriented(i32::from(sample) - guess.prediction);
        ((error + self.near() * error.signum()) / (2 * self.near() + 1)) as i8
    }

    /// Moves on, and returns the decoded sample.
    #[inline(always)]
    pub(super) fn step(&mut self, guess: &Guess, residual: i8) -> u8 {
        let change = guess.oriented(i32::from(residual) * (2 * self.near() + 1));
        let sample = guess.prediction + change;
        let sample =
            if IS_LOSSY { sample.max(0).min(self.setup.raster.max.into()) } else { sample };
        self.at += 1;
        self.channel = if usize::from(self.channel) + 1 == CHANNELS { 0 } else { self.channel + 1 };
        self.last = residual;
        self.behind = self.behind << 8 | u64::from(sample as u8);
        sample as u8
    }

    /// Whether a run from this pixel on equals the row above. It does if the pixel before equals the
    /// one above it, since the median is then the sample above, for each sample in turn.
    #[inline(always)]
    pub(super) fn repeats_above(&self, data: &[u8]) -> bool {
        let pixel_before = |at: usize| &data[at - CHANNELS..at];
        !IS_LOSSY
            && self.setup.predictor == Predictor::Median
            && self.at >= Self::second_row(self.setup)
            && pixel_before(self.at) == pixel_before(self.at - self.setup.raster.stride())
    }

    /// Decodes such a run, which ends at `end`.
    #[inline(always)]
    pub(super) fn copy_above(&mut self, data: &mut [u8], end: usize) {
        let stride = self.setup.raster.stride();
        for at in (self.at..end).step_by(stride) {
            data.copy_within(at - stride..at.min(end - stride), at);
        }
        let phase = ((end - self.at) % CHANNELS) as u8;
        *self = Self::new(Prediction { phase, ..self.setup }, data, end);
    }

    #[inline(always)]
    fn near(&self) -> i32 {
        if IS_LOSSY { self.setup.near.into() } else { 0 }
    }
}
