//! Quick ways to tell what a message is like.

/// A word with 1 in each byte.
pub(super) const ONES: u64 = u64::MAX / 255;
/// Binary messages differ in their first bytes, and lines of text after a time stamp.
const HEAD: [usize; 26] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 18, 23, 28, 34, 40, 47, 54, 62, 71, 81, 93, 110, 140, 190,
];
const TAIL: [usize; 4] = [4, 9, 16, 27];

/// A message's bytes in some columns, some before its end, and its length.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample([u8; 32]);

/// What only the encoder knows of a kind's latest message.
#[derive(Clone, Copy, Default)]
pub(super) struct Profile {
    pub(super) sample: Sample,
    /// What its first source was thought to cost.
    pub(super) cost: i16,
}

impl Sample {
    pub(crate) fn of(message: &[u8]) -> Self {
        let byte = |at: usize| message.get(at).copied().unwrap_or(0);
        let mut sample = [message.len() as u8; 32];
        for (slot, at) in sample.iter_mut().zip(HEAD) {
            *slot = byte(at);
        }
        for (slot, back) in sample[HEAD.len()..].iter_mut().zip(TAIL) {
            *slot = byte(message.len().wrapping_sub(back));
        }
        Self(sample)
    }

    /// From 0 to 32.
    #[inline(always)]
    pub(crate) fn similarity(&self, other: &Self) -> u8 {
        equal_bytes(&self.0, &other.0)
    }
}

#[inline(always)]
fn equal_bytes(a: &[u8; 32], b: &[u8; 32]) -> u8 {
    // A loop over bytes is as quick at best, and in some callers five times slower.
    let mut equal = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        equal += zero_bytes(u64::from_le_bytes(a) ^ u64::from_le_bytes(b)) >> 7;
    }
    (equal.wrapping_mul(ONES) >> 56) as u8
}

/// The top bit of each byte of `word` that is 0.
#[inline(always)]
pub(super) fn zero_bytes(word: u64) -> u64 {
    !(((word & (0x7F * ONES)) + 0x7F * ONES) | word) & (0x80 * ONES)
}

/// How many of 32 bytes from `later` on equal those from `earlier` on. Near the end of the data,
/// bytes before them make up the number.
#[inline(always)]
pub(super) fn equal_ahead(data: &[u8], earlier: usize, later: usize) -> u8 {
    let back = (later + 32).saturating_sub(data.len()).min(earlier);
    match (data[earlier - back..].first_chunk(), data[later - back..].first_chunk()) {
        (Some(a), Some(b)) => equal_bytes(a, b),
        _ => 0,
    }
}

/// The eight bytes from `at` on, the first lowest, with zeros for those past the end.
#[inline(always)]
pub(super) fn word_at(data: &[u8], at: usize) -> u64 {
    #[cold]
    fn padded(bytes: &[u8]) -> u64 {
        bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    // Messages are short, so their last bytes matter. They come from a word that ends with them.
    match (data[at..].first_chunk(), data.last_chunk()) {
        (Some(&word), _) => u64::from_le_bytes(word),
        (_, Some(&last)) => {
            u64::from_le_bytes(last).unbounded_shr(8 * (at + 8 - data.len()) as u32)
        }
        _ => padded(&data[at..]),
    }
}

/// How many bytes from `later` on equal those from `earlier` on, up to `most`.
#[inline(always)]
pub(super) fn common_len(data: &[u8], earlier: usize, later: usize, most: usize) -> usize {
    let difference = |a: &[u8; 16], b: &[u8; 16]| u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b);
    let mut len = 0;
    for (a, b) in data[earlier..].as_chunks().0.iter().zip(data[later..].as_chunks().0) {
        if a != b {
            return (len + difference(a, b).trailing_zeros() as usize / 8).min(most);
        }
        len += 16;
        if len >= most {
            return most;
        }
    }
    let left = data.len() - later - len;
    let rest = match data[..earlier + len + left].last_chunk().zip(data.last_chunk()) {
        Some((a, b)) if left > 0 => {
            (difference(a, b) >> (128 - 8 * left)).trailing_zeros() as usize / 8
        }
        _ => data[later + len..]
            .iter()
            .zip(&data[earlier + len..])
            .take_while(|(a, b)| a == b)
            .count(),
    };
    (len + rest.min(left)).min(most)
}

/// Whether the start of a message has no bytes that text lacks. Some protocols part fields with 1.
pub(crate) fn is_text(message: &[u8]) -> bool {
    let is_odd = |&byte: &u8| matches!(byte, 0 | 2..=8 | 14..=26 | 28..=31 | 0xF8..);
    !message[..message.len().min(32)].iter().fold(false, |any, byte| any | is_odd(byte))
}
