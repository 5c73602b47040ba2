//! The `image` model: each sample is predicted from its neighbours, and the residual coded in a
//! context that says how busy the neighbourhood is.
//!
//! Neighbours are found by their distance alone, so that a row's first pixel has the last one of the
//! row before to its left. That costs a few bits a row; in return a block may begin and end anywhere,
//! and no memory depends on the width.

mod decode;
mod encode;
mod guess;
mod walk;

use alloc::vec::Vec;

use super::raster::Raster;
use super::{Content, Decode, Encode, Request, Room, Setup};
use crate::symbols::{Sink, Source};
use crate::{Damage, Predictor};

const RUNS: usize = 0;

/// By their numbers in the parameters.
const PREDICTORS: [Predictor; 5] =
    [Predictor::Median, Predictor::Left, Predictor::Above, Predictor::AboveLeft, Predictor::Plane];

/// The greatest tolerance.
pub(crate) const MAX_NEAR: u8 = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Prediction {
    pub(crate) raster: Raster,
    /// The channel of the block's first sample.
    pub(crate) phase: u8,
    pub(crate) predictor: Predictor,
    /// How far a sample may be off.
    pub(crate) near: u8,
}

impl Prediction {
    /// Without loss, for a block that begins with the channel `phase`.
    pub(crate) fn exact(raster: Raster, phase: u8, predictor: Predictor) -> Self {
        Self { raster: Raster { max: u8::MAX, ..raster }, phase, predictor, near: 0 }
    }
}

impl Setup for Prediction {
    fn parse(parameters: &[u8]) -> Option<Self> {
        let (raster, &[phase, predictor, near @ 0..=MAX_NEAR]) = Raster::parse(parameters)? else {
            return None;
        };
        let predictor = *PREDICTORS.get(usize::from(predictor))?;
        let is_valid = phase < raster.channels && (near > 0 || raster.max == u8::MAX);
        is_valid.then_some(Self { raster, phase, predictor, near })
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        let [a, b, c, d, e] = self.raster.parameters();
        let predictor = PREDICTORS.iter().take_while(|&&other| other != self.predictor).count();
        [a, b, c, d, e, self.phase, predictor as u8, self.near]
    }

    fn contexts(self) -> usize {
        1 + usize::from(guess::CONTEXTS_PER_CHANNEL * self.raster.channels)
    }

    fn is_lossy(self) -> bool {
        self.near > 0
    }
}

impl Encode for Prediction {
    type State = ();

    fn choose((): &mut (), _: Request<'_>) -> Option<Self> {
        // Whoever cuts an image into blocks knows their parameters.
        None
    }

    fn encode(
        self,
        (): &mut (),
        content: Content<'_>,
        rebuilt: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        match (self.raster.channels, self.near) {
            (1, 0) => encode::lossless::<1>(self, content, sink),
            (1, _) => encode::lossy::<1>(self, content, rebuilt, sink),
            (_, 0) => encode::lossless::<3>(self, content, sink),
            (_, _) => encode::lossy::<3>(self, content, rebuilt, sink),
        }
    }
}

impl Decode for Prediction {
    type State = ();

    fn decode(
        self,
        (): &mut (),
        source: &mut impl Source,
        room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        let Room { data, start, .. } = room;
        match (self.raster.channels, self.near) {
            (1, 0) => decode::block::<1, false>(self, source, data, start)?,
            (1, _) => decode::block::<1, true>(self, source, data, start)?,
            (_, 0) => decode::block::<3, false>(self, source, data, start)?,
            (_, _) => decode::block::<3, true>(self, source, data, start)?,
        }
        Ok(data.len() - start)
    }
}
