//! The output of a u-blox receiver, after its interface description: UBX frames among NMEA lines.
//!
//! ```text
//! B5 62 class id length(2, little-endian) payload CK_A CK_B
//! $GPGGA,...*47 CR LF
//! ```

use super::frames::{Candidate, Protocol};

const SYNC: [u8; 2] = [0xB5, 0x62];
const HEADER_LEN: usize = 6;
const CHECKSUM_LEN: usize = 2;
/// `PUBX` is the shortest.
const MIN_NMEA_ADDRESS: usize = 4;
/// The standard allows 82 bytes, but `PUBX,03` lists every satellite in one line.
const MAX_NMEA_LEN: usize = 4096;

#[derive(Default)]
pub struct Ubx;

impl Protocol for Ubx {
    const START_BYTES: &[u8] = &[SYNC[0], b'$', b'!'];

    fn examine(&self, bytes: &[u8]) -> Candidate {
        if bytes[0] == SYNC[0] { ubx_frame(bytes) } else { nmea_line(bytes) }
    }
}

fn ubx_frame(bytes: &[u8]) -> Candidate {
    if bytes.get(1).is_some_and(|&second| second != SYNC[1]) {
        return Candidate::Refused { span: 1 };
    }
    let Some(&[.., low, high]) = bytes.first_chunk::<HEADER_LEN>() else {
        return Candidate::Incomplete;
    };
    let len = HEADER_LEN + usize::from(u16::from_le_bytes([low, high])) + CHECKSUM_LEN;
    match bytes.get(SYNC.len()..len).and_then(<[u8]>::split_last_chunk) {
        Some((checked, &checksum)) if has_checksum(checked, checksum) => {
            Candidate::Frame { len, is_certain: true }
        }
        Some(_) => Candidate::Refused { span: len },
        None => Candidate::Incomplete,
    }
}

/// Fletcher's checksum: the sum of the bytes, and the sum of its running values. The first alone is many
/// times faster, which bounds the time that false headers with long lengths can take.
fn has_checksum(bytes: &[u8], [a, b]: [u8; CHECKSUM_LEN]) -> bool {
    let running = bytes.iter().scan(0u8, |sum, &byte| {
        *sum = sum.wrapping_add(byte);
        Some(*sum)
    });
    bytes.iter().copied().fold(0, u8::wrapping_add) == a && running.fold(0, u8::wrapping_add) == b
}

/// Its checksum is optional, so its characters decide.
fn nmea_line(bytes: &[u8]) -> Candidate {
    for (at, &byte) in bytes.iter().enumerate().skip(1) {
        let fits = match byte {
            _ if at <= MIN_NMEA_ADDRESS => byte.is_ascii_uppercase() || byte.is_ascii_digit(),
            b'\n' => return Candidate::Frame { len: at + 1, is_certain: true },
            _ if bytes[at - 1] == b'\r' || at >= MAX_NMEA_LEN => false,
            // It is reserved for the start of a line.
            b'$' => false,
            _ => matches!(byte, b' '..=b'~' | b'\r'),
        };
        if !fits {
            return Candidate::Refused { span: at };
        }
    }
    Candidate::Incomplete
}
