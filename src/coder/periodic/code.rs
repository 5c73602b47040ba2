//! One context's counts, and the canonical code that was last built from them.
//!
//! Symbols are ranked by count, and codes are given out by rank, so two numbers for each length
//! describe the whole code and a rebuild fills no table. For the counts a: 5, b: 2, c: 1:
//!
//! | Length | Codes | Ranks | Left uncovered | Code less rank |
//! | --- | --- | --- | --- | --- |
//! | 0 | | | all | |
//! | 1 | a: 0 | 0 | the upper half | 0 |
//! | 2 | b: 10 | 1 | the top quarter | 1 |
//! | 3 | c: 110, the escape: 111 | 2, 3 | nothing | 4 |
//!
//! The next code has the first length that covers the next bits.

use alloc::vec::Vec;

use super::lengths::{LENGTHS, MAX_LEAVES, leaves_per_length};
use super::sort::{FEW, KEY_SHIFT, sort_few, sort_many};
use crate::coder::Context;

pub(super) const MAX_CODE_BITS: u32 = LENGTHS as u32 - 1;
/// Counts that add up to this are halved, so that the code follows the traffic and rare symbols go.
const MEMORY: u32 = 2048;
/// The most symbols between two rebuilds. Fewer gain under 1%, and cost a rebuild's time.
const MAX_PERIOD: u32 = 1024;
/// A period is this and three quarters of the counts' sum, so a young code is rebuilt often.
const MIN_PERIOD: u32 = 8;
/// Each escape of a period counts as this many more symbols towards its end than the one before, so
/// a new symbol that has become common soon gets a code.
const ESCAPE_URGENCY: i32 = 4;
/// With no weight below this share of the total, no code is longer than 15 bits.
const LEAST_SHARE: u32 = 1024;
/// Entries are allocated in such steps, since doubling would waste a link's memory.
const GROWTH: usize = 8;

/// A symbol that has been seen, or the escape. A link holds thousands of these.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Entry {
    /// Its count, above the length of its code. The escape has 0, and a symbol without a code has
    /// the length 0. A count stays below `MEMORY + MAX_PERIOD + FIXED_BITS`.
    tally: u16,
    symbol: u8,
}

/// One more would be a little faster, and take a link 2 KiB more.
const LEADING_BITS: u32 = 5;
const COUNT_SHIFT: u32 = 4;
const ONCE: u16 = 1 << COUNT_SHIFT;

#[derive(Default)]
pub(in crate::coder) struct Code {
    shape: Shape,
    /// By rank, and then the symbols that have come after the escape.
    entries: Vec<Entry>,
    /// The encoder's way from a symbol to its rank. An entry counts only if it leads back.
    ranks: Vec<u8>,
}

/// The default is the escape alone, which takes no bits.
#[derive(Clone, Copy, Default)]
struct Shape {
    /// For each length, how many values of 15 bits begin with no code of that length or less.
    uncovered: [u16; LENGTHS],
    /// The shortest code that begins with some bits, which is nearly always the one.
    shortest: [u8; 1 << LEADING_BITS],
    /// For each length, its first code less the rank of that.
    code_less_rank: [u16; LENGTHS],
    /// Beyond all ranks if every symbol has a code.
    escape_rank: u16,
    escape_length: u8,
    /// Whether the encoder's `ranks` are those of this code.
    has_ranks: bool,
    /// The symbols until the next rebuild, which is due below 0.
    countdown: i32,
    /// The escapes since the last.
    escapes: u16,
}

/// How a symbol is written.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) bits: u32,
    pub(super) len: u32,
}

impl Code {
    /// The code for symbols with these counts, which add up to less than [`MEMORY`].
    pub(super) fn of(counts: impl Iterator<Item = (u8, u16)>) -> Self {
        let entries = counts.map(|(symbol, count)| Entry { tally: count << COUNT_SHIFT, symbol });
        let mut code = Self { entries: entries.collect(), ..Self::default() };
        code.rebuild();
        code.entries.shrink_to_fit();
        code
    }

    /// Whether any symbol has a code.
    pub(super) fn is_built(&self) -> bool {
        self.entries.iter().any(|entry| entry.len() > 0)
    }

    #[inline(always)]
    pub(super) fn is_due(&self) -> bool {
        self.shape.countdown < 0
    }

    /// The length and rank of the code that the 15 bits of `next` begin with.
    #[inline(always)]
    pub(super) fn find(&self, next: u16) -> (u32, u16) {
        let Shape { uncovered, shortest, code_less_rank, .. } = &self.shape;
        let mut len = usize::from(
            shortest[usize::from(next >> (MAX_CODE_BITS - LEADING_BITS)) % shortest.len()],
        );
        while next + uncovered[len % LENGTHS] >= 1 << MAX_CODE_BITS {
            len += 1;
        }
        (len as u32, (next >> (MAX_CODE_BITS - len as u32)) - code_less_rank[len % LENGTHS])
    }

