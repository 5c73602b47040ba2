//! What it would cost to follow an alignment, with patches where it fails. Only the places that differ
//! are looked at and nothing is learnt, so this is much quicker than making the sequences.
//!
//! Costs are in quarters of a bit. They are typical ones and not the coder's, which would favour
//! whatever happened to be used first. None of them moves the size by 1% when it changes by a third.

use core::hint::select_unpredictable;

use super::draft::Draft;
use super::similarity::{ONES, common_len, word_at};
use crate::model::template::marks::{Guess, Mark};
use crate::model::template::walk::{Cursor, word_before};

/// A token and a count, for a miss at a byte that is not hot.
const BREAK: i32 = 40;
/// What it adds to end a copy elsewhere than with its source, and what ending the block spares.
const STOPPING: i32 = 22;
pub(super) const ENDING: i32 = 24;
/// A symbol for a byte that was guessed.
const HOT_HIT: i32 = 5;
/// A warm byte that recall gets wrong may yet be right, once the message has taught it.
const UNRECALLED: i32 = 16;
const DIGIT: i32 = 13;
const CHARACTER: i32 = 36;
/// A hot byte of a binary block costs the first, and the second for each bit of its difference.
const HOT_BYTE: i32 = 8;
const DIFFERENCE_BIT: i32 = 4;

/// Where an estimate gives up.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Within the data.
    pub(super) horizon: usize,
    pub(super) max_cost: i32,
    /// How far the score may fall below its best.
    pub(super) max_drop: i32,
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// The bytes covered at their worth, less their cost.
    pub(super) score: i32,
    pub(super) cost: i32,
    /// Where the alignment is best left.
    pub(super) end: usize,
}

