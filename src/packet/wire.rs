//! The bytes of packets and acks, as spec/packet.md lays them out.
//!
//! ```text
//! packet    form    payload    its own slot, if it is a key    check
//! ack       7F      slots                                      check
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use crate::codec::frozen::Reference;
use crate::format::checksum_holds;
use crate::{Check, Dictionary, Error};

/// The longest message, in bytes.
pub const MAX_MESSAGE: usize = 65_535;
/// The most bytes by which a packet is longer than its message.
pub const MAX_OVERHEAD: usize = 6;

/// A key takes one slot for each [`SLOT_SIZE`] bytes of its memory, which bounds a receiver's.
pub(super) const SLOTS: usize = 120;
const SLOT_SIZE: usize = 512;

const FORM_CODED: u8 = 0x7A;
const FORM_STORED: u8 = 0x7C;
/// Added to either of those.
const TEXT: u8 = 0x01;
/// Added to any form of a packet.
pub(super) const IS_KEY: u8 = 0x80;
pub(super) const ACK: u8 = 0x7F;

/// Whether these bytes are meant as an ack, for a channel that carries both packets and acks.
pub fn is_ack(bytes: &[u8]) -> bool {
    bytes.first() == Some(&ACK)
}

/// How a packet holds its message.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// Coded after the key in this slot, and as text if that was.
    AfterKey(u8),
    Coded {
        is_text: bool,
    },
    Stored {
        is_text: bool,
    },
}

impl Form {
    pub(super) fn parse(byte: u8) -> Option<Self> {
        let (form, is_text) = (byte & !IS_KEY, byte & TEXT != 0);
        match form & !TEXT {
            FORM_CODED => Some(Self::Coded { is_text }),
            FORM_STORED => Some(Self::Stored { is_text }),
            _ => (usize::from(form) < SLOTS).then_some(Self::AfterKey(form)),
        }
    }

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::AfterKey(slot) => slot,
            Self::Coded { is_text } => FORM_CODED + u8::from(is_text),
            Self::Stored { is_text } => FORM_STORED + u8::from(is_text),
        }
    }
}

/// The slots that a key with this `content` takes from `first` on.
pub(super) fn slots_of(first: u8, content: &Reference) -> Range<usize> {
    first.into()..usize::from(first) + content.size().div_ceil(SLOT_SIZE)
}

/// Makes and verifies checks. A check is a CRC that goes on from a *seed*, which stands for all that
/// the bytes depend on. So a wrong dictionary or an outdated key fails as damage does.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checker {
    is_short: bool,
    /// The seed of what needs no key.
    pub(super) seed: u32,
}

impl Checker {
    pub(super) fn new(check: Check, dictionary: Option<&Dictionary>) -> Result<Self, Error> {
        if check == Check::End {
            let expected = "block or short for packets";
            return Err(Error::InvalidOption { name: "check", value: check as u64, expected });
        }
        Ok(Self { is_short: check == Check::Short, seed: dictionary.map_or(0, Dictionary::id) })
    }

    fn len(self) -> usize {
        if self.is_short { size_of::<u16>() } else { size_of::<u32>() }
    }

    fn crc(self, seed: u32, body: &[u8]) -> u32 {
        if self.is_short { crc16(seed as u16, body).into() } else { fingerprint(seed, body) }
    }

    /// Appends the check of what `out` holds from `start` on.
    pub(super) fn append(self, seed: u32, out: &mut Vec<u8>, start: usize) {
        let crc = self.crc(seed, &out[start..]);
        out.extend_from_slice(&crc.to_le_bytes()[..self.len()]);
    }

    /// Splits off the check. The bytes before it are not empty.
    pub(super) fn split(self, bytes: &[u8]) -> Result<(&[u8], u32), Error> {
        let len = bytes.len().checked_sub(self.len()).filter(|&len| len > 0);
        let (body, check) = bytes.split_at(len.ok_or(refusal("it is too short"))?);
        Ok((body, check.iter().rev().fold(0, |check, &byte| check << 8 | u32::from(byte))))
    }

    pub(super) fn holds(self, seed: u32, body: &[u8], check: u32) -> bool {
        checksum_holds(check, self.crc(seed, body))
    }
}

pub(super) fn refusal(cause: &'static str) -> Error {
    Error::BadPacket { cause }
}

/// The seed that a key gives to what depends on it: the CRC-32 of its `body`, from its own `seed` on.
pub(super) fn fingerprint(seed: u32, body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(seed);
    hasher.update(body);
    hasher.finalize()
}

/// HDLC's CRC. Unlike half of a CRC-32, it finds every burst of up to 16 bits.
fn crc16(seed: u16, bytes: &[u8]) -> u16 {
    static TABLE: [u16; 256] = {
        let (mut table, mut byte) = ([0; 256], 0);
        while byte < 256 {
            // Eight steps of division by the polynomial, in closed form.
            let folded = (byte ^ byte << 4) as u16 & 0xFF;
            table[byte] = folded << 8 ^ folded << 3 ^ folded >> 4;
            byte += 1;
        }
        table
    };
    !bytes.iter().fold(!seed, |crc, &byte| crc >> 8 ^ TABLE[usize::from(crc as u8 ^ byte)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_check_is_crc_16_x_25_and_goes_on_from_its_seed() {
        assert_eq!(crc16(0, b"123456789"), 0x906E);
        assert_eq!(crc16(crc16(0, b"1234"), b"56789"), 0x906E);
    }
}