    /// The symbol with this rank. `None` is the escape.
    #[inline(always)]
    pub(super) fn symbol(&self, rank: u16) -> Option<u8> {
        let entry = self.entries.get(usize::from(rank)).filter(|_| rank != self.shape.escape_rank);
        entry.map(|entry| entry.symbol)
    }

    /// Counts the symbol with this rank. `None` is the escape.
    #[inline(always)]
    pub(super) fn count(&mut self, rank: u16) -> Option<u8> {
        let entry =
            self.entries.get_mut(usize::from(rank)).filter(|_| rank != self.shape.escape_rank)?;
        entry.tally += ONCE;
        self.shape.countdown -= 1;
        Some(entry.symbol)
    }

    /// Counts a symbol that came after the escape.
    #[inline(never)]
    pub(super) fn count_escaped(&mut self, symbol: u8) {
        self.shape.escapes += 1;
        self.shape.countdown -= 1 + ESCAPE_URGENCY * i32::from(self.shape.escapes);
        let mut waiting = self.entries.iter_mut().rev().take_while(|entry| entry.is_waiting());
        if let Some(entry) = waiting.find(|entry| entry.symbol == symbol) {
            entry.tally += ONCE;
            return;
        }
        self.make_room(self.entries.len() + 1);
        self.entries.push(Entry { tally: ONCE, symbol });
    }

    fn make_room(&mut self, entries: usize) {
        self.entries
            .reserve_exact(entries.next_multiple_of(GROWTH).saturating_sub(self.entries.len()));
    }

    /// The rank of `symbol` and the length of its code, if it has one.
    #[inline(always)]
    fn rank(&mut self, symbol: u8) -> Option<(u16, u32)> {
        if !self.shape.has_ranks {
            self.find_ranks();
        }
        self.known_rank(symbol)
    }

    #[inline(always)]
    fn known_rank(&self, symbol: u8) -> Option<(u16, u32)> {
        let rank = *self.ranks.get(usize::from(symbol))?;
        let entry = self.entries.get(usize::from(rank))?;
        (entry.symbol == symbol && entry.len() > 0).then_some((rank.into(), entry.len()))
    }

    #[inline(never)]
    pub(super) fn find_ranks(&mut self) {
        let symbols = self.entries.iter().map(|entry| usize::from(entry.symbol) + 1).max();
        let symbols = symbols.unwrap_or(0).next_multiple_of(GROWTH).max(self.ranks.len());
        self.ranks.reserve_exact(symbols - self.ranks.len());
        self.ranks.resize(symbols, 0);
        for (entry, rank) in
            self.entries.iter().zip(0..=u8::MAX).filter(|(entry, _)| entry.len() > 0)
        {
            self.ranks[usize::from(entry.symbol)] = rank;
        }
        self.shape.has_ranks = true;
    }

    /// The bits that `symbol` takes now, and whether it needs the escape.
    #[inline(always)]
    pub(super) fn price(&mut self, symbol: u8) -> (usize, bool) {
        let escaped = usize::from(self.shape.escape_length) + u8::BITS as usize;
        self.rank(symbol).map_or((escaped, true), |(_, len)| (len as usize, false))
    }

    /// Whether a rebuild is due after this many more symbols, of which some are `escapes`.
    #[inline(always)]
    pub(super) fn is_due_after(&self, symbols: u32, escapes: u32) -> bool {
        let (more, before) = (i64::from(escapes), i64::from(self.shape.escapes));
        let urgency = i64::from(ESCAPE_URGENCY) * (more * before + more * (more + 1) / 2);
        i64::from(self.shape.countdown) < i64::from(symbols) + urgency
    }

    /// Counts `symbol`, and returns how it is written.
    #[inline(always)]
    pub(super) fn put(&mut self, symbol: u8) -> Word {
        if let Some((rank, len)) = self.rank(symbol) {
            self.entries[usize::from(rank)].tally += ONCE;
            self.shape.countdown -= 1;
            return self.word(rank, len);
        }
        self.count_escaped(symbol);
        self.escaped(symbol)
    }

    /// How `symbol` is written, without counting it. The ranks must have been found.
    #[inline(always)]
    pub(super) fn word_of(&self, symbol: u8) -> Word {
        self.known_rank(symbol)
            .map_or_else(|| self.escaped(symbol), |(rank, len)| self.word(rank, len))
    }

    #[inline(always)]
    fn escaped(&self, symbol: u8) -> Word {
        let escape = self.word(self.shape.escape_rank, self.shape.escape_length.into());
        Word { bits: escape.bits << u8::BITS | u32::from(symbol), len: escape.len + u8::BITS }
    }

    #[inline(always)]
    fn word(&self, rank: u16, len: u32) -> Word {
        Word { bits: u32::from(rank + self.shape.code_less_rank[len as usize % LENGTHS]), len }
    }

