//! What it would cost to follow an alignment, with patches where it fails. Only the places that differ
//! are looked at and nothing is learnt, so this is much quicker than making the sequences.
//!
//! Costs are in quarters of a bit. They are typical ones and not the coder's, which would favour
//! whatever happened to be used first. None of them moves the size by 1% when it changes by a third.

use super::draft::Draft;
use super::similarity::common_len;
use crate::model::template::marks::{Guess, Mark};
use crate::model::template::walk::{Cursor, LastByte};

/// A token and a count, for a miss at a byte that is not hot.
const BREAK: i32 = 40;
/// What it adds to end a copy elsewhere than with its source, and what ending the block spares.
const STOPPING: i32 = 22;
const ENDING: i32 = 24;
/// A symbol for a byte that was guessed.
const HOT_HIT: i32 = 5;
/// A warm byte that recall gets wrong may yet be right, once the message has taught it.
const UNRECALLED: i32 = 16;
const DIGIT: i32 = 13;
const CHARACTER: i32 = 30;
/// A hot byte of a binary block costs the first, and the second for each bit of its difference.
const HOT_BYTE: i32 = 8;
const DIFFERENCE_BIT: i32 = 4;
/// An alignment is given up this far below its best score.
const MAX_SCORE_DROP: i32 = 120;
/// Numbers are looked at up to this length.
const MAX_DIGITS: usize = 24;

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
    pub(super) const WORTH: i32 = if TEXT { 11 } else { 21 };

    /// Looks from the cursor up to the `horizon`. With `is_patched`, bytes that differ at the very
    /// start need no sequence of their own.
    pub(super) fn estimate(
        &self,
        mut cursor: Cursor,
        is_patched: bool,
        horizon: usize,
    ) -> Estimate {
        let (first, horizon) = (cursor.at, horizon.min(self.data.len()));
        let mut best = Estimate { score: i32::MIN / 2, cost: 0, end: first };
        let (mut cost, mut patched_until) = (0, if is_patched { first + 1 } else { 0 });
        loop {
            let (hot, mark) = self.pass_equal(&mut cursor, horizon);
            cost += (hot * HOT_HIT).min(BREAK);
            let (has_ended, is_last) =
                (mark.is_some_and(|mark| !mark.has_heat()), cursor.at == self.data.len());
            let total = match (has_ended, is_last) {
                (true, true) => cost - ENDING,
                (true, false) => cost,
                (false, false) if cursor.at >= horizon => cost,
                (false, _) => cost + STOPPING,
            };
            let score = (cursor.at - first) as i32 * Self::WORTH - total;
            if score >= best.score && cursor.at > first {
                best = Estimate { score, cost: total, end: cursor.at };
            }
            if has_ended || cursor.at >= horizon || score < best.score.max(0) - MAX_SCORE_DROP {
                return best;
            }

            let (mark, byte) = (mark.unwrap_or_default(), self.data[cursor.at]);
            let (guess, is_hot) =
                (self.walk.guess(mark.guess(), self.data, &cursor), mark.state().is_hot());
            if guess == byte || (mark.guess() == Guess::Recall && !is_hot) {
                cost += if guess == byte { HOT_HIT * i32::from(is_hot) } else { UNRECALLED };
                cursor.step(byte, 1, LastByte::Expected);
                continue;
            }
            cost += BREAK * i32::from(!is_hot && cursor.at >= patched_until);
            cost += self.pass_miss(&mut cursor, byte.wrapping_sub(guess), is_hot);
            patched_until = if is_hot { patched_until } else { cursor.at + 2 };
        }
    }

    /// Moves over the bytes that equal their source, up to the end of its message. Returns how many of
    /// them are hot, and the mark that it has come to.
    #[inline(always)]
    fn pass_equal(&self, cursor: &mut Cursor, horizon: usize) -> (i32, Option<Mark>) {
        let same =
            common_len(self.data, cursor.source, cursor.at, horizon.saturating_sub(cursor.at));
        let (mut hot, end) = (0, cursor.source + same);
        while let Some((mark, stop)) = self.walk.stop(cursor.mark).filter(|&(_, stop)| stop <= end)
        {
            if stop == end || !mark.has_heat() {
                cursor.skip(self.data, stop.saturating_sub(cursor.source));
                return (hot, Some(mark));
            }
            hot += i32::from(mark.state().is_hot() & (stop >= cursor.source));
            cursor.mark += 1;
        }
        cursor.skip(self.data, same);
        (hot, None)
    }

    /// Moves over a byte that is off by `difference`, or the rest of its number, and returns the cost.
    #[inline(always)]
    fn pass_miss(&self, cursor: &mut Cursor, difference: u8, is_hot: bool) -> i32 {
        let (data, Cursor { source, at, .. }) = (self.data, *cursor);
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
        if !TEXT || !is_number {
            cursor.step(new, 1, LastByte::Expected);
            return match (TEXT, is_hot) {
                (true, _) => CHARACTER,
                (false, true) => {
                    HOT_BYTE
                        + DIFFERENCE_BIT * (difference as i8).unsigned_abs().max(1).ilog2() as i32
                }
                (false, false) => Self::LITERAL,
            };
        }
        let digits = |bytes: &[u8]| {
            bytes.iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count()
        };
        let (mut made, mut used) = (digits(&data[at..]), digits(&data[source..at - 1]));
        while made == used && made > 1 && data[at + made - 1] == data[source + made - 1] {
            (made, used) = (made - 1, used - 1);
        }
        if made + used == 0 {
            (made, used) = (1, 1);
        }
        cursor.skip(data, made);
        cursor.source = source + used;
        made.max(1) as i32 * DIGIT
    }
}
