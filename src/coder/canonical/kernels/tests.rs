//! Every kernel on every SIMD level, against the plainest code that says the same.

use std::vec;
use std::vec::Vec;

use fearless_simd::dispatch;

use super::*;
use crate::simd::level;
use crate::testing::{noise, on_every_level};

const LENGTHS: [usize; 8] = [1, 15, 63, 64, 65, 128, 200, 1000];

fn bytes(seed: u64, len: usize) -> Vec<u8> {
    noise(seed, len).map(|word| word as u8).collect()
}

/// The words and the tail of a bitmap.
fn naive_bitmap(bits: impl Iterator<Item = bool>) -> (Vec<Word>, u64) {
    let mut words = vec![0u64];
    for (at, bit) in bits.enumerate() {
        words[at / CHUNK] |= u64::from(bit) << (at % CHUNK);
        words.resize((at + 1) / CHUNK + 1, 0);
    }
    let tail = words.pop().unwrap();
    (words.into_iter().map(u64::to_le_bytes).collect(), tail)
}

fn padded(bytes: &[u8], len: usize) -> Vec<u8> {
    bytes.iter().copied().chain(core::iter::repeat(0xEE)).take(len + 2 * CHUNK).collect()
}

#[test]
fn split_and_merge_are_a_stable_partition_and_its_inverse() {
    for (len, threshold) in LENGTHS.into_iter().flat_map(|len| [0, 3, 128, 250].map(|t| (len, t))) {
        let ranks = bytes(1, len);
        let (right, left): (Vec<u8>, Vec<u8>) = ranks.iter().partition(|&&rank| rank >= threshold);
        let (words, tail) = naive_bitmap(ranks.iter().map(|&rank| rank >= threshold));
        let bitmap = Bitmap { words: &words, tail };
        on_every_level(|| {
            let (mut area, mut spare, mut found) =
                (padded(&ranks, len), padded(&[], len), words.clone());
            found.fill([0; 8]);
            let rest = dispatch!(level(), simd => split::<_, true>(simd, threshold, &mut area, len, &mut spare, &mut found));
            assert_eq!((&found, rest), (&words, (tail, right.len())));
            assert_eq!((&area[..left.len()], &spare[..right.len()]), (&left[..], &right[..]));

            let (mut area, mut spare) = (padded(&ranks, len), padded(&[], len));
            dispatch!(level(), simd => split::<_, false>(simd, threshold, &mut area, len, &mut spare, &mut found));
            assert_eq!((&found, &spare[..right.len()]), (&words, &right[..]));

            let mut out = vec![0; len];
            assert_eq!(dispatch!(level(), simd => count_ones(simd, bitmap)), right.len());
            dispatch!(level(), simd => merge::<_, false>(simd, bitmap, &padded(&left, len), &spare, &mut out, core::ptr::null()));
            assert_eq!(out, ranks);
            dispatch!(level(), simd => merge::<_, true>(simd, bitmap, &[1; 2 * CHUNK], &spare, &mut out, core::ptr::null()));
            assert!(
                out.iter()
                    .zip(&ranks)
                    .all(|(&out, &rank)| out == if rank >= threshold { rank } else { 1 })
            );
        });
    }
}

#[test]
fn planes_hold_one_bit_of_each_index() {
    for (len, width) in LENGTHS.into_iter().flat_map(|len| (1..=6).map(move |width| (len, width))) {
        let indices: Vec<u8> = bytes(2, len).iter().map(|byte| byte % (1 << width)).collect();
        let ranks: Vec<u8> = indices.iter().map(|index| index + 101).collect();
        let members = bytes(3, CHUNK);
        let bitmaps: Vec<_> = (0..width)
            .map(|bit| naive_bitmap(indices.iter().map(|index| index >> bit & 1 == 1)))
            .collect();
        on_every_level(|| {
            let mut words = vec![[0; 8]; len / CHUNK * width];
            let tails = dispatch!(level(), simd => pack(simd, width, 101, &padded(&ranks, len), &mut words));
            for (bit, (plane, tail)) in bitmaps.iter().enumerate() {
                assert!(words.iter().skip(bit).step_by(width).eq(plane));
                assert_eq!(tails[bit] & ((1 << (len % CHUNK)) - 1), *tail);
            }
            let mut out = vec![0; len];
            dispatch!(level(), simd => unpack(simd, width, &Planes { words: &words, tails }, &members, &mut out));
            assert!(out.into_iter().eq(indices.iter().map(|&index| members[usize::from(index)])));
        });
    }
}

#[test]
fn translate_is_a_table_lookup() {
    let table: [u8; 256] = bytes(4, 256).try_into().unwrap();
    for (is_ascii, mask) in [(true, 127), (false, 255)] {
        let symbols: Vec<u8> = bytes(5, 5000).iter().map(|byte| byte & mask).collect();
        on_every_level(|| {
            let mut out = vec![0; symbols.len()];
            dispatch!(level(), simd => translate(simd, &table, is_ascii, &symbols, &mut out));
            assert!(out.into_iter().eq(symbols.iter().map(|&symbol| table[usize::from(symbol)])));
        });
    }
}
