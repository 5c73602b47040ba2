//! The stream header, and the restart points that repeat it.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::Summary;
use super::cursor::{Cursor, Stop};
use crate::Check;
use crate::error::Fault;

pub(crate) const MAGIC: [u8; 4] = *b"\xF8HFP";
const VERSION: u8 = 1;

const FLAG_CHECK_END: u8 = 0x01;
const FLAG_LOSSY: u8 = 0x02;
const FLAG_RESTART: u8 = 0x80;

const WINDOW_LOGS: RangeInclusive<u8> = 10..=30;
const BLOCK_LOGS: RangeInclusive<u8> = 12..=22;

/// What holds for a whole stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parameters {
    pub(crate) check: Check,
    pub(crate) lossy: bool,
    /// 0 means no window.
    pub(crate) window_log: u8,
    pub(crate) block_log: u8,
}

impl Parameters {
    /// How much content before a block its model may refer to.
    pub(crate) fn window(&self) -> usize {
        if self.window_log == 0 { 0 } else { 1 << self.window_log }
    }

    /// The most content in one block.
    pub(crate) fn block_limit(&self) -> usize {
        1 << self.block_log
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) parameters: Parameters,
    /// In a restart point, the content before it.
    pub(crate) restart: Option<Summary>,
}

impl Header {
    /// Parses a header from the front of `input`, and gives its length too.
    pub(crate) fn parse(input: &[u8]) -> Result<(Self, usize), Stop> {
        let mut cursor = Cursor::new(input);
        for (index, expected) in MAGIC.into_iter().enumerate() {
            let byte = cursor.byte()?;
            if byte != expected {
                return Err(Fault::Magic { index, byte }.into());
            }
        }
        let mut known = |field, is_known: fn(u8) -> bool| match cursor.byte()? {
            value if is_known(value) => Ok(value),
            value => Err(Stop::from(Fault::Unsupported { field, value })),
        };
        known("format version", |version| version == VERSION)?;
        let flags =
            known("flags", |flags| flags & !(FLAG_CHECK_END | FLAG_LOSSY | FLAG_RESTART) == 0)?;
        let parameters = Parameters {
            check: if flags & FLAG_CHECK_END == 0 { Check::Block } else { Check::End },
            lossy: flags & FLAG_LOSSY != 0,
            window_log: known("window size", |log| log == 0 || WINDOW_LOGS.contains(&log))?,
            block_log: known("block size", |log| BLOCK_LOGS.contains(&log))?,
        };
        let restart = match flags & FLAG_RESTART {
            0 => None,
            _ => Some(Summary { length: u64::from_le_bytes(cursor.array()?), crc: cursor.u32()? }),
        };
        let header = Self { parameters, restart };
        cursor.checksum(header.checksum_width())?;
        Ok((header, cursor.at))
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let Parameters { check, lossy, window_log, block_log } = self.parameters;
        let flag = |flag, is_set: bool| flag * u8::from(is_set);
        let flags = flag(FLAG_CHECK_END, check == Check::End)
            | flag(FLAG_LOSSY, lossy)
            | flag(FLAG_RESTART, self.restart.is_some());
        let start = out.len();
        out.extend(MAGIC);
        out.extend([VERSION, flags, window_log, block_log]);
        if let Some(before) = self.restart {
            out.extend(before.length.to_le_bytes());
            out.extend(before.crc.to_le_bytes());
        }
        let crc = crc32fast::hash(&out[start..]).to_le_bytes();
        out.extend_from_slice(&crc[..self.checksum_width()]);
    }

    /// Two bytes are enough for a header's four, and keep the empty stream at 16 bytes.
    fn checksum_width(&self) -> usize {
        if self.restart.is_some() { 4 } else { 2 }
    }
}
