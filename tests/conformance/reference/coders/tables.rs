//! "Tables": code lengths, and the canonical codes that follow from them.

use super::super::terms::Bits;
use super::{Error, Result, require};

/// A fill of 1, in units of the longest code's share.
const FULL: u32 = 1 << 15;

/// The code length of each symbol, or 0 if it has none.
#[derive(Clone)]
pub struct Table(pub [u8; 256]);

impl Table {
    pub const FLAT: Self = Self([8; 256]);

    pub fn read(bits: &mut Bits) -> Result<Self> {
        let shift = bits.field(1)?;
        let mut lengths = [0; 256];
        let (mut end, mut length, mut fill) = (0, 8, 0);
        while fill < FULL {
            let gap = bits.gamma(Error::IncompleteTable)?;
            let start = if end == 0 { gap - 1 } else { end + gap };
            end = start + bits.gamma(Error::IncompleteTable)?;
            for entry in lengths.get_mut(start..end).ok_or(Error::IncompleteTable)? {
                // No two lengths are so far apart as to need more zeros.
                let h = bits.zeros(28, Error::CodeLength)?;
                let s = ((h << shift) + bits.field(shift)?) as i32;
                length += if s % 2 == 0 { s / 2 } else { -(s + 1) / 2 };
                require((1..=15).contains(&length), Error::CodeLength)?;
                *entry = length as u8;
                fill += FULL >> length;
            }
        }
        require(fill == FULL, Error::OverfullTable)?;
        Ok(Self(lengths))
    }

    /// The symbols of one length, in ascending order.
    pub fn symbols(&self, length: u32) -> Vec<u8> {
        (0..=255).filter(|&symbol| u32::from(self.0[usize::from(symbol)]) == length).collect()
    }
}

/// The lowest `length` bits of `value`, to be read from the highest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Code {
    pub length: u32,
    pub value: u32,
}

impl Code {
    pub fn followed_by(self, bit: bool) -> Self {
        Self { length: self.length + 1, value: 2 * self.value + u32::from(bit) }
    }

    pub fn prefix(self, length: u32) -> Self {
        Self { length, value: self.value >> (self.length - length) }
    }
}

/// Gives canonical codes to items that are sorted by the length of code that they want. The codes
/// come out in ascending order.
pub fn canonical_codes<T>(items: impl IntoIterator<Item = (u32, T)>) -> Vec<(Code, T)> {
    let mut next = Code::default();
    let mut codes = Vec::new();
    for (length, item) in items {
        let code = Code { length, value: next.value << (length - next.length) };
        next = Code { length, value: code.value + 1 };
        codes.push((code, item));
    }
    codes
}