impl<const TEXT: bool> Draft<'_, TEXT> {
    /// What a byte costs as a literal.
    pub(super) const LITERAL: i32 = if TEXT { 20 } else { 30 };
    /// What it is worth to cover a byte. That is less, since a later copy may well supply it.
    pub(super) const WORTH: i32 = if TEXT { 11 } else { 23 };

    /// Looks ahead from the cursor, and adds to `steps` one for each place that differs. With
    /// `is_patched`, bytes that differ at the very start need no sequence of their own.
    #[inline(always)]
    pub(super) fn estimate(
        &self,
        mut cursor: Cursor,
        is_patched: bool,
        Limits { horizon, max_cost, max_drop }: Limits,
        steps: &mut usize,
    ) -> Estimate {
        let (data, first) = (self.data, cursor.at);
        let mut best = Estimate { score: i32::MIN / 2, cost: 0, end: first };
        let (mut cost, mut patched_until) = (0, if is_patched { first + 1 } else { 0 });
        loop {
            *steps += 1;
            let (hot, mark) = self.pass_equal(&mut cursor, horizon);
            cost += (hot * HOT_HIT).min(BREAK);
            let has_ended = mark.is_some_and(|mark| !mark.has_heat());
            let is_over = has_ended || cursor.at >= horizon;
            let total = match cursor.at == data.len() {
                true if has_ended => cost - ENDING,
                false if is_over => cost,
                _ => cost + STOPPING,
            };
            let score = (cursor.at - first) as i32 * Self::WORTH - total;
            let is_best = (score >= best.score) & (cursor.at > first);
            best.score = select_unpredictable(is_best, score, best.score);
            best.cost = select_unpredictable(is_best, total, best.cost);
            best.end = select_unpredictable(is_best, cursor.at, best.end);
            if is_over | (cost >= max_cost) | (score < best.score.max(0) - max_drop) {
                return best;
            }

            let (mark, byte) = (mark.unwrap_or_default(), data[cursor.at]);
            let (is_hot, mut guess) = (mark.state().is_hot(), data[cursor.source]);
            if !mark.guesses_source() {
                cursor.before = word_before(data, cursor.at);
                guess = self.walk.guess(mark.guess(), data, &cursor);
                if guess == byte || (mark.guess() == Guess::Recall && !is_hot) {
                    cost += if guess == byte { HOT_HIT * i32::from(is_hot) } else { UNRECALLED };
                    (cursor.source, cursor.at) = (cursor.source + 1, cursor.at + 1);
                    continue;
                }
            }
            cost += BREAK * i32::from(!is_hot & (cursor.at >= patched_until));
            cost += self.pass_miss(&mut cursor, byte.wrapping_sub(guess), is_hot);
            patched_until = select_unpredictable(is_hot, patched_until, cursor.at + 2);
        }
    }

    /// Moves over the bytes that equal their source, up to the end of its message. Returns how many of
    /// them are hot, and the mark that it has come to.
    #[inline(always)]
    fn pass_equal(&self, cursor: &mut Cursor, horizon: usize) -> (i32, Option<Mark>) {
        let same =
            common_len(self.data, cursor.source, cursor.at, horizon.saturating_sub(cursor.at));
        let (mut hot, mut end, mut reached) = (0, cursor.source + same, None);
        while let Some((mark, stop)) = self.walk.stop(cursor.mark).filter(|&(_, stop)| stop <= end)
        {
            if stop == end || !mark.has_heat() {
                (end, reached) = (stop.max(cursor.source), Some(mark));
                break;
            }
            hot += i32::from(mark.state().is_hot() & (stop >= cursor.source));
            cursor.mark += 1;
        }
        (cursor.source, cursor.at) = (end, end + cursor.distance());
        (hot, reached)
    }

    /// Moves over a byte that is off by `difference`, or the rest of its number, and returns the cost.
    #[inline(always)]
    fn pass_miss(&self, cursor: &mut Cursor, difference: u8, is_hot: bool) -> i32 {
        let (data, Cursor { source, at, .. }) = (self.data, *cursor);
        (cursor.source, cursor.at) = (source + 1, at + 1);
        if !TEXT {
            let bits = (difference as i8).unsigned_abs().max(1).ilog2() as i32;
            return select_unpredictable(is_hot, HOT_BYTE + DIFFERENCE_BIT * bits, Self::LITERAL);
        }
        let [old, new] = [data[source], data[at]];
        let is_number = match (old.is_ascii_digit(), new.is_ascii_digit()) {
            (true, true) => true,
            (false, false) => false,
            _ => {
                data[at - 1].is_ascii_digit()
                    && !old.is_ascii_alphabetic()
                    && !new.is_ascii_alphabetic()
            }
        };
        if !is_number {
            return CHARACTER;
        }
        let (old, new) = (word_at(data, source), word_at(data, at));
        let (mut made, mut used) = (digits(new), digits(old).min(at - 1 - source));
        if made == used {
            // Digits at the end that have not changed are left for the next step.
            let changed = (old ^ new) & !u64::MAX.unbounded_shl(8 * made as u32);
            made = (changed | 1).ilog2() as usize / 8 + 1;
            used = made;
        }
        (cursor.source, cursor.at) = (source + used, at + made);
        made.max(1) as i32 * DIGIT
    }
}

/// How many digits a word begins with.
#[inline(always)]
fn digits(word: u64) -> usize {
    // Digits become 0 to 9, and the sum sets the top bit of all else. Only what is no digit carries.
    let values = word ^ (ONES * u64::from(b'0'));
    ((values.wrapping_add(ONES * (0x80 - 10)) | values) & (ONES * 0x80)).trailing_zeros() as usize
        / 8
}

#[cfg(test)]
mod tests {
    #[test]
    fn digits_end_at_any_other_byte() {
        for (at, byte) in (0..8).flat_map(|at| (0..=u8::MAX).map(move |byte| (at, byte))) {
            let mut word = *b"90817263";
            word[at] = byte;
            let plain = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
            assert_eq!(super::digits(u64::from_le_bytes(word)), plain);
        }
    }
}
