//! Turns runs and residuals back into samples.

use super::super::count;
use super::guess::Guess;
use super::walk::Walk;
use super::{Prediction, RUNS};
use crate::symbols::Source;
use crate::{Damage, Predictor};

/// Shorter runs are not worth a copy.
const LONG_RUN: usize = 12;

#[inline(never)]
pub(super) fn block<const CHANNELS: usize, const IS_LOSSY: bool>(
    setup: Prediction,
    source: &mut impl Source,
    data: &mut [u8],
    start: usize,
) -> Result<(), Damage> {
    match setup.predictor {
        // The usual predictor gets a loop of its own, in which it is a constant.
        predictor @ Predictor::Median if !IS_LOSSY => samples(
            Walk::<CHANNELS, false>::new(Prediction { predictor, ..setup }, data, start),
            source,
            data,
        ),
        _ => samples(Walk::<CHANNELS, IS_LOSSY>::new(setup, data, start), source, data),
    }
}

#[inline(always)]
fn samples<const CHANNELS: usize, const IS_LOSSY: bool>(
    mut walk: Walk<CHANNELS, IS_LOSSY>,
    source: &mut impl Source,
    data: &mut [u8],
) -> Result<(), Damage> {
    while walk.at < data.len() {
        if walk.channel == 0 {
            let mut guess = walk.guess(|at| data.get(at).copied());
            if walk.is_flat(&guess) {
                let end = walk.at + count::get(source, RUNS, data.len() - walk.at)?;
                if end - walk.at >= LONG_RUN && walk.repeats_above(data) {
                    walk.copy_above(data, end);
                    guess = walk.guess(|at| data.get(at).copied());
                }
                for at in walk.at..end {
                    data[at] = walk.step(&guess, 0);
                    guess = walk.guess(|at| data.get(at).copied());
                }
            }
            sample(&mut walk, &guess, source, data);
        }
        // Unrolled, this makes each channel a constant.
        for channel in 1..CHANNELS {
            if usize::from(walk.channel) == channel {
                let guess = walk.guess(|at| data.get(at).copied());
                sample(&mut walk, &guess, source, data);
            }
        }
    }
    Ok(())
}

/// Decodes the sample in hand, unless the block has ended.
#[inline(always)]
fn sample<const CHANNELS: usize, const IS_LOSSY: bool>(
    walk: &mut Walk<CHANNELS, IS_LOSSY>,
    guess: &Guess,
    source: &mut impl Source,
    data: &mut [u8],
) {
    if let Some(slot) = data.get_mut(walk.at) {
        *slot = walk.step(guess, source.symbol(walk.context(guess).into()) as i8);
    }
}
