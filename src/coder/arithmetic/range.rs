//! An integer range coder. The output, read as a fraction, lies in the interval that the symbols'
//! shares have narrowed down.

use alloc::vec::Vec;

use crate::Damage;

/// The range is kept at or above this by shifting bytes out.
const BOTTOM: u32 = 1 << 24;
/// The largest `total` that leaves each unit a share of the range.
pub(super) const MAX_TOTAL: u32 = 1 << 16;

pub(super) struct RangeEncoder<'a> {
    out: &'a mut Vec<u8>,
    /// The next four bytes of the interval's lower end.
    low: u32,
    range: u32,
}

impl<'a> RangeEncoder<'a> {
    pub(super) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, low: 0, range: u32::MAX }
    }

    /// Narrows the interval to the `size` units from `start` on, out of `total`.
    #[inline]
    pub(super) fn encode(&mut self, start: u32, size: u32, total: u32) {
        let unit = self.range / total;
        self.raise(unit * start);
        self.range = unit * size;
        while self.range < BOTTOM {
            self.out.push((self.low >> 24) as u8);
            self.low <<= 8;
            self.range <<= 8;
        }
    }

    /// Ends on the first value in the interval that takes only one more byte.
    pub(super) fn finish(mut self) {
        self.raise(BOTTOM - 1);
        self.out.push((self.low >> 24) as u8);
    }

    /// The interval stays below 1, so a carry stops within this coder's own bytes.
    #[inline]
    fn raise(&mut self, amount: u32) {
        let mut carries;
        (self.low, carries) = self.low.overflowing_add(amount);
        let mut bytes = self.out.iter_mut().rev();
        while carries && let Some(byte) = bytes.next() {
            (*byte, carries) = byte.overflowing_add(1);
        }
    }
}

pub(super) struct RangeDecoder<'a> {
    bytes: &'a [u8],
    /// Bytes taken so far. Past the end they are zeros.
    taken: usize,
    /// How far the coded value lies above the interval's lower end.
    above: u32,
    range: u32,
    /// Whether the value has fallen outside every symbol's share.
    strayed: bool,
}

impl<'a> RangeDecoder<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { bytes, taken: 0, above: 0, range: u32::MAX, strayed: false };
        (0..4).for_each(|_| decoder.shift_in());
        decoder
    }

    /// Decodes one symbol. Given a unit out of `total`, `owner` names the symbol that has it, and
    /// the start and size of that symbol's share.
    #[inline]
    pub(super) fn decode<T>(&mut self, total: u32, owner: impl FnOnce(u32) -> (T, u32, u32)) -> T {
        let unit = self.range / total;
        let target = self.above / unit;
        self.strayed |= target >= total;
        let (symbol, start, size) = owner(target.min(total - 1));
        self.above -= unit * start;
        self.range = unit * size;
        while self.range < BOTTOM {
            self.shift_in();
            self.range <<= 8;
        }
        symbol
    }

    /// Checks that the bytes are exactly those that an encoder would have ended on.
    pub(super) fn finish(&self) -> Result<(), Damage> {
        match !self.strayed && self.taken == self.bytes.len() + 3 && self.above < BOTTOM {
            true => Ok(()),
            false => Err(Damage::Payload),
        }
    }

    #[inline]
    fn shift_in(&mut self) {
        self.above = self.above << 8 | u32::from(self.bytes.get(self.taken).copied().unwrap_or(0));
        self.taken += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Codes `symbols` with fixed `shares`, decodes them again, and returns the output as a fraction.
    fn fraction(shares: &[u32], symbols: &[usize]) -> f64 {
        let start = |symbol: usize| shares[..symbol].iter().sum::<u32>();
        let (total, mut bytes) = (start(shares.len()), Vec::new());
        let mut encoder = RangeEncoder::new(&mut bytes);
        symbols.iter().for_each(|&symbol| encoder.encode(start(symbol), shares[symbol], total));
        encoder.finish();

        let mut decoder = RangeDecoder::new(&bytes);
        for &expected in symbols {
            let decoded = decoder.decode(total, |unit| {
                let symbol = (0..shares.len()).rfind(|&symbol| start(symbol) <= unit).unwrap();
                (symbol, start(symbol), shares[symbol])
            });
            assert_eq!(decoded, expected);
        }
        assert_eq!(decoder.finish(), Ok(()));
        bytes.iter().rev().fold(0.0, |fraction, &byte| (fraction + f64::from(byte)) / 256.0)
    }

    #[test]
    fn published_examples_land_in_their_intervals() {
        assert!((0.06752..0.0688).contains(&fraction(&[1, 1, 2, 1], &[0, 1, 2, 2, 3])));
        assert!((0.357421875..0.359375).contains(&fraction(&[4, 2, 1, 1], &[0, 1, 2, 3])));
    }
}
