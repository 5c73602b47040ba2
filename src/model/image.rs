//! The `image` model: each sample is predicted from its neighbours, and the residual coded in a
//! context that says how busy the neighbourhood is.
//!
//! Neighbours are found by their distance alone, so that a row's first pixel has the last one of the
//! row before to its left. That costs a few bits a row; in return a block may begin and end anywhere,
//! and no memory depends on the width.

use alloc::vec::Vec;

use super::raster::Raster;
use super::{Content, count};
use crate::symbols::{Sink, Source};
use crate::{Damage, Predictor};

pub(crate) const MAX_NEAR: u8 = 127;

const RUNS: usize = 0;
/// Activity is classed by its bit length, up to this many classes.
const CLASSES: u32 = 8;
/// Each class has a context for neighbourhoods that lean to one side of the prediction, and one for
/// those that do not.
const CONTEXTS_PER_CHANNEL: usize = 2 * CLASSES as usize;

/// By their numbers in the parameters.
const PREDICTORS: [Predictor; 5] =
    [Predictor::Median, Predictor::Left, Predictor::Above, Predictor::AboveLeft, Predictor::Plane];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Setup {
    pub(crate) raster: Raster,
    /// The channel of the block's first sample.
    pub(crate) phase: u8,
    pub(crate) predictor: Predictor,
    /// How far a sample may be off.
    pub(crate) near: u8,
}

/// What both ends know about a sample before it is coded.
struct Guess {
    prediction: i32,
    /// -1 where the residual is coded negated, so that opposite slopes share their statistics.
    sign: i32,
    context: usize,
    /// Whether a run of samples without residuals begins here, unless one has just ended.
    is_flat: bool,
}

impl Setup {
    pub(super) fn parse(parameters: &[u8]) -> Option<Self> {
        let (raster, &[phase, predictor, near @ 0..=MAX_NEAR]) = Raster::parse(parameters)? else {
            return None;
        };
        let predictor = *PREDICTORS.get(usize::from(predictor))?;
        let is_valid = phase < raster.channels && (near > 0 || raster.max == u8::MAX);
        is_valid.then_some(Self { raster, phase, predictor, near })
    }

    pub(super) fn parameters(self) -> [u8; 8] {
        let [a, b, c, d, e] = self.raster.parameters();
        let predictor = PREDICTORS.iter().take_while(|&&other| other != self.predictor).count();
        [a, b, c, d, e, self.phase, predictor as u8, self.near]
    }

    pub(super) fn contexts(self) -> usize {
        1 + CONTEXTS_PER_CHANNEL * usize::from(self.raster.channels)
    }

    /// In a lossy mode, leaves what the block decodes to in `rebuilt`.
    pub(super) fn encode(self, content: Content<'_>, rebuilt: &mut Vec<u8>, sink: &mut impl Sink) {
        match (self.raster.channels, self.near) {
            (1, 0) => Walk::<1, false>::new(self, content.start).encode(content, rebuilt, sink),
            (1, _) => Walk::<1, true>::new(self, content.start).encode(content, rebuilt, sink),
            (_, 0) => Walk::<3, false>::new(self, content.start).encode(content, rebuilt, sink),
            (_, _) => Walk::<3, true>::new(self, content.start).encode(content, rebuilt, sink),
        }
    }

    pub(super) fn decode(
        self,
        source: &mut impl Source,
        data: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        match (self.raster.channels, self.near) {
            (1, 0) => Walk::<1, false>::new(self, start).decode(source, data),
            (1, _) => Walk::<1, true>::new(self, start).decode(source, data),
            (_, 0) => Walk::<3, false>::new(self, start).decode(source, data),
            (_, _) => Walk::<3, true>::new(self, start).decode(source, data),
        }
    }
}

/// A position in a block of `CHANNELS` channels.
struct Walk<const CHANNELS: usize, const IS_LOSSY: bool> {
    setup: Setup,
    /// The first position that has all its neighbours in the row above.
    second_row: usize,
    at: usize,
    channel: usize,
    /// The residual of the sample before.
    last: i32,
}

impl<const CHANNELS: usize, const IS_LOSSY: bool> Walk<CHANNELS, IS_LOSSY> {
    fn new(setup: Setup, start: usize) -> Self {
        // In a single column, "above right" would be the sample itself.
        let second_row = match setup.raster.width {
            1 => usize::MAX,
            _ => setup.raster.stride() + CHANNELS + 1,
        };
        Self { setup, second_row, at: start, channel: setup.phase.into(), last: 0 }
    }

