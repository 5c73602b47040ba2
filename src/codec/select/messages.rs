//! Decides who codes a link of messages: `template`, or a faster alternative.
//!
//! `template` usually makes the smallest blocks, however many messages a flush holds. But it is the
//! slowest model, and some content suits it badly. It learns only from blocks that it sends, so it
//! goes first unless the case is clear, and is judged on what it has sent:
//!
//! 1. It codes some content to warm up, and then a [`Sample`].
//! 2. In a `trial`, alternatives code that sample again, each with a state that is thrown away.
//! 3. The winner *leads* for a term. That of `template` is followed by its next sample. That of a
//!    alternative is followed by step 1, and is much longer if `template` has lost badly, or twice on like content.

use super::SHORT_BLOCK;
use super::trial::{MIN_BULK_BLOCK, Replay, Sample, is_mostly_text};

/// The bytes that `template` sends before its first sample, and between later ones. Its time and its
/// learning both go by these rather than by the content.
const WARM_UP: usize = 6 << 10;
const TEMPLATE_TERM: usize = 32 << 10;
/// The least content of a sample, unless the window is smaller.
const SAMPLE: usize = 8 << 10;
/// The content of an alternative's first term, which may rest on an odd sample, and of those that follow it.
/// `template` can be twenty times slower, so a transfer affords few samples.
const FIRST_TERM: usize = 128 << 10;
const LONG_TERM: usize = 4 << 20;
/// There is no doubt if `template` takes one byte in this many more than a model for numbers.
const BAD_LOSS: usize = 4;
/// Noise shrinks by less than one byte in this many, and orderly numbers to less than one in that many.
const NOISE: usize = 32;
const ORDERLY: usize = 4;
/// Samples are alike if their ratios differ by no more than one part in this many.
const SAME_CONTENT: u64 = 4;
/// Blocks that are this many times shorter than those of a sample are other traffic.
const SHORTER: usize = 8;

/// A way to code the blocks of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::codec) enum Contender {
    /// `template` with `periodic`, in the style that suits each block's bytes: text or binary.
    Template,
    /// The same, but always as text. The binary style takes literals to be dear, so it would rather
    /// patch a poor source than leave it. That fails on text between binary headers, and on batches of
    /// short frames of many kinds, as from a CAN bus.
    Text,
    /// What `auto` does without messages: for a short block, `match` with `periodic`.
    Plain,
    /// What it does with a long block, at any length: a trial of models, with `canonical`.
    Bulk,
}

impl Contender {
    pub(super) fn is_template(self) -> bool {
        matches!(self, Self::Template | Self::Text)
    }
}

/// A trial that `template` has lost.
#[derive(Clone, Copy)]
struct Loss {
    /// The style that it had come to.
    loser: Contender,
    /// The length of the sample, and its size in bulk.
    len: u64,
    size: u64,
}

#[derive(Clone, Copy)]
pub(in crate::codec) struct MessageSelector {
    leader: Contender,
    /// The leader leaves shorter blocks to others.
    shortest: usize,
    /// What is left of the leader's term.
    term: usize,
    /// The last such trial, unless `template` has won one since.
    loss: Option<Loss>,
    /// Whether `template` won the last trial.
    has_won: bool,
    sample: Sample,
}

impl Default for MessageSelector {
    fn default() -> Self {
        let (leader, sample) = (Contender::Template, Sample::default());
        Self { leader, shortest: 0, term: WARM_UP, loss: None, has_won: false, sample }
    }
}

impl MessageSelector {
    pub(in crate::codec) fn template_leads(&self) -> bool {
        self.leader.is_template()
    }

    pub(in crate::codec) fn is_bulk(&self, len: usize) -> bool {
        self.leader == Contender::Bulk && len >= self.shortest
    }

    /// Who codes this block.
    pub(in crate::codec) fn contender(&self, block: &[u8]) -> Contender {
        match self.leader {
            leader if leader != Contender::Template && block.len() >= self.shortest => leader,
            // Short blocks of `Bulk` have taken tables that leave no room for those of `template`.
            Contender::Bulk if self.shortest < SHORT_BLOCK => Contender::Plain,
            _ if is_mostly_text(block) => Contender::Text,
            _ => Contender::Template,
        }
    }

