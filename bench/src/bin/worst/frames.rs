//! Frames that no encoder would write, put together from spec/format.md.

use crc32fast::Hasher as Crc;

/// The largest window that the default limits allow, and the largest block limit of the format.
pub const WINDOW_LOG: u8 = 23;
pub const BLOCK_LOG: u8 = 22;
pub const BLOCK: usize = 1 << BLOCK_LOG;

pub const CHECK_BLOCK: u8 = 0;
pub const CHECK_END: u8 = 1;
const RESTART: u8 = 0x80;

pub const NONE: u8 = 0;
pub const MATCH: u8 = 2;
pub const RUNS: u8 = 3;
pub const SAMPLES: u8 = 5;
pub const COLUMNS: u8 = 9;
pub const UNKNOWN_MODEL: u8 = 31;
pub const CANONICAL: u8 = 1;
pub const ADAPTIVE: u8 = 2;
pub const ARITHMETIC: u8 = 3;
pub const PERIODIC: u8 = 5;

pub const MODE_LONE: u64 = 0;
pub const MODE_FLAT: u64 = 1;
pub const MODE_NEW: u64 = 3;

/// The length and CRC of the content so far.
#[derive(Default)]
pub struct Content(u64, Crc);

impl Content {
    /// `piece` repeated `count` times.
    pub fn of(piece: &[u8], count: usize) -> Self {
        let mut content = Self::default();
        (0..count).for_each(|_| content.add(piece));
        content
    }

    /// Content of which only a length is claimed.
    pub fn claimed(len: u64) -> Self {
        Self(len, Crc::new())
    }

    pub fn add(&mut self, piece: &[u8]) {
        self.0 += piece.len() as u64;
        self.1.update(piece);
    }

    fn crc(&self) -> [u8; 4] {
        self.1.clone().finalize().to_le_bytes()
    }

    pub fn trailer(&self) -> Vec<u8> {
        [&[0x7F][..], &varint(self.0), &self.crc()].concat()
    }

    /// A restart point in the stream that begins with `header`.
    pub fn restart(&self, header: &[u8]) -> Vec<u8> {
        let mut fields = [&header[..8], &self.0.to_le_bytes(), &self.crc()].concat();
        fields[5] |= RESTART;
        sealed(&fields, 4)
    }
}

/// `bytes` and `width` bytes of their CRC.
pub fn sealed(bytes: &[u8], width: usize) -> Vec<u8> {
    [bytes, &Content::of(bytes, 1).crc()[..width]].concat()
}

pub fn header(flags: u8, window_log: u8, block_log: u8) -> Vec<u8> {
    sealed(&[0xF8, b'H', b'F', b'P', 1, flags, window_log, block_log], 2)
}

/// The most demanding one that the default limits allow.
pub fn header_of_format_2() -> Vec<u8> {
    sealed(&[0xF8, b'H', b'F', b'P', 2, CHECK_END, WINDOW_LOG, BLOCK_LOG], 2)
}

pub fn varint(value: u64) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

pub fn method(model: u8, coder: u8, parameters: &[u8]) -> Vec<u8> {
    [&[0x71, model << 3 | coder, parameters.len() as u8], parameters].concat()
}

/// The tag of a block with a payload of `len` bytes.
pub fn long_tag(len: u64) -> Vec<u8> {
    [vec![0x70], varint(len)].concat()
}

/// A short block that states its content's length, without a check.
pub fn block(content_len: usize, coded: &[u8]) -> Vec<u8> {
    let payload = [&varint(content_len as u64), coded].concat();
    [vec![payload.len() as u8], payload].concat()
}

#[derive(Default)]
pub struct Bits(Vec<bool>);

impl Bits {
    /// The start of a `canonical` payload without words, up to its lanes' modes.
    pub fn lanes(lengths: &[usize]) -> Self {
        lengths.iter().fold(Self::default().put(0, 24), |bits, &len| bits.gamma(len as u64 + 1))
    }

    pub fn put(mut self, value: u64, count: u32) -> Self {
        self.0.extend((0..count).map(|bit| value >> bit & 1 == 1));
        self
    }

    pub fn gamma(self, value: u64) -> Self {
        let width = value.ilog2();
        self.put(1 << width, width + 1).put(value, width)
    }

    pub fn bytes(&self) -> Vec<u8> {
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        self.0.chunks(8).map(byte).collect()
    }
}
