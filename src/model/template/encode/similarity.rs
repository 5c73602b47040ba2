//! Quick ways to tell what a message is like.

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
    pub(super) cost: i32,
}

impl Sample {
    pub(crate) fn of(message: &[u8]) -> Self {
        let byte = |at: usize| message.get(at).copied().unwrap_or(0);
        let mut sample = [message.len() as u8; 32];
        let (head, tail) = sample.split_at_mut(HEAD.len());
        head.copy_from_slice(&HEAD.map(byte));
        tail[..TAIL.len()]
            .copy_from_slice(&TAIL.map(|back| byte(message.len().wrapping_sub(back))));
        Self(sample)
    }

    /// From 0 to 32.
    #[inline(always)]
    pub(crate) fn similarity(&self, other: &Self) -> u8 {
        equal_bytes(&self.0, &other.0)
    }
}

#[inline(always)]
pub(super) fn equal_bytes(a: &[u8; 32], b: &[u8; 32]) -> u8 {
    let mut equal = 0;
    for at in 0..a.len() {
        equal += u8::from(a[at] == b[at]);
    }
    equal
}

/// How many bytes from `later` on equal those from `earlier` on, up to `most`.
#[inline(always)]
pub(super) fn common_len(data: &[u8], earlier: usize, later: usize, most: usize) -> usize {
    let difference = |a: &[u8; 16], b: &[u8; 16]| u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b);
    let mut len = 0;
    while let Some((a, b)) =
        data[earlier + len..].first_chunk().zip(data[later + len..].first_chunk())
    {
        len += difference(a, b).trailing_zeros() as usize / 8;
        if a != b || len >= most {
            return len.min(most);
        }
    }
    // Messages are short, so their last bytes matter. They are compared in a word that ends with them.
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
