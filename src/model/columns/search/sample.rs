//! Short runs of rows from all over a region, and the numbers that a field would have in them.

use core::num::Wrapping;

use super::super::layout::{Field, MAX_ORDER, MAX_SIZE};
use crate::model::samples::entropy::{BIT, MAX_SAMPLE, plane_cost};
use crate::model::samples::scattered;

/// The rows that count in a run. Three more before them give their differences.
pub(super) const RUN: usize = 16;
pub(super) const MAX_RUNS: usize = MAX_SAMPLE / RUN;

/// The rough rate takes the bytes of a row this far apart. It is prime, to keep no step with fields.
const SPREAD: usize = 7;
/// It gives up when those so far cost more than their share, a quarter more, and that of this many.
const GRACE: usize = 10;

/// The bytes that a mebibyte of content would take.
pub(super) type Rate = u64;
const MEBIBYTE: u64 = 1 << 20;

pub(super) fn rate(size: usize, len: usize) -> Rate {
    size as u64 * MEBIBYTE / len as u64
}

/// Content to judge by.
#[derive(Clone, Copy)]
pub(super) struct Region<'a> {
    pub(super) bytes: &'a [u8],
    /// That of its first byte in the segment.
    pub(super) position: u64,
}

impl Region<'_> {
    /// The rows of `row` bytes at which a run can begin. A field may reach into the row after its own,
    /// and the first row may begin a row late.
    fn room(&self, row: usize) -> usize {
        (self.bytes.len().saturating_sub(MAX_SIZE) / row).saturating_sub(MAX_ORDER + RUN + 1)
    }

    /// How many runs it has that do not overlap.
    pub(super) fn runs(&self, row: usize) -> usize {
        self.room(row).div_ceil(RUN)
    }
}

pub(super) struct Sample<'a> {
    bytes: &'a [u8],
    pub(super) row: usize,
    starts: [usize; MAX_RUNS],
    pub(super) runs: usize,
}

impl<'a> Sample<'a> {
    /// Up to `runs` runs of rows that begin at the position `anchor`, modulo `row`. `None` if the
    /// region is too short for one.
    pub(super) fn new(region: Region<'a>, row: usize, anchor: usize, runs: usize) -> Option<Self> {
        let runs = runs.min(region.runs(row)).min(MAX_RUNS);
        let first = (anchor + row - (region.position % row as u64) as usize) % row;
        let mut starts = [0; MAX_RUNS];
        let rows = scattered(region.room(row).checked_sub(1)?, runs);
        starts.iter_mut().zip(rows).for_each(|(start, index)| *start = first + index * row);
        Some(Self { bytes: region.bytes, row, starts, runs })
    }

    pub(super) fn rows(&self) -> usize {
        self.runs * RUN
    }

    /// What a `price` for the whole sample comes to.
    pub(super) fn rate(&self, price: i32) -> Rate {
        rate(price.max(0) as usize, self.rows() * self.row * 8 * BIT as usize)
    }

    /// A smaller sample, of up to `runs` of its runs.
    pub(super) fn thinned(&self, runs: usize) -> Self {
        let (runs, mut starts) = (runs.min(self.runs), [0; MAX_RUNS]);
        for (index, start) in starts[..runs].iter_mut().enumerate() {
            *start = self.starts[(2 * index + 1) * self.runs / (2 * runs)];
        }
        Self { starts, runs, ..*self }
    }

    /// The rate with each byte of the row alone, as it is or by its differences; `None` if it is above
    /// `limit`. It is quick to find, and tells right sizes of a row from wrong ones.
    pub(super) fn rough_rate(&self, limit: Rate) -> Option<Rate> {
        let price = |offset: usize| {
            let (mut plain, mut differences) = ([0; 256], [0; 256]);
            for start in &self.starts[..self.runs] {
                let run = &self.bytes[start + offset..][..=RUN * self.row];
                let mut before = run[0];
                for byte in (1..=RUN).map(|index| run[index * self.row]) {
                    plain[usize::from(byte)] += 1;
                    differences[usize::from(byte.wrapping_sub(before))] += 1;
                    before = byte;
                }
            }
            plane_cost(&plain).min(plane_cost(&differences))
        };
        // Neighbours are alike, so bytes are taken from all over the row, and a few can rule it out.
        let mut sum = 0;
        for (done, offset) in (1..).zip((0..SPREAD).flat_map(|at| (at..self.row).step_by(SPREAD))) {
            sum += price(offset);
            let share = (done + done / 4 + GRACE).min(self.row);
            if self.rate(sum) * self.row as Rate > limit * share as Rate {
                return None;
            }
        }
        Some(self.rate(sum))
    }

    /// Fills `residuals` with those of each order, with their signs, for `field`.
    #[inline(always)]
    pub(super) fn load(&self, field: &Field, residuals: &mut Residuals) {
        // At the top of a word, a number wraps by itself.
        let spare = 64 - 8 * u32::from(field.size);
        for (run, start) in self.starts[..self.runs].iter().enumerate() {
            let bytes = &self.bytes[start + usize::from(field.offset)..];
            let mut numbers = [0; MAX_ORDER + RUN];
            for (index, number) in numbers.iter_mut().enumerate() {
                let word = bytes[index * self.row..].first_chunk().copied().unwrap_or_default();
                *number = i64::from_le_bytes(word);
            }
            let numbers = match field.is_big_endian {
                true => numbers.map(|word| word.swap_bytes() >> spare << spare),
                false => numbers.map(|word| word << spare),
            };
            for index in 0..RUN {
                let [a, b, c, d] = [0, 1, 2, 3].map(|age| Wrapping(numbers[index + age]));
                let orders = [d, d - c, (d - c) - (c - b), (d - a) - (c - b) * Wrapping(3)];
                for (of_order, residual) in residuals.iter_mut().zip(orders) {
                    of_order[run][index] = residual.0 >> spare;
                }
            }
        }
    }
}

pub(super) type Run = [i64; RUN];
/// One field's residuals in each run, for each order.
pub(super) type Residuals = [[Run; MAX_RUNS]; MAX_ORDER + 1];
