//! How `auto` picks a model for a long block.
//!
//! No sample shows what `match` would find, so a block is coded with it, and then with the model that
//! a sample speaks for, if that might be smaller. The winner codes the next blocks alone, as long as
//! they shrink about as much as those that it won.

use super::probe::Probe;
use crate::model::{Content, Spec};

/// The content that a winner codes before it is put to the test again.
const TERM: usize = 7 << 17;
/// Ratios are sizes in these parts of their content.
const WHOLE: u64 = 1 << 12;

#[derive(Clone, Default)]
pub(super) struct Contest {
    /// The last winner, as for a block at the segment's start; `None` for `match`.
    leader: Option<Spec>,
    /// The [`grade`]s at and near those with which it has won, one bit for each.
    record: u128,
    /// What is left of its term.
    term: usize,
    /// Whether it lost the block before, and so must win this one.
    has_just_lost: bool,
    /// Whether the block in hand is contested.
    is_open: bool,
}

impl Contest {
    /// The model to try first, unless that is `match`. For pixels, `image` is their model.
    pub(super) fn favourite(&mut self, content: Content<'_>, image: Option<Spec>) -> Option<Spec> {
        let leader = self.leader.filter(|_| self.term > 0)?;
        let favourite = match leader {
            Spec::Image(_) => image,
            _ if image.is_some() || Probe::new(content.block())?.is_text() => None,
            _ => Some(leader.moved(content.position())),
        };
        if favourite.is_none() {
            self.term = 0;
        }
        favourite
    }

    /// Whether only repeats could shrink `block`. It is sampled only at the start, and
    /// after blocks that were stored.
    pub(super) fn is_noise(&self, block: &[u8]) -> bool {
        (self.record == 0 || self.record & grade(WHOLE) != 0)
            && Probe::new(block).is_some_and(|probe| probe.is_noise())
    }

    /// Whether the block needs a second try, now that the first took `size` bytes.
    pub(super) fn is_due(&mut self, len: usize, size: usize, is_forced: bool) -> bool {
        let is_usual = self.record & grade(ratio(len, size)) != 0;
        self.is_open = is_forced || self.has_just_lost || self.term == 0 || !is_usual;
        self.term = self.term.saturating_sub(len);
        self.is_open
    }

    /// Notes how a block went out: with `winner` in `size` bytes, after `first` was tried first.
    pub(super) fn note(&mut self, content: Content<'_>, first: Spec, winner: Spec, size: usize) {
        if !core::mem::take(&mut self.is_open) {
            return;
        }
        let leader = match winner {
            Spec::None | Spec::Match(_) => None,
            _ => Some(winner.moved(content.position().wrapping_neg())),
        };
        // One odd block, such as the blank edge of a scan, does not unseat a leader.
        let is_spared = leader.is_none() && self.leader.is_some() && !self.has_just_lost;
        self.has_just_lost = is_spared;
        if is_spared {
            self.term = self.term.max(1);
            return;
        }
        let ratio = ratio(content.block().len(), size);
        let is_same = leader.map(|spec| spec.id()) == self.leader.map(|spec| spec.id());
        let near = grade(ratio - ratio / 32) | grade(ratio) | grade(ratio + ratio / 32);
        (self.leader, self.record) = (leader, if is_same { self.record | near } else { near });
        match (first, winner) {
            // Bytes of unequal frequency look the same with and without repeats.
            (_, Spec::None) => self.term = 0,
            // To `match`, numbers look like any other content that hardly shrinks.
            (_, Spec::Match(_)) if (WHOLE * 3 / 4..WHOLE).contains(&ratio) => self.term = TERM / 4,
            // Only a block that `match` began has been sampled for a new layout.
            (Spec::Match(_), _) => self.term = TERM,
            _ => {}
        }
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

/// The model that might code `block` in fewer than `size` bytes.
pub(super) fn challenger(block: &[u8], size: usize, channels: Option<u8>) -> Option<Spec> {
    // A Huffman code takes at least a bit for each element.
    if size < block.len() / 32 {
        return None;
    }
    let (spec, estimate) = Probe::new(block)?.best(channels);
    // Quiet and busy stretches make a sample of numbers less certain than one of text.
    let doubt = if spec == Spec::None { estimate / 32 } else { estimate / 4 };
    (estimate - doubt < size && estimate < block.len() - block.len() / 64).then_some(spec)
}
