//! The later attempts of a contest, at a block that has been coded once.

use super::block::{BlockCoder, Coded, MIN_SAVING};
use super::contest::Entry;
use crate::Options;
use crate::coder::{self, Budget};
use crate::model::columns::Rows;
use crate::model::samples::{Guess, Probe};
use crate::model::{Setup, Spec, delta, none};
use crate::raw::coding::Coding;

/// The best that `columns` does, short of rows that count up. With those `match` does far worse.
const BEST_RATIO_OF_ROWS: usize = 128;
/// The best that the rivals of format 1 do: a Huffman code takes a bit for each element of up to 32.
const BEST_RATIO: usize = 32;
/// A rival that saves less than one byte in this many is not worth its time.
const MIN_GAIN: usize = 64;

pub(super) struct Rivals<'a, 'b> {
    pub(super) entry: Entry<'a>,
    pub(super) block: &'a mut BlockCoder<'b>,
    /// The smallest payload so far, and room for the next attempt.
    pub(super) coded: &'a mut Coded,
    pub(super) rival: &'a mut Coded,
    /// What the coder knew of each model before its attempt.
    pub(super) before: &'a mut coder::Memory,
}

impl Rivals<'_, '_> {
    /// Codes the block with `spec`, and keeps the smaller payload. The coder forgets the other.
    pub(super) fn challenge(&mut self, spec: Spec) {
        let Self { entry, block, coded, rival, before } = self;
        let (coding, len) = (Coding { spec, coder: entry.coder }, block.content.block().len());
        let bytes = (coded.size(len) - 1).min(len - MIN_SAVING);
        before.copy_from(block.memory, entry.coder, coding.contexts());
        block.attempt(coding, Budget { bytes, ..entry.budget }, rival);
        if rival.coding.is_some() {
            if let Some(loser) = coded.coding {
                block.memory.copy_from(before, entry.coder, loser.contexts());
            }
            coded.copy_from(rival);
        }
    }

    /// Lets the models try that a sample of the block speaks for.
    pub(super) fn challenge_with_likeliest(&mut self) {
        let (content, options) = (self.block.content, self.entry.options);
        let (len, has_columns) = (content.block().len(), options.version() >= Rows::VERSION);
        let size = self.coded.size(len);
        if size < len / if has_columns { BEST_RATIO_OF_ROWS } else { BEST_RATIO } {
            return;
        }
        let Some(probe) = Probe::new(content.block()) else { return };
        let simple = challenger(&probe, size, len, options);
        let has_numbers = simple.is_some_and(|it| matches!(it.0, Spec::Samples(_)) && it.1 < size);
        let bar = size.min(len - len / MIN_GAIN);
        let may_be_rows = has_columns
            && !probe.is_text()
            && self.block.models.columns.search.may_beat(content, bar, has_numbers);
        if may_be_rows {
            self.challenge(Spec::Columns(Rows));
        }
        // `columns` can do all that those do, and loses only where its search went wrong.
        let is_behind = |estimate: usize| estimate - estimate / MIN_GAIN > self.coded.size(len);
        if let Some((spec, _)) = simple.filter(|it| !self.is_columns() || !is_behind(it.1)) {
            self.challenge(spec);
        }
        if may_be_rows && !self.is_columns() {
            self.block.models.columns.search.note_loss(content);
        }
    }

    fn is_columns(&self) -> bool {
        self.coded.coding.is_some_and(|coding| matches!(coding.spec, Spec::Columns(_)))
    }
}

/// The model of format 1 that might code `len` bytes in fewer than `size`, and an estimate for it.
fn challenger(
    probe: &Probe<'_>,
    size: usize,
    len: usize,
    options: &Options,
) -> Option<(Spec, usize)> {
    if size < len / BEST_RATIO {
        return None;
    }
    let (guess, estimate) = probe.best(options.channels);
    // Quiet and busy stretches make a sample of numbers less certain than one of text.
    let (spec, doubt) = match guess {
        Guess::Bytes => (Spec::None(none::Bytes), estimate / 32),
        Guess::Differences => (Spec::Delta(delta::Differences), estimate / 4),
        Guess::Numbers(layout) => (Spec::Samples(layout), estimate / 4),
    };
    (estimate - doubt < size && estimate < len - len / MIN_GAIN).then_some((spec, estimate))
}
