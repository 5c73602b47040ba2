//! Keeps a lossy mode from costing more than no loss would.
//!
//! A cosine transform suits photographs. On maps, diagrams and text, whose edges it spreads over
//! many coefficients, `image` or `match` is exact and several times smaller.

use super::estimate::{matched_size, predicted_size};
use super::match_for;
use crate::Predictor;
use crate::codec::block_coder::BlockCoder;
use crate::coder::Budget;
use crate::model::Spec;
use crate::model::image::Prediction;
use crate::model::raster::Raster;

/// `near` is `image` with smaller residuals, so it loses only on pictures that are nearly all flat:
/// those whose guess is below one part in this many. Photographs are at a fourteenth or above.
const FLAT_RATIO: usize = 20;

/// Codes a block of pixels with `wanted`, unless an exact model does it in no more bytes.
pub(super) fn code_smallest(wanted: Spec, predictor: Predictor, block: &mut BlockCoder<'_>) {
    let (pixels, budget) = (block.content.block(), block.budget);
    let tying = |block: &BlockCoder<'_>| Budget::of(block.size().min(budget.bytes));
    block.checkpoint(wanted);
    block.code(wanted, budget);
    let Some((raster, phase)) = layout(wanted) else { return };
    let exact = Spec::Image(Prediction::exact(raster, phase, predictor));
    let guess = predicted_size(pixels, raster);

    let is_dct = matches!(wanted, Spec::Dct(_));
    // `image` takes 1.6 times the guess on maps, and 2.3 to 5 times on photographs.
    let tries_image =
        if is_dct { guess + guess / 2 <= block.size() } else { guess <= pixels.len() / FLAT_RATIO };
    if tries_image && is_dct {
        block.challenge(exact, tying(block));
    } else if tries_image && wanted.is_lossy() {
        // The two share their contexts, so `near` is undone first, and done again if it stays.
        block.roll_back(wanted);
        block.code(exact, tying(block));
        if block.winner().is_none() {
            block.code(wanted, budget);
        }
    }
    if tries_image || matched_size(pixels) <= block.size() {
        block.challenge(match_for(block.coder), tying(block));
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
