//! How `auto` picks a model for a long block.
//!
//! No sample shows what `match` would find, so a block is coded with it, and then with the model that
//! a sample speaks for, if that might be smaller. The winner becomes the *leader*, and codes the next
//! blocks alone as long as they shrink about as much as those that it won. For text, then numbers:
//!
//! | Block | Tried | Ratio | Because |
//! | --- | --- | --- | --- |
//! | text | `match` | 0.30 | The sample speaks for nothing smaller. `match` leads. |
//! | text | `match` | 0.31 | That ratio is on its record, so nothing is sampled. |
//! | numbers | `match`, `samples` | 0.80, 0.45 | An unusual ratio opens a trial. `samples` leads. |
//! | numbers | `samples` | 0.44 | That ratio is on its record. |
//!
//! In format 2, `columns` has a turn between the two, if its own search finds rows that promise enough.

use super::candidates::{challenge, challenge_with_likeliest};
use super::lossy::code_smallest;
use super::{Settings, match_for};
use crate::codec::block_coder::BlockCoder;
use crate::model::samples::Probe;
use crate::model::{BackOff, Content, Spec};

/// The content that a leader codes before it is put to the test again. Seven default blocks: a
/// trial codes a block twice, so this costs an eighth more time at worst, and a change that leaves
/// the ratio as it was is noticed within a megabyte.
const TERM: u64 = 7 * (128 << 10);
/// From this level on, size counts for more than that time, and every block gets a trial.
const THOROUGH_LEVEL: u8 = 3;
/// Ratios are sizes in these parts of their content.
const WHOLE: u64 = 1 << 12;
/// Ratios that differ by one part in this many count as the same.
const RATIO_TOLERANCE: u64 = 32;
/// In noise, `match` is worth coding only if repeats spare it one symbol in this many.
const MIN_REPEATS: usize = 256;

#[derive(Clone, Default)]
pub(in crate::codec) struct ModelSelector {
    /// The last winner, as for a block at the segment's start; `None` for `match`.
    leader: Option<Spec>,
    /// The [`grade`]s at and near those with which it has won, one bit for each.
    record: u128,
    /// The end of its term.
    next_trial: BackOff,
}

impl ModelSelector {
    /// Codes a block with the likeliest model, and then with another if that is due. For pixels,
    /// `image` is their model.
    pub(in crate::codec) fn code_with_best(
        &mut self,
        settings: &Settings,
        block: &mut BlockCoder<'_>,
        image: Option<Spec>,
    ) {
        if let Some(wanted) = image.filter(|_| settings.is_lossy) {
            return code_smallest(wanted, settings.predictor, block);
        }
        let (content, coder, len, mut budget) =
            (block.content, block.coder, block.len(), block.budget);
        let favourite = self.favourite(block, image);
        if favourite.is_none() && self.is_noise(content.block()) {
            budget.symbols = len - len / MIN_REPEATS;
        }
        let first = favourite.unwrap_or(match_for(coder));
        block.checkpoint(first);
        block.code(first, budget);

        let is_usual = self.record & grade(ratio(len, block.size())) != 0;
        let is_forced = settings.level >= THOROUGH_LEVEL || favourite.is_none() && image.is_some();
        if is_usual && !is_forced && !self.next_trial.is_due(content.position()) {
            return;
        }
        match favourite.map(|_| match_for(coder)).or(image) {
            Some(spec) => challenge(block, spec),
            None => challenge_with_likeliest(settings, block),
        }
        self.note(content, favourite.is_none(), block.winner().unwrap_or(first), block.size());
    }

    /// The model to try first, unless that is `match`. For pixels, `image` is their model.
    fn favourite(&mut self, block: &mut BlockCoder<'_>, image: Option<Spec>) -> Option<Spec> {
        let (content, search) = (block.content, &mut block.models.columns.search);
        let leader = self.leader.filter(|_| !self.next_trial.is_due(content.position()))?;
        let favourite = if matches!(leader, Spec::Image(_)) {
            image
        } else if image.is_some()
            || Probe::new(content.block())?.is_text()
            || matches!(leader, Spec::Columns(_)) && !search.holds(content)
        {
            None
        } else {
            Some(leader.moved(content.position()))
        };
        if favourite.is_none() {
            self.next_trial = BackOff::default();
        }
        favourite
    }

    /// Whether only repeats could shrink `block`. It is sampled only at the start, and
    /// after blocks that were stored.
    fn is_noise(&self, block: &[u8]) -> bool {
        (self.record == 0 || self.record & grade(WHOLE) != 0)
            && Probe::new(block).is_some_and(|probe| probe.is_noise())
    }

    /// Notes that a block went out after a trial with `winner` in `size` bytes. `was_sampled` says that
    /// `match` began it, so that the other model came from a new sample.
    fn note(&mut self, content: Content<'_>, was_sampled: bool, winner: Spec, size: usize) {
        let leader = (!matches!(winner, Spec::Match(_) | Spec::None(_)))
            .then(|| winner.moved(content.position().wrapping_neg()));
        let ratio = ratio(content.block().len(), size);
        let is_same = leader.map(Spec::id) == self.leader.map(Spec::id);
        let margin = ratio / RATIO_TOLERANCE;
        let near = grade(ratio - margin) | grade(ratio) | grade(ratio + margin);
        (self.leader, self.record) = (leader, if is_same { self.record | near } else { near });
        let end = content.position() + content.block().len() as u64;
        self.next_trial = match winner {
            // Bytes of unequal frequency look the same with and without repeats.
            Spec::None(_) => BackOff::default(),
            // To `match`, numbers look like any other content that hardly shrinks.
            Spec::Match(_) if (WHOLE * 3 / 4..WHOLE).contains(&ratio) => {
                BackOff::after(end, TERM / 4)
            }
            // Without a sample, no third model had a chance.
            _ if !was_sampled => self.next_trial,
            _ => BackOff::after(end, TERM),
        };
    }
}

fn ratio(len: usize, size: usize) -> u64 {
    size as u64 * WHOLE / len as u64
}

/// One bit for a class of ratios, of which there are eight to each doubling.
fn grade(ratio: u64) -> u128 {
    let shift = (ratio | 8).ilog2() - 3;
    1 << (8 * u64::from(shift) + (ratio >> shift))
}
