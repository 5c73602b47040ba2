//! Finds the models that might beat a block's first payload, and lets them try.

use super::Settings;
use crate::codec::block_coder::{BlockCoder, MIN_SAVING};
use crate::coder::Budget;
use crate::model::columns::Rows;
use crate::model::samples::{Guess, Probe};
use crate::model::{Setup, Spec, delta, none};

/// The best that `columns` does, short of rows that count up. With those `match` does far worse.
const BEST_RATIO_OF_ROWS: usize = 128;
/// The best that the models of format 1 do: a Huffman code takes a bit for each element of up to 32.
const BEST_RATIO: usize = 32;
/// A model that saves less than one byte in this many is not worth its time.
const MIN_GAIN: usize = 64;

/// Codes the block with `spec` too, and keeps the smaller payload.
pub(super) fn challenge(block: &mut BlockCoder<'_>, spec: Spec) {
    let bytes = (block.size() - 1).min(block.len() - MIN_SAVING);
    block.challenge(spec, Budget { bytes, ..block.budget });
}

/// Lets the models try that a sample of the block speaks for.
pub(super) fn challenge_with_likeliest(settings: &Settings, block: &mut BlockCoder<'_>) {
    let (content, len, size) = (block.content, block.len(), block.size());
    let has_columns = settings.version >= Rows::VERSION;
    if size < len / if has_columns { BEST_RATIO_OF_ROWS } else { BEST_RATIO } {
        return;
    }
    let Some(probe) = Probe::new(content.block()) else { return };
    let simple = simple_candidate(&probe, size, len, settings.channels);
    let has_numbers = simple.is_some_and(|it| matches!(it.0, Spec::Samples(_)) && it.1 < size);
    let bar = size.min(len - len / MIN_GAIN);
    let may_be_rows = has_columns
        && !probe.is_text()
        && block.models.columns.search.may_beat(content, bar, has_numbers);
    if may_be_rows {
        challenge(block, Spec::Columns(Rows));
    }
    // `columns` can do all that those do, and loses only where its search went wrong.
    let is_columns = |block: &BlockCoder<'_>| matches!(block.winner(), Some(Spec::Columns(_)));
    let is_behind = |estimate: usize| estimate - estimate / MIN_GAIN > block.size();
    if let Some((spec, _)) = simple.filter(|it| !is_columns(block) || !is_behind(it.1)) {
        challenge(block, spec);
    }
    if may_be_rows && !is_columns(block) {
        block.models.columns.search.note_loss(content, bar);
    }
}

/// The model of format 1 that might code `len` bytes in fewer than `size`, and an estimate for it.
fn simple_candidate(
    probe: &Probe<'_>,
    size: usize,
    len: usize,
    channels: Option<u8>,
) -> Option<(Spec, usize)> {
    if size < len / BEST_RATIO {
        return None;
    }
    let (guess, estimate) = probe.best(channels);
    // Quiet and busy stretches make a sample of numbers less certain than one of text.
    let (spec, doubt) = match guess {
        Guess::Bytes => (Spec::None(none::Bytes), estimate / 32),
        Guess::Differences => (Spec::Delta(delta::Differences), estimate / 4),
        Guess::Numbers(layout) => (Spec::Samples(layout), estimate / 4),
    };
    (estimate - doubt < size && estimate < len - len / MIN_GAIN).then_some((spec, estimate))
}
