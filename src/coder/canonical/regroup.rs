//! Trades a little size for speed, by moving a code towards fewer and larger groups.
//!
//! A symbol passes one fork for each bit of its code that is not a plain bit of its group, and forks
//! are where the time goes. Take the counts 190, 120, 120, 120, 120, 120, 90 and 90:
//!
//! ```text
//! lengths            groups       bits    forks passed
//! 2 3 3 3 3 3 4 4    1, 4, 1, 2   2,900   1,760          Huffman's code
//! 3 3 3 3 3 3 3 3    8            2,910       0
//! ```
//!
//! The second code is one trade away from the first: one code grows by a bit, and two shrink. The
//! search tries such trades between nearby lengths, and keeps each that lowers bits and forks together.

use super::code::{MAX_LENGTH, MAX_WIDTH};

type PerLength = [usize; MAX_LENGTH + 1];

/// One fork fewer for every symbol may cost one part in this many of the size. A lower number gives
/// faster and larger lanes; at this one they grow by about 0.3%.
const SIZE_PARTS_PER_FORK: u64 = 45;
/// How often all trades are tried. A further round would seldom find one.
const ROUNDS: usize = 2;
/// How many codes a trade shortens; below 0, lengthens. Larger trades are reached in steps.
const TRADED_COUNTS: [isize; 8] = [1, -1, 2, -2, 3, -3, 4, -4];
/// How many bits apart the lengths in a trade may be. Each bit doubles the codes that pay for it.
const MAX_TRADE_GAP: usize = 2;
/// The lengths that one trade can touch.
const SPAN: usize = MAX_TRADE_GAP + 2;
/// Widths are kept in these parts of a bit.
const UNIT: u64 = 16;

/// The mean width of the groups that each number of equally long codes is split into.
static MEAN_WIDTHS: [u8; 257] = {
    let (mut widths, mut count) = ([0; 257], 1);
    while count <= 256 {
        let (mut sum, mut width) = ((count >> MAX_WIDTH << MAX_WIDTH) * MAX_WIDTH, 0);
        while width < MAX_WIDTH {
            sum += (count & 1 << width) * width;
            width += 1;
        }
        widths[count] = (sum * UNIT as usize / count) as u8;
        count += 1;
    }
    widths
};

/// Changes the number of codes of each length, up to `limit`, while that pays. The code stays
/// complete. `sums[n]` is the count of the `n` most frequent symbols together.
pub(super) fn regroup(per_length: &mut PerLength, limit: usize, sums: &[u32; 257]) {
    let total = u64::from(sums[per_length.iter().sum::<usize>()]);
    let (bits, _) = bits_and_forks(per_length, 0, sums);
    let (bit_cost, fork_cost) = (SIZE_PARTS_PER_FORK * UNIT * UNIT, bits * UNIT / total);
    for _round in 0..ROUNDS {
        let (before, mut shorter) = (*per_length, 0);
        for short in 1..limit - 2 {
            // A trade changes neither the codes outside these lengths, nor how many are inside.
            let Some(counts) = per_length[short..].first_chunk_mut::<SPAN>() else { break };
            let cost = |counts: &[usize; SPAN]| {
                let (bits, forks) = bits_and_forks(counts, short, &sums[shorter..]);
                bits * bit_cost + forks * fork_cost
            };
            let mut best = cost(counts);
            for gap in (1..limit - short).take(MAX_TRADE_GAP) {
                for count in TRADED_COUNTS {
                    if let Some(trial) = traded(counts, gap, count)
                        && let trial_cost = cost(&trial)
                        && trial_cost < best
                    {
                        (*counts, best) = (trial, trial_cost);
                    }
                }
            }
            shorter += per_length[short];
        }
        if *per_length == before {
            break;
        }
    }
}

/// Shortens `count` codes to the first length of `counts`, and pays by lengthening codes that are
/// `gap` bits longer than that. A negative count does the reverse.
#[inline(always)]
fn traded(counts: &[usize; SPAN], gap: usize, count: isize) -> Option<[usize; SPAN]> {
    let (mut trial, paid) = (counts.map(|count| count as isize), count << gap);
    for (length, change) in [(0, count), (1, -count), (gap, -paid), (gap + 1, paid)] {
        trial[length] += change;
    }
    trial.iter().all(|&count| count >= 0).then(|| trial.map(|count| count as usize))
}

/// The bits that symbols take, and the forks that they pass in [`UNIT`]s, given the `counts` of their
/// codes from the length `shortest` on.
#[inline(always)]
fn bits_and_forks(counts: &[usize], shortest: usize, sums: &[u32]) -> (u64, u64) {
    let (mut first, mut bits, mut plain) = (0, 0, 0);
    for (length, &count) in (shortest as u64..).zip(counts) {
        let weight = u64::from(sums[first + count] - sums[first]);
        bits += weight * length;
        plain += weight * u64::from(MEAN_WIDTHS[count]);
        first += count;
    }
    (bits, bits * UNIT - plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearly_equal_symbols_become_one_group() {
        // Huffman gives the first of these 2 bits, and the last two 4.
        let counts = [190, 120, 120, 120, 120, 120, 90, 90];
        let sums = core::array::from_fn(|n| counts.iter().take(n).sum());
        let mut per_length = [0; MAX_LENGTH + 1];
        per_length[2..5].copy_from_slice(&[1, 5, 2]);
        regroup(&mut per_length, 12, &sums);
        assert_eq!(per_length[2..5], [0, 8, 0]);
    }
}
