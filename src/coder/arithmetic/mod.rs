//! The `arithmetic` coder: a range coder over counts that adapt in each context.

mod range;

use alloc::boxed::Box;
use alloc::vec::Vec;

use range::{MAX_TOTAL, RangeDecoder, RangeEncoder};

use crate::Damage;
use crate::symbols::{Item, PIECE_BITS, Source};

/// What a symbol adds to its count. Unseen symbols stand at 1, so they soon cost little.
const INCREMENT: u16 = 24;
const ROW: usize = 16;

/// A context's counts. They take no memory until its first symbol.
#[derive(Clone, Default)]
pub(crate) struct Counts(Option<Box<Rows>>);

/// Running sums on two levels, so that finding or counting a symbol is two vector operations.
#[derive(Clone)]
struct Rows {
    /// For each row of 16 symbols, the counts of all rows up to and including it.
    row_ends: [u16; ROW],
    /// For each symbol, the counts in its row up to and including it.
    ends: [[u16; ROW]; ROW],
}

impl Counts {
    #[inline]
    fn rows(&mut self) -> &mut Rows {
        self.0.get_or_insert_with(|| Box::new(Rows::from_counts(|_| 1)))
    }
}

impl Rows {
    #[cold]
    fn from_counts(count_of: impl Fn(u8) -> u16) -> Self {
        let mut rows = Self { row_ends: [0; ROW], ends: [[0; ROW]; ROW] };
        let mut total = 0;
        for row in 0..ROW {
            let mut end = 0;
            for column in 0..ROW {
                end += count_of((row * ROW + column) as u8);
                rows.ends[row][column] = end;
            }
            total += end;
            rows.row_ends[row] = total;
        }
        rows
    }

    fn total(&self) -> u32 {
        self.row_ends[ROW - 1].into()
    }

    /// The sum of the counts below `symbol`, and its own.
    #[inline]
    fn share(&self, symbol: u8) -> (u32, u32) {
        let (row, column) = (usize::from(symbol) / ROW, usize::from(symbol) % ROW);
        let start = before(&self.ends[row], column);
        ((before(&self.row_ends, row) + start).into(), (self.ends[row][column] - start).into())
    }

    /// The symbol whose share holds `unit`, which is below the total.
    #[inline]
    fn owner(&self, unit: u32) -> u8 {
        let passed = |ends: &[u16; ROW], unit| {
            usize::from(ends.iter().map(|&end| u16::from(end <= unit)).sum::<u16>()) % ROW
        };
        let row = passed(&self.row_ends, unit as u16);
        (row * ROW + passed(&self.ends[row], unit as u16 - before(&self.row_ends, row))) as u8
    }

    #[inline]
    fn count(&mut self, symbol: u8) {
        let raise_from = |ends: &mut [u16; ROW], first: usize| {
            const STEP: [[u16; ROW]; 2] = [[0; ROW], [INCREMENT; ROW]];
            let steps = &STEP.as_flattened()[ROW - first..];
            ends.iter_mut().zip(steps).for_each(|(end, step)| *end += step);
        };
        let (row, column) = (usize::from(symbol) / ROW, usize::from(symbol) % ROW);
        raise_from(&mut self.row_ends, row);
        raise_from(&mut self.ends[row], column);
        if self.total() + u32::from(INCREMENT) >= MAX_TOTAL {
            *self = Self::from_counts(|symbol| self.share(symbol).1.div_ceil(2) as u16);
        }
    }
}

#[inline]
fn before(ends: &[u16; ROW], index: usize) -> u16 {
    ends[index.wrapping_sub(1) % ROW] * u16::from(index > 0)
}

/// Appends the coded `items` to `out` if they take at most `budget` bytes. Otherwise it returns
/// false and leaves the counts as they were, as the decoder's will be.
pub(crate) fn encode(
    counts: &mut [Counts],
    items: &[Item],
    budget: usize,
    out: &mut Vec<u8>,
) -> bool {
    // An item takes at most 16 bits and a little rounding.
    let surely_fits = items.len() * 3 < budget;
    let (start, backup) = (out.len(), (!surely_fits).then(|| counts.to_vec()));
    let mut encoder = RangeEncoder::new(out);
    for &item in items {
        match item {
            Item::Bits { value, count } => encoder.encode(value.into(), 1, 1 << count),
            Item::Symbol { context, symbol } => {
                let rows = counts[usize::from(context)].rows();
                let (start, size) = rows.share(symbol);
                encoder.encode(start, size, rows.total());
                rows.count(symbol);
            }
        }
    }
    encoder.finish();
    if let Some(mut backup) = backup.filter(|_| out.len() - start > budget) {
        counts.swap_with_slice(&mut backup);
        return false;
    }
    true
}

pub(crate) struct Decoder<'a> {
    counts: &'a mut [Counts],
    range: RangeDecoder<'a>,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(counts: &'a mut [Counts], payload: &'a [u8]) -> Self {
        Self { counts, range: RangeDecoder::new(payload) }
    }
}

impl Source for Decoder<'_> {
    #[inline]
    fn symbol(&mut self, context: usize) -> u8 {
        let rows = self.counts[context].rows();
        let symbol = self.range.decode(rows.total(), |unit| {
            let symbol = rows.owner(unit);
            let (start, size) = rows.share(symbol);
            (symbol, start, size)
        });
        rows.count(symbol);
        symbol
    }

    fn bits(&mut self, count: u32) -> u32 {
        (0..count).step_by(PIECE_BITS as usize).fold(0, |value, done| {
            let total = 1 << (count - done).min(PIECE_BITS);
            value | self.range.decode(total, |piece| (piece, piece, 1)) << done
        })
    }

    fn finish(&self) -> Result<(), Damage> {
        self.range.finish()
    }
}
