//! Keeps a lossy mode from costing more than no loss would.
//!
//! A cosine transform suits photographs. On maps, diagrams and text, whose edges it spreads over
//! many coefficients, `image` or `match` is exact and several times smaller.

use super::estimate::{matched_size, predicted_size};
use crate::Predictor;
use crate::coder::{self, Budget};
use crate::model::raster::Raster;
use crate::model::{Spec, image};
use crate::raw::coding::Coding;
use crate::raw::encoding::block::{BlockCoder, Coded};
use crate::raw::encoding::choice::match_for;
use crate::raw::encoding::contest::Entry;

/// `near` is `image` with smaller residuals, so it loses only on pictures that are nearly all flat:
/// those whose guess is below one part in this many. Photographs are at a fourteenth or above.
const FLAT_RATIO: usize = 20;

/// Codes a block of pixels with `wanted`, unless an exact model does it in no more bytes. The result
/// ends up in `coded`, and the coder keeps what it learnt from that alone.
pub(in crate::raw::encoding) fn code_smallest(
    wanted: Spec,
    Entry { options, coder, budget, .. }: Entry<'_>,
    block: &mut BlockCoder<'_>,
    (coded, rival): (&mut Coded, &mut Coded),
    before: &mut coder::Memory,
) {
    let (pixels, coding) = (block.content.block(), |spec| Coding { spec, coder });
    let tying = |coded: &Coded| Budget::of(coded.size(pixels.len()).min(budget.bytes));
    let Some((raster, phase)) = layout(wanted) else {
        return block.attempt(coding(wanted), budget, coded);
    };
    let (wanted, exact) = (coding(wanted), coding(exact(raster, phase, options.predictor)));
    let guess = predicted_size(pixels, raster);
    let is_flat = guess <= pixels.len() / FLAT_RATIO;
    before.copy_from(block.memory, coder, wanted.contexts());
    block.attempt(wanted, budget, coded);

    let is_dct = matches!(wanted.spec, Spec::Dct(_));
    // `image` takes 1.6 times the guess on maps, and 2.3 to 5 times on photographs.
    let tries_image = if is_dct { guess + guess / 2 <= coded.size(pixels.len()) } else { is_flat };
    if tries_image && is_dct {
        before.copy_from(block.memory, coder, exact.contexts());
        block.attempt(exact, tying(coded), rival);
        promote(block, (coded, rival), before);
    } else if tries_image && wanted.spec.is_lossy() {
        // The two share their contexts, so `near` is undone first, and done again if it stays.
        block.memory.copy_from(before, coder, wanted.contexts());
        block.attempt(exact, tying(coded), coded);
        if coded.coding.is_none() {
            block.attempt(wanted, budget, coded);
        }
    }

    if tries_image || matched_size(pixels) <= coded.size(pixels.len()) {
        block.attempt(coding(match_for(coder)), tying(coded), rival);
        promote(block, (coded, rival), before);
    }
}

/// If `rival` has kept to its budget, makes it the result, and undoes what `coded` taught the coder.
fn promote(
    block: &mut BlockCoder<'_>,
    (coded, rival): (&mut Coded, &mut Coded),
    before: &mut coder::Memory,
) {
    if rival.coding.is_some() {
        if let Some(beaten) = coded.coding {
            block.memory.copy_from(before, beaten.coder, beaten.contexts());
        }
        coded.copy_from(rival);
    }
}

/// The rows of a model for pixels, and the channel that its block begins with.
fn layout(spec: Spec) -> Option<(Raster, u8)> {
    if let Spec::Dct(tiling) = spec {
        Some((tiling.raster, 0))
    } else if let Spec::Image(prediction) = spec {
        Some((prediction.raster, prediction.phase))
    } else {
        None
    }
}

/// The `image` model without loss, for a block that begins with the channel `phase`.
pub(super) fn exact(raster: Raster, phase: u8, predictor: Predictor) -> Spec {
    let raster = Raster { max: u8::MAX, ..raster };
    Spec::Image(image::Prediction { raster, phase, predictor, near: 0 })
}
