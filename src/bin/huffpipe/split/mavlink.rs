//! MAVLink frames, after <https://mavlink.io/en/guide/serialization.html>.
//!
//! ```text
//! 1: FE length                         sequence system component id(1) payload checksum(2)
//! 2: FD length incompatible compatible sequence system component id(3) payload checksum(2) [signature(13)]
//! ```
//!
//! The checksum also covers a byte that is not sent, `CRC_EXTRA`, which each dialect defines for each
//! id. We know no dialect. But only 256 of the 65,536 checksums fit any such byte, and a frame that fits
//! tells which it is. Once two frames of an id agree on it, all 16 bits count.

use std::collections::BTreeMap;

use super::frames::{Candidate, Protocol};

const VERSION_1: u8 = 0xFE;
const VERSION_2: u8 = 0xFD;
/// The only incompatibility flag. A frame with any other has an unknown layout.
const SIGNED: u8 = 0x01;
const CHECKSUM_LEN: usize = 2;
const SIGNATURE_LEN: usize = 13;
/// More than any dialect has. It bounds the memory that input can take.
const MAX_IDS: usize = 1024;

#[derive(Default)]
pub struct Mavlink {
    extras: BTreeMap<u32, CrcExtra>,
}

#[derive(Clone, Copy)]
struct CrcExtra {
    value: u8,
    is_confirmed: bool,
}

/// What a whole candidate says.
struct Frame {
    len: usize,
    id: u32,
    /// The one that its checksum fits, if any.
    extra: Option<u8>,
}

impl Frame {
    /// `None` if `bytes` end before it does.
    fn read(bytes: &[u8]) -> Option<Self> {
        let (header_len, payload_len, id, signature_len) = match *bytes {
            [VERSION_1, len, _, _, _, id, ..] => (6, len, id.into(), 0),
            [VERSION_2, len, flags, _, _, _, _, low, middle, high, ..] => {
                let signature_len = if flags & SIGNED == 0 { 0 } else { SIGNATURE_LEN };
                (10, len, u32::from_le_bytes([low, middle, high, 0]), signature_len)
            }
            _ => return None,
        };
        let checked_len = header_len + usize::from(payload_len);
        let len = checked_len + CHECKSUM_LEN + signature_len;
        let (checked, rest) = bytes.get(..len)?.split_at(checked_len);
        let crc = checked[1..].iter().fold(0xFFFF, |crc, &byte| crc_step(crc, byte));
        let checksum = u16::from_le_bytes([rest[0], rest[1]]);
        Some(Self { len, id, extra: last_byte(crc, checksum) })
    }
}

impl Protocol for Mavlink {
    const START_BYTES: &[u8] = &[VERSION_1, VERSION_2];

    fn examine(&self, bytes: &[u8]) -> Candidate {
        if matches!(*bytes, [VERSION_2, _, flags, ..] if flags & !SIGNED != 0) {
            return Candidate::Refused { span: 2 };
        }
        let Some(Frame { len, id, extra }) = Frame::read(bytes) else {
            return Candidate::Incomplete;
        };
        match (extra, self.extras.get(&id)) {
            (Some(extra), Some(known)) if extra == known.value => {
                Candidate::Frame { len, is_certain: true }
            }
            (None, _) | (_, Some(CrcExtra { is_confirmed: true, .. })) => {
                Candidate::Refused { span: len }
            }
            // Version 2's flags make up for the weak checksum.
            _ => Candidate::Frame { len, is_certain: matches!(bytes, [VERSION_2, _, _, 0, ..]) },
        }
    }

    fn learn(&mut self, frame: &[u8]) {
        let Some(Frame { id, extra: Some(value), .. }) = Frame::read(frame) else { return };
        let known = self.extras.get(&id).map(|known| known.value);
        if known.is_some() || self.extras.len() < MAX_IDS {
            self.extras.insert(id, CrcExtra { value, is_confirmed: known == Some(value) });
        }
    }
}

/// Adds a byte to a CRC-16/MCRF4XX.
pub const fn crc_step(crc: u16, byte: u8) -> u16 {
    const POLYNOMIAL: u16 = 0x8408;
    let (mut crc, mut bit) = (crc ^ byte as u16, 0);
    while bit < 8 {
        (crc, bit) = ((crc >> 1) ^ ((crc & 1) * POLYNOMIAL), bit + 1);
    }
    crc
}

/// The byte that takes a CRC from `before` to `after`, if there is one.
fn last_byte(before: u16, after: u16) -> Option<u8> {
    /// The high byte of a step's result depends only on the byte and the CRC's low byte, XORed.
    const BY_HIGH_BYTE: [u8; 256] = {
        let (mut table, mut byte) = ([0; 256], 0);
        while byte < 256 {
            table[(crc_step(0, byte as u8) >> 8) as usize] = byte as u8;
            byte += 1;
        }
        table
    };
    let byte = BY_HIGH_BYTE[usize::from(after >> 8)] ^ before as u8;
    (crc_step(before, byte) == after).then_some(byte)
}
