//! The stream header, and the restart points that repeat it.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::Summary;
use super::cursor::{Cursor, Stop};
use crate::Check;
use crate::error::Fault;

pub(crate) const MAGIC: [u8; 4] = *b"\xF8HFP";
/// The newest version of the format.
pub(crate) const LATEST_VERSION: u8 = 2;

const FLAG_CHECK_END: u8 = 0x01;
const FLAG_LOSSY: u8 = 0x02;
const FLAG_DICTIONARY: u8 = 0x04;
const FLAG_CHECK_SHORT: u8 = 0x08;
const FLAG_CHECK_BLOCK: u8 = 0x10;
const FLAG_RESTART: u8 = 0x80;

pub(crate) const WINDOW_LOGS: RangeInclusive<u8> = 10..=30;
const BLOCK_LOGS: RangeInclusive<u8> = 12..=22;

/// What holds for a whole stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parameters {
    pub(crate) version: u8,
    pub(crate) check: Check,
    pub(crate) lossy: bool,
    /// 0 means no window.
    pub(crate) window_log: u8,
    pub(crate) block_log: u8,
    /// The id of the dictionary that each segment starts from.
    pub(crate) dictionary: Option<u32>,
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

    /// The bytes of each block's check.
    pub(crate) fn check_len(&self) -> usize {
        match self.check {
            Check::Block => 4,
            Check::Short => 2,
            Check::End => 0,
        }
    }

    /// Whether it is as small as a link's, whose memory counts for more than its speed on long blocks.
    pub(crate) fn is_small(&self) -> bool {
        self.window_log <= 16 && self.block_log <= 14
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
        let mut known = |field, is_known: &dyn Fn(u8) -> bool| match cursor.byte()? {
            value if is_known(value) => Ok(value),
            value => Err(Stop::from(Fault::Unsupported { field, value })),
        };
        let version = known("format version", &|version| matches!(version, 1..=LATEST_VERSION))?;
        let check_of = |flags: u8| {
            let others = FLAG_LOSSY | FLAG_RESTART | if version > 1 { FLAG_DICTIONARY } else { 0 };
            let checks = [Check::Block, Check::End, Check::Short];
            checks.into_iter().find(|&check| check_flag(version, check) == Some(flags & !others))
        };
        let flags = known("flags", &|flags| check_of(flags).is_some())?;
        let parameters = Parameters {
            version,
            check: check_of(flags).unwrap_or_default(),
            lossy: flags & FLAG_LOSSY != 0,
            window_log: known("window size", &|log| log == 0 || WINDOW_LOGS.contains(&log))?,
            block_log: known("block size", &|log| BLOCK_LOGS.contains(&log))?,
            dictionary: (flags & FLAG_DICTIONARY != 0).then(|| cursor.u32()).transpose()?,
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
        let Parameters { version, check, lossy, window_log, block_log, dictionary } =
            self.parameters;
        let flag = |flag, is_set: bool| flag * u8::from(is_set);
        let flags = check_flag(version, check).unwrap_or_default()
            | flag(FLAG_LOSSY, lossy)
            | flag(FLAG_DICTIONARY, dictionary.is_some())
            | flag(FLAG_RESTART, self.restart.is_some());
        let start = out.len();
        out.extend(MAGIC);
        out.extend([version, flags, window_log, block_log]);
        out.extend(dictionary.into_iter().flat_map(u32::to_le_bytes));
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

/// The flag that names `check`, if this version has it.
fn check_flag(version: u8, check: Check) -> Option<u8> {
    match (check, version) {
        (Check::End, _) => Some(FLAG_CHECK_END),
        (Check::Block, 1) => Some(0),
        (Check::Block, _) => Some(FLAG_CHECK_BLOCK),
        (Check::Short, 1) => None,
        (Check::Short, _) => Some(FLAG_CHECK_SHORT),
    }
}
