//! Reading fields from input that may not have arrived yet.

use super::checksum_holds;
use crate::Damage;
use crate::bits::take_varint;
use crate::error::Fault;

/// Why a frame could not be parsed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The frame is at least this many bytes long.
    Needs(usize),
    Fault(Fault),
}

impl<F: Into<Fault>> From<F> for Stop {
    fn from(fault: F) -> Self {
        Self::Fault(fault.into())
    }
}

/// A position in a frame.
pub(super) struct Cursor<'a> {
    frame: &'a [u8],
    pub(super) at: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(frame: &'a [u8]) -> Self {
        Self { frame, at: 0 }
    }

    pub(super) fn peek(&self) -> Result<u8, Stop> {
        self.frame.get(self.at).copied().ok_or(Stop::Needs(self.at + 1))
    }

    pub(super) fn byte(&mut self) -> Result<u8, Stop> {
        self.array().map(|[byte]| byte)
    }

    pub(super) fn bytes(&mut self, count: usize) -> Result<&'a [u8], Stop> {
        let end = self.at + count;
        let bytes = self.frame.get(self.at..end).ok_or(Stop::Needs(end))?;
        self.at = end;
        Ok(bytes)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], Stop> {
        let bytes = self.frame[self.at..].first_chunk().ok_or(Stop::Needs(self.at + N))?;
        self.at += N;
        Ok(*bytes)
    }

    pub(super) fn u32(&mut self) -> Result<u32, Stop> {
        self.array().map(u32::from_le_bytes)
    }

    pub(super) fn varint(&mut self) -> Result<u64, Stop> {
        let mut rest = &self.frame[self.at..];
        let value = take_varint(&mut rest)?.ok_or(Stop::Needs(self.frame.len() + 1))?;
        self.at = self.frame.len() - rest.len();
        Ok(value)
    }

    /// Reads the low `width` bytes of the CRC-32 of the frame so far, and checks them.
    pub(super) fn checksum(&mut self, width: usize) -> Result<(), Stop> {
        let covered = &self.frame[..self.at];
        let stored = self.bytes(width)?;
        let mut expected = crc32fast::hash(covered).to_le_bytes();
        let computed = u32::from_le_bytes(expected);
        expected[..width].copy_from_slice(stored);
        match checksum_holds(u32::from_le_bytes(expected), computed) {
            true => Ok(()),
            false => Err(Damage::HeaderChecksum.into()),
        }
    }
}
