//! "Terms": integers, varints, CRC-32, bit strings and gamma codes.

use super::{Error, Result, require};

/// Bytes that are read from the front.
pub struct Bytes<'a> {
    pub rest: &'a [u8],
    /// What it means if they run out.
    shortage: Error,
}

impl<'a> Bytes<'a> {
    pub fn new(bytes: &'a [u8], shortage: Error) -> Self {
        Self { rest: bytes, shortage }
    }

    pub fn peek(&self) -> Result<u8> {
        self.rest.first().copied().ok_or(self.shortage)
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or(self.shortage)
    }

    /// The bytes taken since `rest` was `earlier`.
    pub fn since(&self, earlier: &'a [u8]) -> &'a [u8] {
        &earlier[..earlier.len() - self.rest.len()]
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn integer(&mut self, size: usize) -> Result<u64> {
        Ok(self.take(size)?.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte)))
    }

    pub fn varint(&mut self) -> Result<u64> {
        let (mut number, mut index) = (0, 0);
        loop {
            let byte = self.byte()?;
            require(index == 0 || byte != 0, Error::Frame)?;
            require(index < 9 || byte == 1, Error::Frame)?;
            number |= u64::from(byte & 0x7F) << (7 * index);
            if byte < 0x80 {
                return Ok(number);
            }
            index += 1;
        }
    }
}

/// What eight steps of the polynomial division make of each byte.
static CRC_TABLE: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut remainder, mut step) = (byte as u32, 0);
        while step < 8 {
            remainder = (remainder >> 1) ^ ((remainder & 1) * 0xEDB8_8320);
            step += 1;
        }
        table[byte] = remainder;
        byte += 1;
    }
    table
};

pub fn crc32(bytes: &[u8]) -> u32 {
    extend_crc32(0, bytes)
}

/// The CRC-32 of bytes whose CRC-32 is `crc`, followed by `more`.
pub fn extend_crc32(crc: u32, more: &[u8]) -> u32 {
    !more.iter().fold(!crc, |crc, &byte| (crc >> 8) ^ CRC_TABLE[usize::from(crc as u8 ^ byte)])
}

/// A bit string. They all lie in payloads, so running out is `Payload`.
pub struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
    end: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, end: 8 * bytes.len() }
    }

    /// The bits before the highest set bit of the last byte.
    pub fn before_stop_bit(bytes: &'a [u8]) -> Result<Self> {
        let highest = bytes.last().and_then(|last| last.checked_ilog2()).ok_or(Error::Payload)?;
        Ok(Self { bytes, position: 0, end: 8 * (bytes.len() - 1) + highest as usize })
    }

    pub fn left(&self) -> usize {
        self.end - self.position
    }

    pub fn bit(&mut self) -> Result<bool> {
        require(self.left() > 0, Error::Payload)?;
        let bit = self.bytes[self.position / 8] >> (self.position % 8) & 1;
        self.position += 1;
        Ok(bit == 1)
    }

    pub fn field(&mut self, width: u32) -> Result<u32> {
        (0..width).try_fold(0, |field, place| Ok(field | u32::from(self.bit()?) << place))
    }

    /// Takes zeros and then a one, and counts the zeros. More than `most` are the error `excess`.
    pub fn zeros(&mut self, most: u32, excess: Error) -> Result<u32> {
        let mut zeros = 0;
        while !self.bit()? {
            zeros += 1;
            require(zeros <= most, excess)?;
        }
        Ok(zeros)
    }

    /// A gamma code. Too many zeros are the error `excess`.
    pub fn gamma(&mut self, excess: Error) -> Result<usize> {
        let n = self.zeros(24, excess)?;
        Ok((1 << n) + self.field(n)? as usize)
    }
}
