//! What a field would cost in a sample, and the order and factor that suit it best. Prices are in the
//! units of `samples::entropy`.

use core::ops::ControlFlow;

use fearless_simd::dispatch;

use super::super::layout::{Field, MAX_ORDER};
use super::super::numbers::Divisor;
use super::factor::Factors;
use super::sample::{MAX_RUNS, RUN, Residuals, Sample};
use crate::model::samples::entropy::{BIT, Counts, plane_cost};
use crate::simd;

/// The bits of an exception, besides its number.
const EXCEPTION_BITS: i32 = 10;
/// For each row and each order of differences. It settles ties for the order that decodes faster.
const ORDER_TOLL: i32 = BIT / 128;
/// For each row. An order whose residuals are this much longer than the shortest is still priced.
const LENGTH_DOUBT: i32 = BIT / 4;

/// A field, and its price.
pub(super) type Offer = (Field, i32);

/// One field of a sample, taken in hand.
pub(super) struct Pricer {
    field: Field,
    runs: usize,
    residuals: Residuals,
    /// Those of the numbers, and those of their differences.
    factors: [Factors; 2],
    /// For each order, the bits in all quotients. They are quick to add up, and near the price.
    lengths: [i32; MAX_ORDER + 1],
    /// Working memory.
    values: [u64; MAX_RUNS * RUN],
}

impl Pricer {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            field: Field::plain(1, false),
            runs: 0,
            residuals: [[[0; RUN]; MAX_RUNS]; MAX_ORDER + 1],
            factors: [Factors::NONE; 2],
            lengths: [0; MAX_ORDER + 1],
            values: [0; MAX_RUNS * RUN],
        }
    }

    /// Takes the bytes of `field` in hand.
    pub(super) fn load(&mut self, sample: &Sample<'_>, field: Field) -> &mut Self {
        (self.field, self.runs) = (field, sample.runs);
        dispatch!(simd::level(), _ => {
            sample.load(&field, &mut self.residuals);
            self.survey();
        });
        self
    }

    /// The bits in a row's quotient, at the order where they are fewest.
    pub(super) fn shortest_length(&self) -> i32 {
        self.lengths[self.shortest_order()] / self.rows()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.lengths[1] == 0
    }

    /// The best way to code the field in hand; `None` if none costs less than `limit`.
    pub(super) fn best(&mut self, limit: i32) -> Option<Offer> {
        let (shortest, mut best) = (self.shortest_order(), None);
        let is_close = |order: usize| {
            self.lengths[order] <= self.lengths[shortest] + self.rows() * LENGTH_DOUBT
        };
        // Lengths do not show that numbers gather round some value other than 0, nor that they are few.
        let lowest = if self.field.size == 1 { 0 } else { shortest.saturating_sub(1) };
        let highest = match (shortest + 1).min(MAX_ORDER) {
            next if is_close(next) || next == 1 && self.field.size == 1 => next,
            _ => shortest,
        };
        for order in (lowest..=highest).rev() {
            let Factors { bold, safe } = self.factors[order.min(1)];
            for factor in [safe, bold].into_iter().take(1 + usize::from(bold != safe)) {
                let field = Field { order: order as u8, factor, ..self.field };
                let price = self.price(&field, best.map_or(limit, |(_, price)| price));
                best = price.map(|price| (field, price)).or(best);
            }
        }
        best
    }

    /// The price of the bytes in hand with the order and factor of `field`, if that is below `limit`.
    pub(super) fn price(&mut self, field: &Field, limit: i32) -> Option<i32> {
        let (width, exceptions) = self.code(field);
        let toll = self.rows() * i32::from(field.order) * ORDER_TOLL;
        let start = toll + exceptions * (8 * i32::from(field.size) + EXCEPTION_BITS) * BIT;
        let price = (0..width).try_fold(start, |price, plane| match price < limit {
            true => ControlFlow::Continue(price + plane_cost(&self.count(plane))),
            false => ControlFlow::Break(()),
        });
        price.continue_value().filter(|&price| price < limit)
    }

    /// Finds the coded values of `field`. Returns how many planes they need, and how many exceptions.
    pub(super) fn code(&mut self, field: &Field) -> (usize, i32) {
        let residuals = self.residuals[usize::from(field.order)][..self.runs].as_flattened();
        let (divisor, mut all, mut exceptions) = (Divisor::of(field), 0, 0);
        for (value, &residual) in self.values.iter_mut().zip(residuals) {
            let coded = divisor.code(residual);
            *value = coded.unwrap_or(0);
            exceptions += i32::from(coded.is_none());
            all |= *value;
        }
        ((u64::BITS - all.leading_zeros()).div_ceil(8) as usize, exceptions)
    }

    /// The bytes in one plane of those values.
    pub(super) fn count(&self, plane: usize) -> Counts {
        // Two tables in turn, so that a run of one byte does not wait on one counter.
        let (mut even, mut odd) = ([0; 256], [0; 256]);
        for [a, b] in self.values[..self.runs * RUN].as_chunks().0 {
            even[usize::from((a >> (8 * plane)) as u8)] += 1;
            odd[usize::from((b >> (8 * plane)) as u8)] += 1;
        }
        even.iter_mut().zip(&odd).for_each(|(count, other)| *count += other);
        even
    }

    fn rows(&self) -> i32 {
        (self.runs * RUN) as i32
    }

    fn shortest_order(&self) -> usize {
        (0..=MAX_ORDER).min_by_key(|&order| self.lengths[order]).unwrap_or(0)
    }

    #[inline(always)]
    fn survey(&mut self) {
        for (factors, runs) in self.factors.iter_mut().zip(&self.residuals) {
            // A code for single bytes gains nothing from their being smaller.
            let may_have_any = self.field.size > 1;
            *factors = if may_have_any { Factors::of(&runs[..self.runs]) } else { Factors::NONE };
        }
        for (order, runs) in self.residuals.iter().enumerate() {
            let (shift, mut bits) = (self.factors[order.min(1)].bold.ilog2(), 0);
            for residual in runs[..self.runs].as_flattened() {
                let quotient = residual >> shift;
                bits += i64::BITS - (quotient << 1 ^ quotient >> 63).leading_zeros();
            }
            self.lengths[order] = BIT * bits as i32;
        }
    }
}
