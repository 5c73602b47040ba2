//! What a Huffman code would spend on a lane, judged from a small sample of it. Sizes are in 256ths
//! of a bit, so that no floating point decides anything.

use super::plane::SPARSE;

/// The most symbols in a sample.
pub(in crate::model) const MAX_SAMPLE: usize = 1024;
pub(in crate::model) const BIT: i32 = 256;

pub(in crate::model) type Counts = [u16; 256];

/// The base-2 logarithm of a `count` above 0. Between powers of two it is a parabola, off by under 0.01.
pub(in crate::model) const fn log2(count: i32) -> i32 {
    let whole = count.ilog2();
    let part = ((count * BIT) >> whole) - BIT;
    whole as i32 * BIT + part + ((part * (BIT - part) * 89) >> 16)
}

const fn weight(count: i32) -> i32 {
    if count > 0 { count * log2(count) } else { 0 }
}

/// A small sample looks more orderly than its source. So each symbol seen is charged 0.72 bits (the
/// Miller-Madow correction), and one seen only once 0.9 more, for those that were missed.
static CORRECTED_WEIGHTS: [i32; MAX_SAMPLE + 1] = {
    let (mut weights, mut count) = ([0; MAX_SAMPLE + 1], 1);
    while count <= MAX_SAMPLE {
        weights[count] = weight(count as i32) - if count == 1 { 415 } else { 185 };
        count += 1;
    }
    weights
};

/// The size of the symbols in a sample.
pub(in crate::model) fn cost(counts: &Counts) -> i32 {
    let top = counts.iter().fold(0, |top, &count| top.max(count));
    let (total, top) = (i32::from(total(counts)), i32::from(top));
    // A symbol with most of the sample still takes a bit, and adds one to each of the others.
    let whole = match 2 * top > total {
        true => total * BIT + weight(top) + weight(total - top),
        false => weight(total),
    };
    (whole - corrected_weights(counts)).min(8 * BIT * total)
}

/// The same for a plane, which has a shorter way to write many zeros.
#[inline]
pub(in crate::model) fn plane_cost(counts: &Counts) -> i32 {
    match is_sparse(counts) {
        true => weight(total(counts).into()) - corrected_weights(counts),
        false => cost(counts),
    }
}

pub(in crate::model) fn is_sparse(counts: &Counts) -> bool {
    let total = total(counts);
    usize::from(total - counts[0]) * SPARSE <= total.into()
}

fn total(counts: &Counts) -> u16 {
    counts.iter().sum()
}

fn corrected_weights(counts: &Counts) -> i32 {
    counts.iter().map(|&count| CORRECTED_WEIGHTS[usize::from(count)]).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    /// The mean estimate from 20 samples.
    fn bits_per_symbol(len: usize, symbol_of: impl Fn(u64) -> u8) -> f64 {
        let costs = (0..20).map(|seed| {
            let mut counts = [0; 256];
            noise(seed, len).for_each(|word| counts[usize::from(symbol_of(word))] += 1);
            cost(&counts)
        });
        f64::from(costs.sum::<i32>()) / f64::from(20 * BIT) / len as f64
    }

    #[test]
    fn small_samples_give_the_size_of_their_source() {
        for len in [MAX_SAMPLE / 4, MAX_SAMPLE] {
            assert!((bits_per_symbol(len, |word| word as u8) - 8.0).abs() < 0.1);
            assert!((bits_per_symbol(len, |word| word as u8 % 16) - 4.0).abs() < 0.05);
            assert!((bits_per_symbol(len, |word| u8::from(word % 99 == 0)) - 1.0).abs() < 0.05);
        }
    }
}
