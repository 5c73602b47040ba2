//! What a field would cost in a sample, and the order and factor that suit it best. Prices are in the
//! units of `samples::entropy`.

use fearless_simd::dispatch;

use super::super::layout::{Field, MAX_ORDER, MAX_SIZE};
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

/// For each row: a plane that costs this much is noise, if it lies below one that costs `BUSY`.
/// That second sign is needed, since a sample errs by more than a code for near-noise saves.
pub(super) const NOISE: i32 = 8 * BIT - BIT / 4;
const BUSY: i32 = 2 * BIT;

/// The bits in a number, by its leading zeros. Given the subtraction, the compiler makes vector code that
/// takes twice as long, since few processors count zeros in vectors.
static LENGTHS: [u8; 65] = {
    let (mut lengths, mut zeros) = ([0; 65], 0);
    while zeros < 64 {
        lengths[zeros] = 64 - zeros as u8;
        zeros += 1;
    }
    lengths
};

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) field: Field,
    pub(super) price: i32,
    /// How many of its lowest planes are noise.
    pub(super) noisy: u8,
}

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
            // Unless it is a constant, a copy of it is built on the stack first.
            residuals: const { [[[0; RUN]; MAX_RUNS]; MAX_ORDER + 1] },
            factors: [Factors::NONE; 2],
            lengths: [0; MAX_ORDER + 1],
            values: const { [0; MAX_RUNS * RUN] },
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

    /// The best way to code the field in hand; `None` if none costs less than `limit`. The way that is
    /// `known` is left out.
    pub(super) fn best(&mut self, limit: i32, known: Option<&Field>) -> Option<Offer> {
        let (shortest, mut best) = (self.shortest_order(), None::<Offer>);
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
                if known != Some(&field) {
                    best = self.price(field, best.map_or(limit, |best| best.price)).or(best);
                }
            }
        }
        best
    }

    /// The bytes in hand with the order and factor of `field`, if their price is below `limit`.
    pub(super) fn price(&mut self, field: Field, limit: i32) -> Option<Offer> {
        let ((width, exceptions), rows) = (self.code(&field), self.rows());
        let toll = rows * i32::from(field.order) * ORDER_TOLL;
        let mut price = toll + exceptions * (8 * i32::from(field.size) + EXCEPTION_BITS) * BIT;
        let mut costs = [0; MAX_SIZE];
        for (plane, cost) in costs[..width].iter_mut().enumerate() {
            if price >= limit {
                return None;
            }
            *cost = plane_cost(&self.count(plane));
            price += *cost;
        }
        let is_noise = |pair: &&[i32]| pair[0] >= rows * NOISE && pair[1] >= rows * BUSY;
        let noisy = costs.windows(2).take_while(is_noise).count() as u8;
        (price < limit).then_some(Offer { field, price, noisy })
    }

    /// Finds the coded values of `field`. Returns how many planes they need, and how many exceptions.
    pub(super) fn code(&mut self, field: &Field) -> (usize, i32) {
        let residuals = self.residuals[usize::from(field.order)][..self.runs].as_flattened();
        let (divisor, mut all, mut exceptions) = (Divisor::of(field), 0, 0);
        for (value, &residual) in self.values.iter_mut().zip(residuals) {
            let coded = match field.factor {
                1 => Some((residual << 1 ^ residual >> 63) as u64),
                _ => divisor.code(residual),
            };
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
        let [numbers, differences, ..] = &self.residuals;
        self.factors = match self.field.size {
            // A code for single bytes gains nothing from their being smaller.
            1 => [Factors::NONE; 2],
            _ => Factors::of(&numbers[..self.runs], &differences[..self.runs]),
        };
        for (order, runs) in self.residuals.iter().enumerate() {
            let (shift, mut bits) = (self.factors[order.min(1)].bold.ilog2(), 0);
            for residual in runs[..self.runs].as_flattened() {
                let quotient = residual >> shift;
                bits +=
                    u32::from(LENGTHS[(quotient << 1 ^ quotient >> 63).leading_zeros() as usize]);
            }
            self.lengths[order] = BIT * bits as i32;
        }
    }
}
