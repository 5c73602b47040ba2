//! Turns samples into runs and residuals.

use alloc::vec::Vec;
use core::ops::Range;

use fearless_simd::dispatch;

use super::super::{Content, count};
use super::guess::{self, Neighbours};
use super::walk::Walk;
use super::{Prediction, RUNS};
use crate::symbols::Sink;
use crate::{Predictor, simd};

/// The samples that are analysed together: whole vectors, and whole pixels.
const BATCH: usize = 384;
/// Added to a context where a run may begin.
const FLAT: u8 = 0x80;

#[inline(never)]
pub(super) fn lossy<const CHANNELS: usize>(
    setup: Prediction,
    content: Content<'_>,
    rebuilt: &mut Vec<u8>,
    sink: &mut impl Sink,
) {
    let Content { data, start, .. } = content;
    let (mut walk, mut writer) =
        (Walk::<CHANNELS, true>::new(setup, data, start), Writer::new(sink));
    rebuilt.clear();
    for &sample in content.block() {
        let guess = walk.guess(|at| match at.checked_sub(start) {
            Some(index) => rebuilt.get(index).copied(),
            None => data.get(at).copied(),
        });
        let residual = walk.residual(&guess, sample);
        writer.put(walk.context(&guess), walk.is_flat(&guess), residual);
        rebuilt.push(walk.step(&guess, residual));
    }
    writer.end_run();
}

/// Here every neighbour is known in advance, so all but the ends of a block go in batches.
#[inline(never)]
pub(super) fn lossless<const CHANNELS: usize>(
    setup: Prediction,
    content: Content<'_>,
    sink: &mut impl Sink,
) {
    let Content { data, start, .. } = content;
    let first = match setup.predictor {
        Predictor::Median => Walk::<CHANNELS, false>::second_row(setup).clamp(start, data.len()),
        _ => data.len(),
    };
    let end = data.len() - (data.len() - first) % BATCH;
    let mut writer = Writer::new(sink);
    let (phase, last) = one_by_one::<CHANNELS>(setup, data, start..first, 0, &mut writer);
    let setup = Prediction { phase, ..setup };
    let mut batch = Batch { contexts: [0; BATCH], residuals: [last; BATCH + 1] };
    for at in (first..end).step_by(BATCH) {
        batch.analyse::<CHANNELS>(setup, data, at);
        for (&context, &residual) in batch.contexts.iter().zip(&batch.residuals[1..]) {
            writer.put(context & !FLAT, context >= FLAT, residual);
        }
    }
    one_by_one::<CHANNELS>(setup, data, end..data.len(), batch.residuals[BATCH], &mut writer);
    writer.end_run();
}

/// Codes the samples in `range`, after one with the residual `last`. Returns the channel that follows
/// them and their last residual.
fn one_by_one<const CHANNELS: usize>(
    setup: Prediction,
    data: &[u8],
    range: Range<usize>,
    last: i8,
    writer: &mut Writer<'_, impl Sink>,
) -> (u8, i8) {
    let mut walk = Walk::<CHANNELS, false>::new(setup, data, range.start);
    walk.last = last;
    for &sample in &data[range] {
        let guess = walk.guess(|at| data.get(at).copied());
        let residual = walk.residual(&guess, sample);
        writer.put(walk.context(&guess), walk.is_flat(&guess), residual);
        walk.step(&guess, residual);
    }
    (walk.channel, walk.last)
}

struct Batch {
    contexts: [u8; BATCH],
    /// That of the sample before the batch comes first.
    residuals: [i8; BATCH + 1],
}

impl Batch {
    /// Moves on to the samples from `at` on, which have all their neighbours.
    #[inline(never)]
    fn analyse<const CHANNELS: usize>(&mut self, setup: Prediction, data: &[u8], at: usize) {
        dispatch!(simd::level(), _ => self.analyse_inline::<CHANNELS>(setup, data, at));
    }

    #[inline(always)]
    fn analyse_inline<const CHANNELS: usize>(&mut self, setup: Prediction, data: &[u8], at: usize) {
        const PIXELS: [[u8; 3]; BATCH / 3 + 1] = [[0, 1, 2]; BATCH / 3 + 1];
        let channels = &PIXELS.as_flattened()[setup.phase.into()..][..BATCH];
        let stride = setup.raster.stride();
        // Each row of neighbours begins a sample early, with the base of its first.
        let row = |distance: usize| &data[at - distance - 1..][..BATCH + 1];
        let rows =
            [row(0), row(CHANNELS), row(stride), row(stride + CHANNELS), row(stride - CHANNELS)];

        self.residuals[0] = self.residuals[BATCH];
        let mut gradients = [0; BATCH];
        for index in 0..BATCH {
            let channel = if CHANNELS == 1 { 0 } else { channels[index] };
            let base = |row: &[u8]| i32::from(row[index] * u8::from(channel > 0));
            let value = |row: &[u8]| i32::from(row[index + 1]) - base(row);
            let (left, above, above_left, above_right) =
                (value(rows[1]), value(rows[2]), value(rows[3]), value(rows[4]));
            let guess = Neighbours { left, above, above_left, above_right, base: base(rows[0]) }
                .guess(Predictor::Median, channel);
            let error = i32::from(rows[0][index + 1]) - guess.prediction;
            let is_flat = (guess.gradient == 0) & (channel == 0);
            self.residuals[index + 1] = guess.oriented(error) as i8;
            self.contexts[index] = guess.calm_context + FLAT * u8::from(is_flat);
            gradients[index] = guess.gradient;
        }
        for (context, (gradient, last)) in
            self.contexts.iter_mut().zip(gradients.iter().zip(&self.residuals))
        {
            *context += 2 * guess::class_by_comparing(guess::activity(*gradient, *last));
        }
    }
}

/// Gathers residuals of 0 into runs.
struct Writer<'a, S> {
    sink: &'a mut S,
    /// The length of the run under way.
    run: Option<usize>,
}

impl<'a, S: Sink> Writer<'a, S> {
    fn new(sink: &'a mut S) -> Self {
        Self { sink, run: None }
    }

    #[inline(always)]
    fn put(&mut self, context: u8, is_flat: bool, residual: i8) {
        if is_flat || self.run.is_some() {
            let len = self.run.get_or_insert(0);
            if residual == 0 {
                *len += 1;
                return;
            }
            self.end_run();
        }
        self.sink.symbol(context.into(), residual as u8);
    }

    #[inline(always)]
    fn end_run(&mut self) {
        if let Some(len) = self.run.take() {
            count::put(self.sink, RUNS, len);
        }
    }
}