    #[inline(never)]
    fn encode(mut self, content: Content<'_>, rebuilt: &mut Vec<u8>, sink: &mut impl Sink) {
        let Content { data, start, .. } = content;
        rebuilt.clear();
        let mut run = None;
        for &sample in content.block() {
            let guess = self.guess(|at| match at.checked_sub(start) {
                Some(index) if IS_LOSSY => rebuilt.get(index).copied(),
                _ => data.get(at).copied(),
            });
            let residual = self.residual(&guess, sample);
            if guess.is_flat {
                run.get_or_insert(0);
            }
            match &mut run {
                Some(len) if residual == 0 => *len += 1,
                _ => {
                    if let Some(len) = run.take() {
                        count::put(sink, RUNS, len);
                    }
                    sink.symbol(guess.context, residual as u8);
                }
            }
            let decoded = self.step(&guess, residual);
            if IS_LOSSY {
                rebuilt.push(decoded);
            }
        }
        if let Some(len) = run {
            count::put(sink, RUNS, len);
        }
    }

    #[inline(never)]
    fn decode(mut self, source: &mut impl Source, data: &mut [u8]) -> Result<(), Damage> {
        while self.at < data.len() {
            let mut guess = self.guess(|at| data.get(at).copied());
            if guess.is_flat {
                let len = count::get(source, RUNS, data.len() - self.at)?;
                for at in self.at..self.at + len {
                    data[at] = self.step(&self.guess(|at| data.get(at).copied()), 0);
                }
                if self.at == data.len() {
                    break;
                }
                guess = self.guess(|at| data.get(at).copied());
            }
            let at = self.at;
            data[at] = self.step(&guess, source.symbol(guess.context) as i8);
        }
        Ok(())
    }

    /// `decoded` gives the samples before this one, and `None` for a position that has wrapped.
    #[inline(always)]
    fn guess(&self, decoded: impl Fn(usize) -> Option<u8>) -> Guess {
        let channel = if CHANNELS == 1 { 0 } else { self.channel };
        let back = |distance| decoded(self.at.wrapping_sub(distance)).map_or(0, i32::from);
        // Green is predicted as its difference from red, and blue as its difference from green.
        let base = |distance: usize| if channel == 0 { 0 } else { back(distance + 1) };
        let value = |distance| back(distance) - base(distance);

        let (stride, left) = (self.setup.raster.width as usize * CHANNELS, value(CHANNELS));
        let (above, corner, ahead) = match self.at >= self.second_row {
            true => (value(stride), value(stride + CHANNELS), value(stride - CHANNELS)),
            false => (left, left, value(2 * CHANNELS)),
        };
        let plane = left + above - corner;
        let predicted = match self.setup.predictor {
            Predictor::Median => plane.max(left.min(above)).min(left.max(above)),
            Predictor::Left => left,
            Predictor::Above => above,
            Predictor::AboveLeft => corner,
            Predictor::Plane => plane,
        };
        let gradient = (ahead - above).abs() + (above - corner).abs() + (corner - left).abs();
        let lean = left + ahead - 2 * predicted;
        let activity = (gradient + 2 * self.last.abs()) as u32;
        let class = (2 * activity + 1).ilog2().min(CLASSES - 1) as usize;
        let leans = 2 * lean.abs() > gradient;
        let prediction = predicted + base(0);
        Guess {
            prediction: prediction.clamp(0, u8::MAX.into()),
            sign: lean >> 31 | 1,
            context: 1 + CONTEXTS_PER_CHANNEL * channel + 2 * class + usize::from(leans),
            is_flat: channel == 0 && gradient <= self.near(),
        }
    }

    #[inline(always)]
    fn near(&self) -> i32 {
        if IS_LOSSY { self.setup.near.into() } else { 0 }
    }

    /// The residual that [`step`](Self::step) turns into `sample`, or a value near it.
    #[inline(always)]
    fn residual(&self, guess: &Guess, sample: u8) -> i8 {
        let error = (i32::from(sample) - guess.prediction) * guess.sign;
        ((error + self.near() * error.signum()) / (2 * self.near() + 1)) as i8
    }

    /// Moves on, and returns the decoded sample.
    #[inline(always)]
    fn step(&mut self, guess: &Guess, residual: i8) -> u8 {
        self.at += 1;
        self.channel = if self.channel + 1 == CHANNELS { 0 } else { self.channel + 1 };
        self.last = residual.into();
        let sample = guess.prediction + self.last * guess.sign * (2 * self.near() + 1);
        (if IS_LOSSY { sample.max(0).min(self.setup.raster.max.into()) } else { sample }) as u8
    }
}
