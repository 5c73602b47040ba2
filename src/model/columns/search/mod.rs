//! Finds a layout, and keeps it while it holds. No header is parsed: all is judged from samples.
//!
//! | Step | Finds | Takes, for rows of 34 bytes | When |
//! | --- | --- | --- | --- |
//! | `fields::retune` | orders and factors, and the price | tens of microseconds | every 64 to 512 KiB |
//! | `period` | a few likely sizes of a row | ten microseconds | when that price has moved far |
//! | `Sample::rough_rate` | the best of those | tens of microseconds | if there are any |
//! | `fields::cut`, `contexts` | the fields | a millisecond | if they might pay; see `budget` |

mod budget;
mod contexts;
mod factor;
mod fields;
mod period;
mod price;
mod sample;

use alloc::vec::Vec;

use budget::SearchBudget;
use period::{NARROW_ROW, guesses};
use sample::{MAX_RUNS, RUN, Rate, Region, Sample, rate};

use super::NOISE_CONTEXT;
use super::layout::{Field, Layout, MAX_ROW};
use crate::model::{BackOff, Content};

/// A shorter block is judged together with the content before it.
pub(super) const MIN_REGION: usize = 32 << 10;
/// The bytes of rows in a sample, unless that is fewer runs than `MIN_RUNS`.
const SAMPLE_BYTES: usize = 4096;
/// Where fields begin shows in a smaller one, and finding that takes the most time.
const CUT_SAMPLE_BYTES: usize = 1024;
const MIN_RUNS: usize = 12;
/// The content between two checks of a layout, for each byte of its row, and its bounds. The first check
/// comes after the least.
const CHECK_SPACING: u64 = 8 << 10;
const MIN_CHECK_SPACING: u64 = 64 << 10;
const MAX_CHECK_SPACING: u64 = 512 << 10;
/// A layout holds until its rate has risen by one part in this many, and by `RATE_SLACK`. Low rates
/// swing more, and must double or rise by `LOW_RATE`.
const RATE_TOLERANCE: Rate = 8;
const LOW_RATE: Rate = 40 << 10;
const RATE_SLACK: Rate = 2 << 10;
/// Or until it falls to so many quarters. A new layout may come from a block of mixed content, so its first
/// check is stricter.
const FIRST_FALL: Rate = 3;
const LATER_FALL: Rate = 1;
/// Or for this much content, since content can change and leave the rate as it was.
const TERM: u64 = 4 << 20;
/// Rows are cut into fields only if their rough rate is within so many sixteenths of the rate to beat.
const PROMISE: Rate = 13;
/// Numbers need only match that rate. To `match` they look like noise, whose rate is above this.
const NOISY: Rate = 3 << 18;
/// A longer row, or a new layout, must save one part in this many, which a sample can err by.
const MIN_GAIN: Rate = 64;
/// A shorter row whose rough rate is within one part in this many of the best may have better fields.
const ROUGH_DOUBT: Rate = 16;

#[derive(Default)]
pub(crate) struct Search {
    layout: Layout,
    /// The position of a row's start in the segment, modulo the row.
    anchor: usize,
    /// The layout's rate at the last check, and the least since it was found.
    rate: Rate,
    least: Rate,
    /// Below this rate, the content is no longer what the layout was made for.
    floor: Rate,
    next_check: BackOff,
    next_search: BackOff,
    /// The position at which the last check was made.
    checked_at: u64,
    budget: SearchBudget,
    /// Working memory.
    trial: Layout,
    planes: Vec<contexts::Plane>,
}

/// The likeliest size of a row, and a second.
type Shortlist = [Option<usize>; 2];

impl Search {
    pub(super) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Where in a row the byte at `position` is.
    pub(super) fn phase(&self, position: u64) -> usize {
        let row = self.layout.row();
        ((position % row as u64) as usize + row - self.anchor) % row
    }

