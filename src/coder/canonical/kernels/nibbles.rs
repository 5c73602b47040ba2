//! Merging with shuffles of sixteen bytes, whose indices are worked out nibble by nibble.
//!
//! Among sixteen symbols, one's index on the right is the number of ones before its bit: those in
//! earlier nibbles, and those in its own. Its index on the left is the number of zeros.
//!
//! ```text
//! bits                  0 1 1 0   1 0 0 1
//! in earlier nibbles    0 0 0 0   2 2 2 2
//! in its own            0 0 1 2   0 1 1 1
//! index on the right    - 0 1 -   2 - - 3
//! index on the left     0 - - 1   - 2 3 -
//! ```
//!
//! Looking them up for each byte of bits would take more instructions, most of them scalar.

use fearless_simd::{prelude::*, u8x16, u8x32, u16x16, u32x8};

use super::{Word, ones_before, window, window_mut};

/// An index with this bit picks 0 in every shuffle.
const NOTHING: u8 = 0x80;

/// Merges a chunk for each of one or two `words`. All three areas have that length.
#[inline(always)]
pub(super) fn merge_words<S: Simd, const LONE_LEFT: bool>(
    simd: S,
    words: &[Word],
    left: &[u8],
    right: &[u8],
    out: &mut [u8],
) {
    // Written out, as each step's shuffles are constants only if its place is one.
    let nibbles = Nibbles::new(simd, words);
    let first = u64::from_le_bytes(words[0]);
    nibbles.merge_32::<LONE_LEFT>(simd, 0, (first, 0), (left, right), out);
    nibbles.merge_32::<LONE_LEFT>(simd, 32, (first, 0), (left, right), out);
    if let [_, second] = *words {
        let second = (u64::from_le_bytes(second), first.count_ones() as usize);
        nibbles.merge_32::<LONE_LEFT>(simd, 64, second, (left, right), out);
        nibbles.merge_32::<LONE_LEFT>(simd, 96, second, (left, right), out);
    }
}

/// Up to 32 nibbles, a byte for each. Each four are for one shuffle, and lie in the half of the
/// vector that will do it.
struct Nibbles<S: Simd> {
    values: u8x32<S>,
    ones_before: u8x32<S>,
}

impl<S: Simd> Nibbles<S> {
    #[inline(always)]
    fn new(simd: S, words: &[Word]) -> Self {
        let mut bytes = [0; 16];
        bytes[..size_of_val(words)].copy_from_slice(words.as_flattened());
        let bytes = u8x32::block_splat(u8x16::load_array(simd, bytes));
        let bytes = widen(simd, bytes, |half, place| place / 4 * 4 + 2 * half + place / 2 % 2);
        let values: u8x32<S> = ((bytes | bytes << 4) & 0x0F0F).bitcast();
        let ones =
            vector(simd, |_, nibble| nibble.count_ones() as u8).swizzle_dyn_within_blocks(values);
        Self { values, ones_before: (ones.bitcast::<u32x8<S>>() * 0x0101_0100).bitcast() }
    }

    /// Merges the 32 symbols from `at` on, whose bits are in `word`, after `ones` in earlier words.
    #[inline(always)]
    fn merge_32<const LONE_LEFT: bool>(
        &self,
        simd: S,
        at: usize,
        (word, ones): (u64, usize),
        (left, right): (&[u8], &[u8]),
        out: &mut [u8],
    ) {
        let (r0, r1) = (ones + ones_before(word, at % 64), ones + ones_before(word, at % 64 + 16));
        let (l0, l1) = if LONE_LEFT { (0, 0) } else { (at - r0, at + 16 - r1) };
        let (left_indices, right_indices) = self.indices(simd, at);
        let lefts = pair(simd, window(left, l0), window(left, l1));
        let rights = pair(simd, window(right, r0), window(right, r1));
        (lefts.swizzle_dyn_within_blocks(left_indices)
            | rights.swizzle_dyn_within_blocks(right_indices))
        .store_array(window_mut(out, at));
    }

    /// For the 32 symbols from `at` on, their indices on the left and on the right.
    #[inline(always)]
    fn indices(&self, simd: S, at: usize) -> (u8x32<S>, u8x32<S>) {
        let own = |_, place: u8| at as u8 / 8 + place / 4;
        // Shifts each symbol's bit to the top of a nibble, above the bits before it.
        let shifts = u16x16::from_fn(simd, |pair| if pair % 2 == 0 { 0x0408 } else { 0x0102 });
        let mut shifted: u8x32<S> = (widen(simd, self.values, own) * shifts).bitcast();
        // The shuffles of x86 ignore the next three bits by themselves.
        if cfg!(not(any(target_arch = "x86", target_arch = "x86_64"))) {
            shifted &= 15;
        }
        let in_own = vector(simd, |_, bits| {
            (bits & 7).count_ones() as u8 + if bits < 8 { NOTHING } else { 0 }
        });
        let right = in_own.swizzle_dyn_within_blocks(shifted)
            + self.ones_before.swizzle_dyn_within_blocks(vector(simd, own));
        (vector(simd, |_, place| place + NOTHING) - right, right)
    }
}

/// A constant, given each `byte` by its half and its place in that.
#[inline(always)]
fn vector<S: Simd>(simd: S, byte: impl Fn(u8, u8) -> u8) -> u8x32<S> {
    u8x32::from_fn(simd, |index| byte(index as u8 / 16, index as u8 % 16))
}

/// Makes a number of 16 bits from the byte that `source` names for each even place.
#[inline(always)]
fn widen<S: Simd>(simd: S, bytes: u8x32<S>, source: impl Fn(u8, u8) -> u8) -> u16x16<S> {
    let index = |half, place| if place % 2 == 0 { source(half, place) } else { NOTHING };
    bytes.swizzle_dyn_within_blocks(vector(simd, index)).bitcast()
}

#[inline(always)]
fn pair<S: Simd>(simd: S, low: &[u8; 16], high: &[u8; 16]) -> u8x32<S> {
    u8x16::load_array_ref(simd, low).combine(u8x16::load_array_ref(simd, high))
}
