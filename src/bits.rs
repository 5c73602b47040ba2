//! Bit strings. Bits fill each byte from its lowest bit up, and zeros pad the last byte.

use alloc::vec::Vec;

use crate::Damage;

/// The most bits that one call may write or read.
pub(crate) const MAX_BITS: u32 = 56;

#[derive(Clone, Debug, Default)]
pub(crate) struct BitWriter {
    bytes: Vec<u8>,
    /// The bits of the unfinished byte.
    pending: u64,
    /// How many those are: 0 to 7.
    count: u32,
}

impl BitWriter {
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        (self.pending, self.count) = (0, 0);
    }

    /// The number of bits written.
    pub(crate) fn len(&self) -> usize {
        self.bytes.len() * 8 + self.count as usize
    }

    /// Writes `value`, which must fit in `count` bits.
    #[inline(always)]
    pub(crate) fn put(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MAX_BITS && value >> count == 0);
        let (bits, count) = (self.pending | value << self.count, self.count + count);
        // Writing a whole word and keeping its finished bytes needs no branch on `count`.
        let len = self.bytes.len();
        self.bytes.extend_from_slice(&bits.to_le_bytes());
        self.bytes.truncate(len + (count as usize / 8).min(8));
        (self.pending, self.count) = (bits >> (count & !7), count & 7);
    }

    /// As [`put`](Self::put) for each value and width, but two at a time and with the state in
    /// registers. No two neighbours are wider than [`MAX_BITS`] together.
    #[inline(always)]
    pub(crate) fn put_all(&mut self, values: &[u32], widths: &[u32]) {
        let (start, mut pending, mut count) = (self.bytes.len(), self.pending, self.count);
        self.bytes.resize(start + 4 * values.len() + 8, 0);
        let mut at = 0u32;
        let (room, (pairs, last)) = (&mut self.bytes[start..], values.as_chunks());
        for (&[low, high], &[low_width, high_width]) in pairs.iter().zip(widths.as_chunks().0) {
            pending |= (u64::from(low) | u64::from(high) << low_width) << count;
            count += low_width + high_width;
            *window_mut(room, at as usize) = pending.to_le_bytes();
            at += count / 8;
            (pending, count) = (pending >> (count & !7), count & 7);
        }
        self.bytes.truncate(start + at as usize);
        (self.pending, self.count) = (pending, count);
        last.iter().for_each(|&value| self.put(value.into(), widths[values.len() - 1]));
    }

    /// Writes the low `count` bits of `word`, up to 63 of them.
    #[inline]
    pub(crate) fn put_word(&mut self, word: u64, count: u32) {
        let word = word & ((1 << count) - 1);
        self.put(word & 0xFFFF_FFFF, count.min(32));
        self.put(word >> 32, count.saturating_sub(32));
    }

    /// Writes the [`gamma`] code of `value`, which is at least 1 and below 2^25.
    pub(crate) fn put_gamma(&mut self, value: u32) {
        let (code, width) = gamma(value);
        self.put(code, width);
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.put_bytes(&other.bytes);
        self.put(other.pending, other.count);
    }

    pub(crate) fn put_bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks::<8>();
        self.bytes.reserve(bytes.len() + 16);
        let (start, shift, mut pending) = (self.bytes.len(), self.count, self.pending);
        self.bytes.resize(start + words.len() * 8, 0);
        for (to, from) in self.bytes[start..].as_chunks_mut::<8>().0.iter_mut().zip(words) {
            let word = u64::from_le_bytes(*from);
            *to = (pending | word << shift).to_le_bytes();
            pending = word >> 1 >> (63 - shift);
        }
        self.pending = pending;
        rest.iter().for_each(|&byte| self.put(byte.into(), 8));
    }

    /// Appends the padded string to `out`.
    pub(crate) fn write_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes);
        if self.count > 0 {
            out.push(self.pending as u8);
        }
    }
}

/// Reads zeros past the end, so that hot loops need no error path; [`finish`](Self::finish)
/// reports it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The number of bits read.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// The bytes from the one that holds the next bit on.
    pub(crate) fn bytes_left(&self) -> &'a [u8] {
        self.bytes.get(self.position / 8..).unwrap_or_default()
    }

    /// The next [`MAX_BITS`] bits or more, without reading them.
    #[inline(always)]
    pub(crate) fn peek(&self) -> u64 {
        let at = self.position / 8;
        let word = match self.bytes.get(at..at + 8).and_then(<[u8]>::first_chunk) {
            Some(word) => u64::from_le_bytes(*word),
            None => last_word(self.bytes, at),
        };
        word >> (self.position % 8)
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, count: u32) -> u64 {
        debug_assert!(count <= MAX_BITS);
        let value = self.peek() & ((1 << count) - 1);
        self.skip(count);
        value
    }

    /// Reads up to 63 bits.
    #[inline]
    pub(crate) fn get_word(&mut self, count: u32) -> u64 {
        self.get(count.min(32)) | self.get(count.saturating_sub(32)) << 32
    }

    /// Reads a gamma code. More than 24 leading zeros are an error.
    pub(crate) fn get_gamma(&mut self) -> Result<u32, Damage> {
        let width = self.peek().trailing_zeros();
        if width > 24 {
            return Err(Damage::Payload);
        }
        self.skip(width + 1);
        Ok(1 << width | self.get(width) as u32)
    }

    /// Checks that exactly the padding is left.
    pub(crate) fn finish(&self) -> Result<(), Damage> {
        match self.position.div_ceil(8) == self.bytes.len() && self.peek() == 0 {
            true => Ok(()),
            false => Err(Damage::Payload),
        }
    }
}