    pub(super) fn restart(&mut self) {
        self.layout.clear();
        let Self { layout, trial, planes, .. } = core::mem::take(self);
        *self = Self { layout, trial, planes, ..Self::default() };
    }

    pub(super) fn trim(&mut self) {
        (self.trial, self.planes) = Default::default();
    }

    /// Makes sure of a layout for the block.
    pub(super) fn update(&mut self, content: Content<'_>) {
        if !self.holds(content) {
            let (region, end) = region_of(content);
            let rows = shortlist(region, guesses(region, MAX_ROW), 2 * rate(1, 1));
            self.search(region, end, [rows[0].or(Some(1)), rows[1]]);
        }
    }

    /// Whether the layout in hand suits the block.
    pub(crate) fn holds(&mut self, content: Content<'_>) -> bool {
        let (region, end) = region_of(content);
        !self.next_check.is_due(end) || self.check(region, end)
    }

    /// Whether a layout is likely to code the block in fewer than `size` bytes. Content without rows
    /// gets its answer in microseconds. `has_numbers` says that a simpler model sees some in it.
    pub(crate) fn may_beat(
        &mut self,
        content: Content<'_>,
        size: usize,
        has_numbers: bool,
    ) -> bool {
        let ((region, end), bar) = (region_of(content), rate(size, content.block().len()));
        let Some(longest) = self.budget.longest_row(bar, end) else { return false };
        // A layout that was well behind at its last check has had its day.
        let holds = self.rate < bar + bar / RATE_TOLERANCE && self.check(region, end);
        let mut has_cut = false;
        if !holds {
            let limit = if has_numbers || bar > NOISY { bar } else { bar * PROMISE / 16 };
            let rows = shortlist(region, guesses(region, longest), limit);
            // A cut takes long enough to be worth a second look, at more rows.
            let sample = rows[0].and_then(|row| Sample::new(region, row, 0, MAX_RUNS / 2));
            has_cut = sample.is_some_and(|sample| sample.rough_rate(limit).is_some());
            if has_cut {
                self.search(region, end, rows);
            }
        }
        let may_beat = self.checked_at == end && self.rate < bar - bar / MIN_GAIN;
        if !holds && !may_beat {
            self.budget.note_loss(bar, end, has_cut);
        }
        may_beat
    }

    /// Notes that the block went to another model after all, in `size` bytes.
    pub(crate) fn note_loss(&mut self, content: Content<'_>, size: usize) {
        self.budget.note_loss(rate(size, content.block().len()), region_of(content).1, true);
    }

    /// Tunes the layout to `region`, which ends at `end`, and returns whether it holds.
    fn check(&mut self, region: Region<'_>, end: u64) -> bool {
        let row = self.layout.row();
        if row == 0 {
            return false;
        }
        if end != self.checked_at {
            let Some(sample) = sample_of(region, row, self.anchor) else { return false };
            self.rate = sample.rate(fields::retune(&sample, &mut self.layout));
            self.least = self.least.min(self.rate);
            self.note_check(end, self.layout.row() as u64 * CHECK_SPACING);
        }
        let tolerance = (self.least / RATE_TOLERANCE).max(self.least.min(LOW_RATE)) + RATE_SLACK;
        let holds = !self.next_search.is_due(end)
            && (self.floor.saturating_sub(RATE_SLACK)..=self.least + tolerance)
                .contains(&self.rate);
        if holds {
            self.floor = self.floor.min(self.rate * LATER_FALL / 4);
        }
        holds
    }

    /// At the start of a segment, the spacing grows with the content that there is to judge by.
    fn note_check(&mut self, end: u64, spacing: u64) {
        let spacing = spacing.clamp(MIN_CHECK_SPACING, MAX_CHECK_SPACING);
        (self.checked_at, self.next_check) = (end, BackOff::doubling(end, spacing));
    }

