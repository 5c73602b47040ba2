//! A string of bits, highest first, which lets a decoder compare the next bits with codes as numbers.

use alloc::vec::Vec;

use super::code::MAX_CODE_BITS;

pub(super) struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    /// The last `position % 8` bits, which are not in `out` yet.
    pending: u64,
    pub(super) position: usize,
}

impl<'a> BitWriter<'a> {
    #[inline(always)]
    pub(super) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, pending: 0, position: 0 }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, value: u32, count: u32) {
        let (held, len) = (self.position as u32 % 8 + count, self.out.len());
        self.pending = self.pending << count | u64::from(value);
        self.position += count as usize;
        // Writing a whole word and keeping its finished bytes needs no branch on `held`.
        self.out.extend_from_slice(&self.pending.rotate_right(held).to_be_bytes());
        self.out.truncate(len + held as usize / 8 % 8);
    }

    /// Pads the string, and returns its length in bytes.
    #[inline(always)]
    pub(super) fn finish(mut self) -> usize {
        self.put(0, self.position.wrapping_neg() as u32 % 8);
        self.position / 8
    }
}

/// Reads zeros past the end, so its user checks where it ended.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    /// The bits from `position` on, of which at least [`MAX_CODE_BITS`] are right.
    next: u64,
    pub(super) position: usize,
    /// When `position` passes this, `next` must be loaded again.
    loaded: usize,
}

impl<'a> BitReader<'a> {
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Self { bytes, next: 0, position: 0, loaded: 0 };
        reader.load();
        reader
    }

    /// The next [`MAX_CODE_BITS`] bits.
    #[inline(always)]
    pub(super) fn peek(&self) -> u16 {
        (self.next >> (u64::BITS - MAX_CODE_BITS)) as u16
    }

    /// Whether all that is left is the padding of the last byte.
    #[inline(always)]
    pub(super) fn is_at_end(&self) -> bool {
        self.position.div_ceil(8) == self.bytes.len() && self.next == 0
    }

    #[inline(always)]
    pub(super) fn get(&mut self, count: u32) -> u32 {
        if count > MAX_CODE_BITS {
            self.load();
        }
        let value = (self.next >> 1 >> (63 - count)) as u32;
        self.skip(count);
        value
    }

    #[inline(always)]
    fn load(&mut self) {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_be_bytes(word),
            None => short_word(rest),
        };
        self.next = word << (self.position % 8);
        self.loaded = self.position / 8 * 8 + (u64::BITS - MAX_CODE_BITS) as usize;
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, count: u32) {
        self.next <<= count;
        self.position += count as usize;
        if self.position > self.loaded {
            self.load();
        }
    }
}

/// Fewer than eight bytes as the top of a word. Two loads that overlap need no loop.
#[inline(always)]
fn short_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let (first, last) = (u32::from_be_bytes(first), u32::from_be_bytes(last));
        return u64::from(first) << 32 | u64::from(last) << (64 - 8 * len);
    }
    let byte = |at: usize| bytes.get(at).map_or(0, |&byte| u64::from(byte) << (56 - 8 * at));
    byte(0) | byte(len / 2) | byte(len.saturating_sub(1))
}