/// The fewer than eight bytes from `at` on, as a word.
#[inline(never)]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    match (bytes.last_chunk::<8>(), bytes.len().saturating_sub(at)) {
        (_, 0) => 0,
        (Some(word), left) => u64::from_le_bytes(*word) >> (64 - 8 * left),
        (None, _) => bytes[at..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The Elias gamma code of `value` and its width: for n = floor(log2 value), n zeros, a one, and the
/// n low bits.
#[inline(always)]
pub(crate) fn gamma(value: u32) -> (u64, u32) {
    let low_bits = value.ilog2();
    ((u64::from(value ^ 1 << low_bits) << 1 | 1) << low_bits, 2 * low_bits + 1)
}

/// The `N` bytes from `at` on.
#[inline(always)]
pub(crate) fn window<const N: usize>(bytes: &[u8], at: usize) -> &[u8; N] {
    &bytes[at..at + N].as_chunks().0[0]
}

/// The same, if there are that many. No sum with so narrow a place overflows, so one comparison does.
#[inline(always)]
pub(crate) fn try_window<const N: usize>(bytes: &[u8], at: u32) -> Option<&[u8; N]> {
    bytes.get(at as usize..(at as usize).wrapping_add(N))?.first_chunk()
}

#[inline(always)]
pub(crate) fn window_mut<const N: usize>(bytes: &mut [u8], at: usize) -> &mut [u8; N] {
    &mut bytes[at..at + N].as_chunks_mut().0[0]
}

/// Appends `value` in groups of seven bits, lowest first; the top bit of a byte says that more follow.
pub(crate) fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes a varint from the front of `bytes`, or gives `None` if they end inside it.
pub(crate) fn take_varint(bytes: &mut &[u8]) -> Result<Option<u64>, Damage> {
    let mut value = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        let overflows = index == 9 && byte > 1;
        let not_shortest = index > 0 && byte == 0;
        if overflows || not_shortest {
            return Err(Damage::Frame);
        }
        value |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            *bytes = &bytes[index + 1..];
            return Ok(Some(value));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes_of(writer: &BitWriter) -> Vec<u8> {
        let mut bytes = Vec::new();
        writer.write_to(&mut bytes);
        bytes
    }

    #[test]
    fn appended_strings_read_back_at_every_alignment() {
        let fields = |count| (1..=count).map(|width| ((1u64 << width) / 3, width));
        for lead in 0..9 {
            let (mut first, mut second) = (BitWriter::default(), BitWriter::default());
            first.put(0, lead);
            fields(MAX_BITS).for_each(|(value, width)| second.put(value, width));
            second.put_gamma(1000);
            first.append(&second);

            let bytes = bytes_of(&first);
            let mut reader = BitReader::new(&bytes);
            reader.skip(lead);
            fields(MAX_BITS).for_each(|(value, width)| assert_eq!(reader.get(width), value));
            assert_eq!(reader.get_gamma(), Ok(1000));
            assert_eq!(reader.finish(), Ok(()));
        }
    }

    #[test]
    fn only_zero_padding_within_the_last_byte_is_accepted() {
        let after = |bytes: &[u8], count| {
            let mut reader = BitReader::new(bytes);
            reader.skip(count);
            reader.finish()
        };
        assert_eq!(after(&[0b0111], 3), Ok(()));
        assert_eq!(after(&[0b1111], 3), Err(Damage::Payload));
        assert_eq!(after(&[0b0111, 0], 3), Err(Damage::Payload));
        assert_eq!(after(&[0b0111], 9), Err(Damage::Payload));
    }

    #[test]
    fn varints_have_one_form() {
        for value in [0, 127, 128, 5 << 30, u64::MAX] {
            let mut bytes = Vec::new();
            put_varint(&mut bytes, value);
            assert_eq!(take_varint(&mut &bytes[..]), Ok(Some(value)));
            assert_eq!(take_varint(&mut &bytes[..bytes.len() - 1]), Ok(None));
        }
        assert_eq!(take_varint(&mut &[0x81, 0][..]), Err(Damage::Frame));
        assert_eq!(take_varint(&mut &[0xFF; 10][..]), Err(Damage::Frame));
    }
}
