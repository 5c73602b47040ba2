//! Keeps the search from slowing down content that is no table, such as programs and databases.
//!
//! Pieces of those often look like rows for a while. So work that gains nothing is a debt, which later
//! content pays off at about a fiftieth of the time that `match` takes for it.

use super::super::layout::MAX_ROW;
use super::sample::Rate;

/// The content that pays for one byte of a row that is priced roughly, and for one that is cut.
const ROUGH_COST: u64 = 8 << 10;
const CUT_COST: u64 = 192 << 10;
/// And for a block that is coded in vain, in lengths of it.
const ATTEMPT_COST: u64 = 32;
/// In debt, only rows up to this size are looked for.
const ROW_IN_DEBT: usize = 48;

/// A row is cut if its rough rate is within so many sixteenths of the rate to beat. Fields and factors
/// do better than that rate, so even a poor promise is worth a cut that has been saved up for.
const POOR_PROMISE: Rate = 18;
const FAIR_PROMISE: Rate = 13;
const GOOD_PROMISE: Rate = 10;
/// To `match`, sound and measurements look like noise. That is a rate above this.
const NOISY: Rate = 3 << 18;
/// Rates to beat that differ by less than one part in this many suggest the same content.
const LIKENESS: Rate = 4;

#[derive(Clone, Copy, Default)]
pub(super) struct SearchBudget {
    /// The position by which content has paid for all work in vain.
    paid_at: u64,
    /// The rate to beat in the last trial, and in the last that was searched in vain.
    bar: Rate,
    lost_to: Rate,
    /// Whether the last block is known to be no program or text, so that any promise will do.
    has_numbers: bool,
}

impl SearchBudget {
    /// Opens a trial against the rate `bar`, for a block that ends at `end`. Returns the longest row
    /// to look for; `None` if such content has only just been tried.
    pub(super) fn open(&mut self, bar: Rate, has_numbers: bool, end: u64) -> Option<usize> {
        (self.bar, self.has_numbers) = (bar, has_numbers || bar > NOISY);
        if self.paid_at <= end {
            return Some(MAX_ROW);
        }
        (bar.abs_diff(self.lost_to) > bar / LIKENESS).then_some(ROW_IN_DEBT)
    }

    /// The highest rough rate at which a `row` is worth cutting.
    pub(super) fn limit(&self, row: usize, end: u64) -> Rate {
        let promise = match end.checked_sub(self.paid_at) {
            _ if self.has_numbers => 16,
            Some(saved) if saved >= row as u64 * CUT_COST => POOR_PROMISE,
            Some(_) => FAIR_PROMISE,
            None => GOOD_PROMISE,
        };
        self.bar * promise / 16
    }

    /// Notes that rows of so many `bytes` in all were priced roughly, and none was worth cutting.
    pub(super) fn priced(&mut self, bytes: usize, end: u64) {
        // The few narrow rows that are looked for in debt must not keep it from ever being paid.
        if self.paid_at <= end {
            self.paid_at += bytes as u64 * ROUGH_COST;
        }
        self.lost_to = self.bar;
    }

    /// Notes that rows of so many `bytes` in all were cut, and `coded` bytes coded, in vain.
    pub(super) fn lost(&mut self, bytes: usize, coded: usize, end: u64) {
        self.paid_at =
            self.paid_at.max(end) + bytes as u64 * CUT_COST + coded as u64 * ATTEMPT_COST;
        self.lost_to = self.bar;
    }
}
