//! "Coder 3: `arithmetic`": a range decoder with counts that adapt.

use super::{Error, Result, Source, require};

/// The count of each symbol in one context.
#[derive(Clone)]
pub struct Counts(pub [u32; 256]);

impl Default for Counts {
    fn default() -> Self {
        Self([1; 256])
    }
}

impl Counts {
    pub fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    pub fn learn(&mut self, symbol: usize) {
        self.0[symbol] += 24;
        if self.total() >= 65_512 {
            self.0 = self.0.map(|count| count.div_ceil(2));
        }
    }
}

pub struct Decoder<'a> {
    bytes: &'a [u8],
    /// The bytes read, including those past the end.
    read: usize,
    range: u32,
    value: u32,
    counts: &'a mut [Counts],
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], counts: &'a mut [Counts]) -> Self {
        let mut decoder = Self { bytes, read: 0, range: u32::MAX, value: 0, counts };
        (0..4).for_each(|_| decoder.read_byte());
        decoder
    }

    fn read_byte(&mut self) {
        self.value = 256 * self.value + self.bytes.get(self.read).map_or(0, |&byte| byte.into());
        self.read += 1;
    }

    /// The `unit` and the `target` among shares that add up to `total`.
    fn aim(&self, total: u32) -> Result<(u32, u32)> {
        let unit = self.range / total;
        let target = self.value / unit;
        require(target < total, Error::Payload)?;
        Ok((unit, target))
    }

    fn narrow(&mut self, unit: u32, start: u32, size: u32) {
        self.value -= unit * start;
        self.range = unit * size;
        while self.range < 1 << 24 {
            self.read_byte();
            self.range *= 256;
        }
    }
}

impl Source for Decoder<'_> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        let (unit, target) = self.aim(self.counts[context].total())?;
        let sizes = &self.counts[context].0;
        let (mut symbol, mut start) = (0, 0);
        while start + sizes[symbol] <= target {
            start += sizes[symbol];
            symbol += 1;
        }
        self.narrow(unit, start, sizes[symbol]);
        self.counts[context].learn(symbol);
        Ok(symbol as u8)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        let mut number = 0;
        for place in (0..count).step_by(16) {
            let (unit, piece) = self.aim(1 << (count - place).min(16))?;
            self.narrow(unit, piece, 1);
            number |= piece << place;
        }
        Ok(number)
    }

    fn finish(&mut self) -> Result<()> {
        require(self.read == self.bytes.len() + 3 && self.value < 1 << 24, Error::Payload)
    }
}
