//! What both ends know about a sample before it is coded. The arithmetic has no branches, so that it
//! serves one sample at a time and whole vectors alike.

use crate::Predictor;

/// Activity is classed by its bit length, up to this.
const TOP_CLASS: u8 = 7;
/// Each class has a context for neighbourhoods that lean to one side of the prediction, and one for
/// those that do not.
pub(super) const CONTEXTS_PER_CHANNEL: u8 = 2 * (TOP_CLASS + 1);

/// The neighbours of a sample in its own channel. For green they are differences from red, and for
/// blue from green.
pub(super) struct Neighbours {
    pub(super) left: i32,
    pub(super) above: i32,
    pub(super) above_left: i32,
    pub(super) above_right: i32,
    /// What the sample itself is a difference from.
    pub(super) base: i32,
}

pub(super) struct Guess {
    pub(super) prediction: i32,
    /// All ones where the residual is coded negated, so that opposite slopes share their statistics.
    flip: i32,
    pub(super) gradient: i32,
    /// The context, if the activity were of class 0.
    pub(super) calm_context: u8,
}

impl Neighbours {
    #[inline(always)]
    pub(super) fn guess(self, predictor: Predictor, channel: u8) -> Guess {
        let Self { left, above, above_left, above_right, base } = self;
        let plane = left + above - above_left;
        let predicted = match predictor {
            Predictor::Median => plane.max(left.min(above)).min(left.max(above)),
            Predictor::Left => left,
            Predictor::Above => above,
            Predictor::AboveLeft => above_left,
            Predictor::Plane => plane,
        };
        let gradient =
            (above_right - above).abs() + (above - above_left).abs() + (above_left - left).abs();
        let lean = left + above_right - 2 * predicted;
        Guess {
            prediction: (base + predicted).clamp(0, u8::MAX.into()),
            flip: lean >> 31,
            gradient,
            calm_context: 1 + CONTEXTS_PER_CHANNEL * channel + u8::from(2 * lean.abs() > gradient),
        }
    }
}

impl Guess {
    /// Turns a difference from the prediction into the direction that is coded, or back.
    #[inline(always)]
    pub(super) fn oriented(&self, difference: i32) -> i32 {
        (difference ^ self.flip) - self.flip
    }
}

/// How busy a neighbourhood is, given the residual of the sample before.
#[inline(always)]
pub(super) fn activity(gradient: i32, last: i8) -> u32 {
    (gradient + 2 * i32::from(last).abs()) as u32
}

#[inline(always)]
pub(super) fn class(activity: u32) -> u8 {
    (2 * activity + 1).ilog2().min(TOP_CLASS.into()) as u8
}

/// The same as [`class`], for vectors, of which few can count leading zeros.
#[inline(always)]
pub(super) fn class_by_comparing(activity: u32) -> u8 {
    let activity = activity.min(u8::MAX.into()) as u8;
    (0..TOP_CLASS).map(|bit| u8::from(activity >= 1 << bit)).sum()
}
