//! The `arithmetic` coder: a range coder over counts that adapt in each context.

mod range;

use alloc::boxed::Box;
use alloc::vec::Vec;

use range::{MAX_TOTAL, RangeDecoder, RangeEncoder};

use super::in_order::{InOrder, Outlook};
use super::{Budget, CoderId, Context, Decode, Encode};
use crate::Damage;
use crate::symbols::{Consumer, Item, PIECE_BITS, Producer, Source};

/// What a symbol adds to its count. Unseen symbols stand at 1, so they soon cost little.
const INCREMENT: u16 = 24;
const ROW: usize = 16;
/// An item takes at most 16 bits and a little rounding.
const MAX_ITEM_BITS: usize = 24;

/// A context's counts. They take no memory until its first symbol.
#[derive(Default)]
pub(crate) struct Counts(Option<Box<Rows>>);

/// Running sums on two levels, so that finding or counting a symbol is two vector operations.
#[derive(Clone)]
struct Rows {
    /// For each row of 16 symbols, the counts of all rows up to and including it.
    row_ends: [u16; ROW],
    /// For each symbol, the counts in its row up to and including it.
    ends: [[u16; ROW]; ROW],
}

impl Clone for Counts {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, Self(rows): &Self) {
        // A backup takes its memory at once, since the next stream finds no context without any.
        *self.rows() = rows.as_deref().cloned().unwrap_or_else(|| Rows::from_counts(|_| 1));
    }
}

impl Context for Counts {
    fn restart(&mut self) {
        if let Some(rows) = &mut self.0 {
            **rows = Rows::from_counts(|_| 1);
        }
    }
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

#[derive(Default)]
pub(super) struct Encoder(InOrder<Counts>);

impl Encode for Encoder {
    type Context = Counts;

    const IS_IN_ORDER: bool = true;

    fn encode(
        &mut self,
        wanted: CoderId,
        counts: &mut [Counts],
        block: &mut impl Producer,
        budget: Budget,
        out: &mut Vec<u8>,
    ) -> Option<CoderId> {
        let code = |counts: &mut [Counts], items: &[Item]| write(counts, items, out);
        self.0
            .attempt(
                counts,
                (block, budget),
                |_, items| Outlook::of(items, MAX_ITEM_BITS, budget),
                code,
            )
            .then_some(wanted)
    }
}

/// Returns the bytes that the items take.
fn write(counts: &mut [Counts], items: &[Item], out: &mut Vec<u8>) -> usize {
    let start = out.len();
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
    out.len() - start
}

#[derive(Default)]
pub(super) struct Decoder;

impl Decode for Decoder {
    type Context = Counts;

    fn decode(
        &mut self,
        _: CoderId,
        counts: &mut [Counts],
        bytes: &[u8],
        _: bool,
        block: &mut impl Consumer,
    ) -> Result<usize, Damage> {
        block.consume(&mut Reader { counts, range: RangeDecoder::new(bytes) })
    }
}

struct Reader<'a> {
    counts: &'a mut [Counts],
    range: RangeDecoder<'a>,
}

impl Source for Reader<'_> {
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
