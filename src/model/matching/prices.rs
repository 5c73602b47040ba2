//! What each symbol costs: the length of its code, were the code built from the latest sequences.

use super::syntax::*;

/// Prices are in sixteenths of a bit.
pub(super) const BIT: u32 = 16;
/// Huffman codes are no shorter than a bit, and the canonical coder's no longer than this.
const MAX_PRICE: u32 = 12 * BIT;
/// What a symbol adds to its count. The fractions are for guesses and for fading.
const ONCE: u32 = 16;
/// The count of a symbol that never came. It lets a rare symbol get a chance to become common.
const FLOOR: u32 = ONCE / 4;
/// A lane's counts are halved when they pass this, so that prices follow the content.
const MEMORY: u32 = 4096 * ONCE;
/// The bytes of the first block that the first prices of literals come from.
const FIRST_SAMPLE: usize = 1024;
const NIBBLES: usize = NIBBLE_ESCAPE + 1;

type Lane = [u32; 256];

#[derive(Clone)]
pub(super) struct Prices {
    counts: [Lane; LITERALS + 1],
    literals: Lane,
    /// With their raw bits.
    offsets: Lane,
    /// For each number of literals: their share of the token, and the rest of their length.
    runs: [u32; LONG_LENGTH + 1],
    /// The match's share of the token, by the literals' nibble and its own.
    tokens: [[u32; NIBBLES]; NIBBLES],
    /// The rest of each match length.
    rests: [u32; LONG_LENGTH + 1],
}

impl Prices {
    /// Guesses for a segment that begins with `block`: small numbers are the likelier.
    pub(super) fn new(block: &[u8]) -> Self {
        let mut counts = [[0; 256]; _];
        for (slot, symbol) in (0..256).zip(0u32..) {
            counts[TOKENS][slot] = 64 * ONCE / (symbol % 16 + 1).pow(2) / (symbol / 16).max(4);
            counts[LITERAL_LENGTHS][slot] = 8 * ONCE / (symbol + 4);
            counts[MATCH_LENGTHS][slot] = 16 * ONCE / (symbol + 8);
            counts[OFFSETS][slot] = match slot {
                ..RECENT_COUNT => 8 * ONCE / (symbol + 1),
                _ => ONCE * u32::from(offset_range(slot as u8).1 > 0 && slot < OFFSET_SYMBOLS),
            };
        }
        for &byte in block.iter().step_by((block.len() / FIRST_SAMPLE) | 1) {
            counts[LITERALS][usize::from(byte)] += ONCE / 2;
        }
        let (runs, tokens, rests) = ([0; _], [[0; _]; _], [0; _]);
        let mut prices = Self { counts, literals: [0; _], offsets: [0; _], runs, tokens, rests };
        prices.update();
        prices
    }

    #[inline(always)]
    pub(super) fn literal(&self, byte: u8) -> u32 {
        self.literals[usize::from(byte)]
    }

    #[inline(always)]
    pub(super) fn offset(&self, symbol: u8) -> u32 {
        self.offsets[usize::from(symbol)]
    }

    /// What it costs to say that a sequence has `run` literals.
    #[inline(always)]
    pub(super) fn run(&self, run: usize) -> u32 {
        self.runs[run.min(LONG_LENGTH)]
    }

    /// What it costs to say that a match of `len` bytes follows them.
    #[inline(always)]
    pub(super) fn len(&self, run: usize, len: usize) -> u32 {
        let excess = len - MIN_MATCH;
        self.tokens[run.min(NIBBLE_ESCAPE)][excess.min(NIBBLE_ESCAPE)]
            + self.rests[excess.min(LONG_LENGTH)]
    }

    /// Counts a sequence towards the next [`update`](Self::update).
    pub(super) fn count(&mut self, literals: &[u8], len: usize, offset_symbol: u8) {
        let counts = &mut self.counts;
        literals.iter().for_each(|&byte| counts[LITERALS][usize::from(byte)] += ONCE);
        let (run, excess) = (literals.len(), len - MIN_MATCH);
        counts[TOKENS][excess.min(NIBBLE_ESCAPE) << 4 | run.min(NIBBLE_ESCAPE)] += ONCE;
        counts[OFFSETS][usize::from(offset_symbol)] += ONCE;
        for (lane, length) in [(LITERAL_LENGTHS, run), (MATCH_LENGTHS, excess)] {
            if let Some(rest) = length.checked_sub(NIBBLE_ESCAPE) {
                counts[lane][rest.min(BYTE_ESCAPE)] += ONCE;
            }
        }
    }

    pub(super) fn update(&mut self) {
        self.literals = code_lengths(&self.counts[LITERALS]);
        self.offsets = code_lengths(&self.counts[OFFSETS]);
        for (symbol, price) in (0..=u8::MAX).zip(&mut self.offsets) {
            *price += offset_range(symbol).1 * BIT;
        }
        self.update_lengths();
        for counts in &mut self.counts {
            let halvings = (2 * total(counts) / MEMORY).max(1).ilog2();
            counts.iter_mut().for_each(|count| *count >>= halvings);
        }
    }

    /// A token is split in two prices, so that a path pays for its literals before its match is known.
    fn update_lengths(&mut self) {
        let counts = &self.counts[TOKENS];
        let (tokens, whole) = (code_lengths(counts), log_of_whole(counts));
        for run in 0..NIBBLES {
            let count = (0..NIBBLES).map(|len| counts[len << 4 | run] + FLOOR).sum();
            self.runs[run] = whole.saturating_sub(log2(count)).min(MAX_PRICE);
            for len in 0..NIBBLES {
                self.tokens[run][len] = tokens[len << 4 | run].saturating_sub(self.runs[run]);
            }
        }
        let sides = [
            (LITERAL_LENGTHS, self.runs[NIBBLE_ESCAPE], &mut self.runs),
            (MATCH_LENGTHS, 0, &mut self.rests),
        ];
        for (lane, escape, prices) in sides {
            prices[NIBBLE_ESCAPE..]
                .copy_from_slice(&code_lengths(&self.counts[lane]).map(|rest| escape + rest));
            prices[LONG_LENGTH] += MAX_PRICE;
        }
    }
}

fn total(counts: &Lane) -> u32 {
    counts.iter().map(|count| count + FLOOR).sum()
}

/// The logarithm of the count that a code of no bits would stand for. However common a symbol is, its
/// code takes only half of the code space, and the others share the rest.
fn log_of_whole(counts: &Lane) -> u32 {
    let (total, most) = (total(counts), counts.iter().fold(0, |most, &count| count.max(most)));
    log2(total.min(2 * (total - most)))
}

fn code_lengths(counts: &Lane) -> Lane {
    let whole = log_of_whole(counts);
    counts.map(|count| whole.saturating_sub(log2(count + FLOOR)).clamp(BIT, MAX_PRICE))
}

/// In [`BIT`]s, and wrong by less than one.
fn log2(value: u32) -> u32 {
    /// The logarithms of 32/32, 33/32 and so on.
    const FRACTIONS: [u8; 32] = [
        0, 1, 1, 2, 3, 3, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 13, 13, 13, 14, 14,
        14, 15, 15, 15, 16,
    ];
    let whole = value.ilog2();
    whole * BIT + u32::from(FRACTIONS[(value << (31 - whole) >> 26) as usize % 32])
}
