//! "Model 9: `columns`", which has a page of its own.

use super::{Bytes, Content, Error, Result, Source, require, take_count};

#[derive(Clone)]
struct Field {
    offset: usize,
    size: usize,
    is_highest_first: bool,
    order: usize,
    factor: u64,
    contexts: Vec<usize>,
}

/// The segment's layout, and the phase of the block in hand.
#[derive(Clone, Default)]
pub struct Preface {
    /// 0 while there is no layout.
    row: usize,
    fields: Vec<Field>,
    phase: usize,
}

impl Preface {
    /// "Preface"
    pub fn read(&mut self, payload: &mut Bytes) -> Result<()> {
        let v = payload.varint()?;
        if v % 2 == 1 {
            self.read_layout(payload)?;
        }
        require(v / 2 < self.row as u64, Error::Layout)?;
        self.phase = (v / 2) as usize;
        Ok(())
    }

    /// "Layout"
    fn read_layout(&mut self, payload: &mut Bytes) -> Result<()> {
        self.row = usize::from(payload.byte()?) + 1;
        self.fields.clear();
        let mut offset = 0;
        for _ in 0..usize::from(payload.byte()?) + 1 {
            require(offset < self.row, Error::Layout)?;
            let field = Field::read(payload, offset)?;
            offset += field.size;
            self.fields.push(field);
        }
        require(offset == self.row, Error::Layout)
    }

    /// "Blocks"
    pub fn decode(&self, source: &mut dyn Source, x: &mut Content) -> Result<()> {
        let (start, length) = (x.position(), x.missing());
        let mut is_loose = vec![true; length];
        let mut columns: Vec<(&Field, Vec<usize>)> = Vec::new();
        for field in &self.fields {
            let first = (field.offset + self.row - self.phase) % self.row;
            let places = (first..length).step_by(self.row).filter(|i| i + field.size <= length);
            let places: Vec<_> = places.collect();
            places.iter().for_each(|&i| is_loose[i..i + field.size].fill(false));
            if !places.is_empty() {
                columns.push((field, places));
            }
        }
        columns.sort_by_key(|(_, places)| places[0]);

        for is_loose in is_loose {
            x.push(if is_loose { source.raw_bits(8)? as u8 } else { 0 });
        }
        for (field, places) in columns {
            for (&i, residual) in places.iter().zip(field.take_residuals(source, places.len())?) {
                let p = start + i as i64;
                let [a, b, c] = [1, 2, 3].map(|k| field.number_at(x, p - k * self.row as i64));
                let number = residual + [0, a, 2 * a - b, 3 * a - 3 * b + c][field.order];
                for (place, at) in field.places().zip(x.block_start + i..) {
                    x.segment[at] = (number >> place) as u8;
                }
            }
        }
        Ok(())
    }
}

impl Field {
    fn read(payload: &mut Bytes, offset: usize) -> Result<Self> {
        let first = usize::from(payload.byte()?);
        let (size, is_highest_first, order) = (first % 8 + 1, first & 0x08 != 0, first / 16 % 4);
        require(matches!(size, 1..=4 | 8), Error::Layout)?;
        let factor = if first & 0x40 != 0 { payload.varint()? } else { 1 };
        require((1..1 << (8 * size)).contains(&u128::from(factor)), Error::Factor)?;
        let mut contexts = Vec::new();
        for k in 0..size {
            let context =
                if first & 0x80 != 0 { payload.byte()?.into() } else { (offset + k) % 60 };
            require(context < 60, Error::Layout)?;
            contexts.push(context);
        }
        Ok(Self { offset, size, is_highest_first, order, factor, contexts })
    }

    /// "Columns"
    fn take_residuals(&self, source: &mut dyn Source, n: usize) -> Result<Vec<i128>> {
        let width = source.raw_bits(self.size.ilog2() + 1)? as usize;
        require(width <= self.size, Error::Symbol)?;
        let mut values = vec![0; n];
        for k in 0..width {
            for (value, byte) in values.iter_mut().zip(take_plane(source, self.contexts[k], n)?) {
                *value |= i128::from(byte) << (8 * k);
            }
        }
        let quotient = |v: i128| if v % 2 == 0 { v / 2 } else { -(v + 1) / 2 };
        let residual = |v| quotient(v) * i128::from(self.factor) % (1 << (8 * self.size));
        let mut residuals: Vec<_> = values.into_iter().map(residual).collect();

        let mut j = if source.raw_bits(1)? == 1 { 0 } else { n };
        while j < n {
            j += take_count(source, 63, n - j)?;
            if j < n {
                residuals[j] = 0;
                for k in 0..self.size {
                    residuals[j] |= i128::from(source.raw_bits(8)?) << (8 * k);
                }
                j += 1;
            }
        }
        Ok(residuals)
    }

    /// For each byte of a number in turn, the place of its lowest bit.
    fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.size).map(|i| 8 * if self.is_highest_first { self.size - 1 - i } else { i })
    }

    fn number_at(&self, x: &Content, q: i64) -> i128 {
        if q < 0 {
            return 0;
        }
        self.places().zip(q..).map(|(place, p)| i128::from(x.at(p)) << place).sum()
    }
}

fn take_plane(source: &mut dyn Source, context: usize, n: usize) -> Result<Vec<u8>> {
    let has_gaps = source.raw_bits(1)? == 1;
    let gaps = if has_gaps { Some(60 + source.raw_bits(2)? as usize) } else { None };
    super::samples::take_plane(source, context, gaps, n)
}
