//! Keeps the search from slowing down content that is no table, such as programs and databases.
//! Pieces of those often look like rows for a while, so a search in vain makes the next one wait.

use super::super::layout::MAX_ROW;
use super::sample::Rate;
use crate::model::BackOff;

/// The wait after rows were cut into fields in vain, which takes a millisecond.
const MAX_WAIT: u64 = 4 << 20;
/// While waiting, rows up to this size are still looked for if the content changes.
const NARROW_ROW: usize = 48;
/// Rates to beat that differ by less than one part in this many suggest the same content.
const SAME_CONTENT: Rate = 4;

#[derive(Clone, Copy, Default)]
pub(super) struct SearchBudget {
    retry: BackOff,
    /// The rate that the last search in vain had to beat.
    lost_to: Rate,
}

impl SearchBudget {
    /// The longest row to look for in a block that ends at `end`, where the rate to beat is `bar`.
    /// `None` if such content has only just been tried.
    pub(super) fn longest_row(&self, bar: Rate, end: u64) -> Option<usize> {
        let has_changed = bar.abs_diff(self.lost_to) > bar / SAME_CONTENT;
        if self.retry.is_due(end) { Some(MAX_ROW) } else { has_changed.then_some(NARROW_ROW) }
    }

    /// Notes a search that did not beat `bar`. `has_cut` says that it went as far as fields.
    pub(super) fn note_loss(&mut self, bar: Rate, end: u64, has_cut: bool) {
        if has_cut {
            self.retry = BackOff::after(end, MAX_WAIT);
        } else if self.retry.is_due(end) {
            self.retry = BackOff::doubling(end, MAX_WAIT);
        }
        self.lost_to = bar;
    }
}
