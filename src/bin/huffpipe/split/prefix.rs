//! Messages that begin with the number of bytes after that number. They are counted and not kept, so a
//! length costs no memory.

use super::scanner::{Scanner, Step, Supply};

/// The bytes of a varint of 64 bits.
const LONGEST_VARINT: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    U16Le,
    U16Be,
    U32Le,
    U32Be,
    /// Seven bits a byte, the lowest first, as in Protocol Buffers.
    Varint,
}

impl Prefix {
    pub fn name(self) -> &'static str {
        match self {
            Self::U16Le => "u16le",
            Self::U16Be => "u16be",
            Self::U32Le => "u32le",
            Self::U32Be => "u32be",
            Self::Varint => "varint",
        }
    }

    /// The length of the prefix that `bytes` begin with, and its value; `None` if it is not whole.
    pub fn read(self, bytes: &[u8]) -> Option<(usize, u64)> {
        Some(match self {
            Self::U16Le => (2, u16::from_le_bytes(*bytes.first_chunk()?).into()),
            Self::U16Be => (2, u16::from_be_bytes(*bytes.first_chunk()?).into()),
            Self::U32Le => (4, u32::from_le_bytes(*bytes.first_chunk()?).into()),
            Self::U32Be => (4, u32::from_be_bytes(*bytes.first_chunk()?).into()),
            Self::Varint => read_varint(bytes)?,
        })
    }
}

/// One that is too long counts as 0, which makes its bytes a message of their own.
fn read_varint(bytes: &[u8]) -> Option<(usize, u64)> {
    let mut value = 0u128;
    for at in 0..LONGEST_VARINT {
        let byte = *bytes.get(at)?;
        value |= u128::from(byte & 0x7f) << (7 * at);
        if byte < 0x80 {
            return Some((at + 1, value.try_into().unwrap_or(0)));
        }
    }
    Some((LONGEST_VARINT, 0))
}

pub struct Prefixed {
    prefix: Prefix,
    /// What is left of the current message.
    left: u64,
}

impl Prefixed {
    pub fn new(prefix: Prefix) -> Self {
        Self { prefix, left: 0 }
    }
}

impl Scanner for Prefixed {
    fn scan(&mut self, bytes: &[u8], _: Supply) -> Step {
        if self.left == 0 {
            let Some((len, value)) = self.prefix.read(bytes) else { return Step::Wait };
            self.left = value.saturating_add(len as u64);
        }
        Step::count_down(&mut self.left, bytes)
    }
}