    /// Lets a block that is a sample by itself go to [`Contender::Bulk`] at once, if its `replay` there
    /// shows noise or orderly numbers. That spares a transfer the slow blocks of `template`.
    pub(in crate::codec) fn screen(&mut self, block: &[u8], replay: impl FnOnce() -> Replay) {
        let is_untried = self.template_leads() && !self.has_won;
        if !is_untried || block.len() < SAMPLE || is_mostly_text(block) {
            return;
        }
        let (bulk, len) = (replay(), block.len());
        if bulk.size > len - len / NOISE || bulk.has_numbers && bulk.size < len / ORDERLY {
            self.term = if self.loss.is_some() { LONG_TERM } else { FIRST_TERM };
            self.loss = Some(Loss { loser: self.leader, len: len as u64, size: bulk.size as u64 });
            (self.leader, self.shortest) = (Contender::Bulk, SHORT_BLOCK);
        }
    }

    /// Notes a block of `len` bytes that was sent in `size`. If a trial is due, returns the sample that
    /// it ends, which lies within the block and the `window` before it.
    pub(in crate::codec) fn note(
        &mut self,
        (len, size): (usize, usize),
        is_image: bool,
        window: usize,
    ) -> Option<Sample> {
        if let Some(loss) = self.loss.filter(|_| !self.template_leads()) {
            // Content that shrinks twice as well is likely of another kind, and gets no long term.
            let has_changed = 2 * size as u64 * loss.len < loss.size * len as u64;
            let pace = if has_changed { LONG_TERM / FIRST_TERM } else { 1 };
            self.term = self.term.saturating_sub(len * pace);
            if self.term == 0 {
                (self.leader, self.term) = (loss.loser, WARM_UP);
            }
            return None;
        }
        self.term = self.term.saturating_sub(size);
        if self.term > 0 || is_image {
            self.sample = Sample::default();
            return None;
        }
        self.sample.add(len, size);
        let is_complete = self.sample.len >= SAMPLE.min(window);
        is_complete.then(|| core::mem::take(&mut self.sample)).filter(|it| !it.is_beyond_doubt())
    }

    /// Holds a trial on a `sample` with this `content`, which `replay` codes in blocks of some length.
    pub(in crate::codec) fn judge(
        &mut self,
        (sample, content): (Sample, &[u8]),
        replay: impl Fn(Contender, usize) -> Replay,
    ) {
        let (bulk, block_len) = (replay(Contender::Bulk, sample.len), sample.block_len());
        let winner = sample.winner((self.leader, content), bulk, |alternative| {
            replay(alternative, block_len).size
        });
        if winner == self.leader {
            (self.term, self.loss) = (TEMPLATE_TERM, None);
        } else if winner.is_template() {
            self.term = WARM_UP;
        } else {
            let is_bad = bulk.has_numbers && sample.size > bulk.size + bulk.size / BAD_LOSS;
            let (len, size) = (sample.len as u64, bulk.size as u64);
            let is_repeated = self.loss.is_some_and(|loss| {
                (size * loss.len).abs_diff(loss.size * len) <= loss.size * len / SAME_CONTENT
            });
            self.term = if is_bad || is_repeated { LONG_TERM } else { FIRST_TERM };
            self.loss = Some(Loss { loser: self.leader, len, size });
        }
        (self.leader, self.has_won) = (winner, winner.is_template());
        self.shortest = match (winner, block_len) {
            // The ends of a transfer are not worth the tables with which `match` searches short blocks.
            (Contender::Bulk, SHORT_BLOCK..) => SHORT_BLOCK,
            (Contender::Bulk, _) => (block_len / SHORTER).max(MIN_BULK_BLOCK / 2),
            (Contender::Plain, _) => 0,
            _ => block_len.min(SHORT_BLOCK) / SHORTER,
        };
    }
}