    /// Takes the best layout for any of these `rows`, unless the one in hand has just done as well.
    fn search(&mut self, region: Region<'_>, end: u64, rows: Shortlist) {
        if self.checked_at != end {
            self.layout.clear();
        }
        let mut is_new = false;
        for row in rows.into_iter().flatten() {
            let Some((anchor, rate)) = self.try_row(region, row) else { continue };
            if self.layout.row() == 0 || rate < self.rate - self.rate / MIN_GAIN {
                self.layout.copy_from(&self.trial);
                (self.anchor, self.rate, is_new) = (anchor, rate, true);
            }
        }
        let row = self.layout.row();
        if row == 0 {
            self.layout.push(Field::plain(1, false));
            (self.anchor, self.rate) = (0, rate(1, 1));
        } else if is_new
            && row > NOISE_CONTEXT
            && let Some(sample) = sample_of(region, row, self.anchor)
        {
            contexts::share(&sample, &mut self.layout, &mut self.planes);
        }
        self.note_check(end, 0);
        let is_young = region.bytes.len() < MIN_REGION && end < MIN_REGION as u64;
        self.next_search = BackOff::after(end, if is_young { 1 } else { TERM });
        (self.least, self.floor) = (self.rate, self.rate * FIRST_FALL / 4);
    }

    /// Makes `trial` a layout for this size of `row`, and returns its anchor and its rate.
    fn try_row(&mut self, region: Region<'_>, row: usize) -> Option<(usize, Rate)> {
        let small = Sample::new(region, row, 0, runs_in(CUT_SAMPLE_BYTES, row))?;
        let anchor = fields::cut(&small, &mut self.trial);
        let sample = sample_of(region, row, anchor)?;
        Some((anchor, sample.rate(fields::retune(&sample, &mut self.trial))))
    }
}

/// Leaves out the working memory.
impl Clone for Search {
    fn clone(&self) -> Self {
        Self { layout: self.layout.clone(), trial: Layout::default(), planes: Vec::new(), ..*self }
    }
}

/// What a block is judged by, and the position at which both end.
fn region_of(content: Content<'_>) -> (Region<'_>, u64) {
    let start = content.start.min(content.data.len().saturating_sub(MIN_REGION));
    let region = Region { bytes: &content.data[start..], position: content.origin + start as u64 };
    (region, content.origin + content.data.len() as u64)
}

fn sample_of(region: Region<'_>, row: usize, anchor: usize) -> Option<Sample<'_>> {
    Sample::new(region, row, anchor, runs_in(SAMPLE_BYTES, row))
}

fn runs_in(bytes: usize, row: usize) -> usize {
    (bytes / RUN / row).clamp(MIN_RUNS, MAX_RUNS)
}

/// The best of the `guesses` whose rough rate is within `limit`.
fn shortlist(
    region: Region<'_>,
    guesses: impl Iterator<Item = usize> + Clone,
    limit: Rate,
) -> Shortlist {
    // Small samples look more orderly than large ones, so all have the same number of rows.
    let runs = guesses.clone().map(|row| region.runs(row)).fold(MIN_RUNS, usize::min);
    let (mut rated, mut bar) = ([None; period::MAX_GUESSES], Rate::MAX);
    for (slot, row) in rated.iter_mut().zip(guesses) {
        let sample = Sample::new(region, row, 0, runs);
        if let Some(rate) = sample.and_then(|sample| sample.rough_rate(bar.min(limit))) {
            bar = bar.min(rate + rate / ROUGH_DOUBT + RATE_SLACK);
            *slot = Some((rate, row));
        }
    }
    let mut close = rated.into_iter().flatten().filter(|&(rate, _)| rate <= bar);
    let Some((rate, row)) = close.next() else { return [None; 2] };
    let second =
        close.min().filter(|&(other, row)| other < rate - rate / MIN_GAIN && row <= NARROW_ROW);
    [Some(row), second.map(|(_, row)| row)]
}