    /// Fills `keys` with those of the next code's leaves, the rarest first. Returns them, the escape's,
    /// and the sum of the counts. A key is a count above the symbol + 1, or above 0 for the escape.
    #[inline(always)]
    fn leaves<'a>(&self, keys: &'a mut [u32; MAX_LEAVES + 1]) -> (&'a [u32], u32, u32) {
        let (mut counts, mut total) = ([0u16; 256], 0);
        for entry in &self.entries {
            counts[usize::from(entry.symbol)] += entry.tally >> COUNT_SHIFT;
            total += u32::from(entry.tally >> COUNT_SHIFT);
        }
        let (halvings, is_few) = (u32::from(total >= MEMORY), self.entries.len() < FEW);
        let (mut end, mut rare) = (1, 0);
        let mut add = |symbol: usize| {
            let count = u32::from(core::mem::take(&mut counts[symbol])) >> halvings;
            keys[end] = count << KEY_SHIFT | (symbol as u32 + 1);
            (end, rare) = (end + usize::from(count > 0), rare + u32::from(count == 1));
        };
        match is_few {
            true => self.entries.iter().for_each(|entry| add(entry.symbol.into())),
            false => (0..256).for_each(add),
        }
        // Symbols that came once tell how often a new one will.
        let escape = (1 + rare / 2) << KEY_SHIFT;
        keys[0] = escape;
        let keys = &mut keys[end.saturating_sub(MAX_LEAVES)..end];
        if is_few {
            sort_few(keys)
        } else {
            sort_many(keys)
        }
        (keys, escape, total)
    }

    /// Builds the code for the counts as they are now.
    #[inline(never)]
    pub(super) fn rebuild(&mut self) {
        let mut keys = [0; MAX_LEAVES + 1];
        let (keys, escape, total) = self.leaves(&mut keys);
        let least = total / LEAST_SHARE + 1;
        let per_length = leaves_per_length(keys.iter().map(|key| (key >> KEY_SHIFT).max(least)));

        let period = (MIN_PERIOD + total * 3 / 4).min(MAX_PERIOD);
        let mut shape =
            Shape { countdown: period as i32 - 1, escape_rank: u16::MAX, ..Shape::default() };
        // Each length is noted only at its first rank, which needs no inner loop.
        let (mut first_lengths, mut rank, mut code) = ([0; MAX_LEAVES], 0, 0);
        for (len, &count) in per_length.iter().enumerate() {
            first_lengths[rank] = len as u16;
            shape.code_less_rank[len] = (code - rank) as u16;
            (rank, code) = (rank + usize::from(count), code + usize::from(count));
            let uncovered = ((1 << len) - code) << (LENGTHS - 1 - len);
            shape.uncovered[len] = uncovered as u16;
            let covered =
                ((1 << MAX_CODE_BITS) - uncovered).div_ceil(1 << (MAX_CODE_BITS - LEADING_BITS));
            for (leading, shortest) in shape.shortest.iter_mut().enumerate() {
                *shortest += u8::from(leading as u8 >= covered as u8);
            }
            if rank == keys.len() {
                break;
            }
            code *= 2;
        }

        self.make_room(keys.len());
        self.entries.clear();
        let mut len = 0;
        self.entries.extend(keys.iter().rev().zip(&first_lengths).map(|(key, &first)| {
            len = first.max(len);
            let tally = (key >> KEY_SHIFT << COUNT_SHIFT) as u16 | len;
            Entry { tally, symbol: key.wrapping_sub(1) as u8 }
        }));
        if let Ok(rarer) = keys.binary_search(&escape) {
            let escape = &mut self.entries[keys.len() - 1 - rarer];
            shape.escape_rank = (keys.len() - 1 - rarer) as u16;
            (shape.escape_length, escape.tally) = (escape.len() as u8, 0);
        }
        self.shape = shape;
    }
}

impl Entry {
    #[inline(always)]
    fn len(&self) -> u32 {
        u32::from(self.tally % ONCE)
    }

    /// Whether it is a symbol without a code.
    fn is_waiting(&self) -> bool {
        self.len() == 0 && self.tally != 0
    }
}

impl Clone for Code {
    fn clone(&self) -> Self {
        Self { shape: self.shape, entries: self.entries.clone(), ranks: self.ranks.clone() }
    }

    fn clone_from(&mut self, Self { shape, entries, ranks: _ }: &Self) {
        self.shape = Shape { has_ranks: false, ..*shape };
        self.entries.clear();
        self.make_room(entries.len());
        self.entries.extend_from_slice(entries);
    }
}

impl Context for Code {
    fn restart(&mut self) {
        self.clone_from(&Self::default());
    }

    #[inline]
    fn link_heap(&self) -> usize {
        2 * size_of::<Entry>() * self.entries.capacity() + self.ranks.capacity()
    }
}
