//! A byte that takes a symbol: what the symbol means there, and what the byte's mark learns from it.
//!
//! In binary blocks a symbol is the difference from the guess. In text, numbers can also change their
//! length. With hot marks under `98,`:
//!
//! | Source | Message | Symbols |
//! | --- | --- | --- |
//! | `98,` | `99,` | 0, 1, 0: differences modulo 10, and no change |
//! | `98,` | `103,` | 2, 2, the byte `3` as one more digit, 0 |
//! | `98,` | `7,` | 8, and "the number ends" |

use core::hint::select_unpredictable;

use super::mark_state::{MarkState, Outcome, Rule, size_of};
use super::marks::{Guess, Mark};
use super::syntax::EDITS;
use super::walk::{Cursor, Journal, LastByte, Walk};
use crate::Damage;

/// Over a digit: the source's digits are skipped.
const NUMBER_ENDS: u8 = 10;
/// The same, and its points too.
const FRACTION_ENDS: u8 = 11;
/// The most that either skips, which keeps decoding linear.
const MAX_SKIPPED: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Site {
    rule: Rule,
    guess: u8,
    pub(super) context: usize,
}

/// One end of the model, as it meets a site.
pub(super) trait End {
    type Stop;

    /// The symbol at `site`, and the byte that it stands for.
    fn code(&mut self, site: Site, data: &[u8], cursor: &Cursor) -> Result<[u8; 2], Self::Stop>;
}

impl<J: Journal, const TEXT: bool> Walk<'_, J, TEXT> {
    /// Moves over a byte that takes a symbol, and whose source has `mark`. Returns that byte.
    #[inline(always)]
    pub(super) fn edit<E: End>(
        &mut self,
        mark: Mark,
        data: &[u8],
        cursor: &mut Cursor,
        end: &mut E,
    ) -> Result<u8, E::Stop> {
        // Each call is compiled for its own rules.
        let source = data[cursor.source];
        if !TEXT && mark.guesses_source() {
            self.edit_as(Rule::Binary, source, mark, data, cursor, end)
        } else if !TEXT {
            self.edit_as(
                Rule::GuessedBinary,
                self.guess(mark.guess(), data, cursor),
                mark,
                data,
                cursor,
                end,
            )
        } else if source.is_ascii_digit() {
            let recalled = self.guess(Guess::Recall, data, cursor);
            let guess = select_unpredictable(
                !mark.guesses_source() & recalled.is_ascii_digit(),
                recalled,
                source,
            );
            self.edit_as(Rule::Digit, guess, mark, data, cursor, end)
        } else {
            let before = (cursor.before >> 24) as u8;
            let is_in_number =
                before.is_ascii_digit() || (before == b'.' && cursor.last != LastByte::Expected);
            let rule = if is_in_number && !source.is_ascii_alphabetic() {
                Rule::AfterNumber
            } else {
                Rule::Character
            };
            self.edit_as(rule, self.guess(mark.guess(), data, cursor), mark, data, cursor, end)
        }
    }

    #[inline(always)]
    fn edit_as<E: End>(
        &mut self,
        rule: Rule,
        guess: u8,
        mark: Mark,
        data: &[u8],
        cursor: &mut Cursor,
        end: &mut E,
    ) -> Result<u8, E::Stop> {
        let (source, follows_change) = (data[cursor.source], cursor.last != LastByte::Expected);
        let context = EDITS + mark.state().context(rule, follows_change);
        let [symbol, byte] = end.code(Site { rule, guess, context }, data, cursor)?;
        if rule == Rule::Digit && matches!(symbol, NUMBER_ENDS | FRACTION_ENDS) {
            cursor.source =
                number_end(symbol, data, cursor.source, cursor.at).unwrap_or(cursor.source);
            let mark = self.mark_under(cursor);
            cursor.mark += usize::from(mark.has_heat());
            let learnt = mark.renewed(mark.state().after(Outcome::OF_RESIZING));
            return Ok(self.pass(learnt, byte, 1, LastByte::Expected, cursor));
        }
        if rule == Rule::AfterNumber && byte != source && (byte.is_ascii_digit() || byte == b'.') {
            return Ok(self.pass(
                mark.renewed(MarkState::INSERTED),
                byte,
                0,
                LastByte::Inserted,
                cursor,
            ));
        }

        let has_grown = rule == Rule::AfterNumber && cursor.last == LastByte::Inserted;
        let outcome = if has_grown {
            Outcome::OF_RESIZING
        } else {
            Outcome::of(rule, symbol, byte != source)
        };
        let mut learnt = mark.with(mark.state().after(outcome));
        let is_right = |guess| self.guess(guess, data, cursor) == byte;
        let (is_recalled, is_next) = (is_right(Guess::Recall), !TEXT && is_right(Guess::Next));
        let has_missed = symbol != 0;
        if rule == Rule::GuessedBinary && has_missed {
            let is_worse = mark.guess() == Guess::Recall
                || size_of(byte.wrapping_sub(source)) < size_of(symbol);
            learnt = if is_worse { learnt.with_guess(Guess::Source) } else { learnt };
        }
        learnt = if has_missed & ((byte == source) | is_recalled | is_next) {
            learnt.after_better_guess(if byte == source {
                Guess::Source
            } else if is_recalled {
                Guess::Recall
            } else {
                Guess::Next
            })
        } else {
            learnt.without_rival(has_missed)
        };
        let is_changed = has_missed | (rule == Rule::Digit && follows_change);
        cursor.mark += usize::from(mark.has_heat());
        Ok(self.pass(
            learnt,
            byte,
            1,
            if is_changed { LastByte::Changed } else { LastByte::Expected },
            cursor,
        ))
    }

    #[inline(always)]
    fn pass(
        &mut self,
        mark: Mark,
        byte: u8,
        replaced: usize,
        last: LastByte,
        cursor: &mut Cursor,
    ) -> u8 {
        self.leave(mark, cursor);
        self.remember(byte, cursor.before);
        cursor.step(byte, replaced, last);
        byte
    }
}

impl Site {
    /// The byte that `symbol` stands for.
    #[inline(always)]
    pub(super) fn byte(self, symbol: u8, data: &[u8], cursor: &Cursor) -> Result<u8, Damage> {
        Ok(match (self.rule, symbol) {
            (Rule::Binary | Rule::GuessedBinary, _) => self.guess.wrapping_add(symbol),
            (Rule::Digit, ..NUMBER_ENDS) => wrap_digit(self.guess + symbol),
            (Rule::Digit, NUMBER_ENDS | FRACTION_ENDS) => {
                data[number_end(symbol, data, cursor.source, cursor.at).ok_or(Damage::Symbol)?]
            }
            (_, 0) => self.guess,
            _ => symbol,
        })
    }

    /// The symbol for the byte at the cursor, if there is one.
    #[inline(always)]
    pub(super) fn symbol(self, data: &[u8], cursor: &Cursor) -> Option<u8> {
        let (byte, Cursor { source, at, .. }) = (data[cursor.at], *cursor);
        let ends_here = |&symbol: &u8| {
            number_end(symbol, data, source, at).is_some_and(|end| data[end] == byte)
        };
        match self.rule {
            Rule::Binary | Rule::GuessedBinary => Some(byte.wrapping_sub(self.guess)),
            Rule::Digit if byte.is_ascii_digit() => {
                Some(wrap_digit(b'0' + 10 + byte - self.guess) - b'0')
            }
            Rule::Digit => [NUMBER_ENDS, FRACTION_ENDS]
                .into_iter()
                .find(ends_here)
                .or((byte > FRACTION_ENDS).then_some(byte)),
            _ if byte == self.guess => Some(0),
            _ => (byte != 0).then_some(byte),
        }
    }
}

/// Where the number at `source` ends, if that is near and before `at`.
fn number_end(symbol: u8, data: &[u8], source: usize, at: usize) -> Option<usize> {
    let ahead = &data[source..at.min(source + MAX_SKIPPED + 1)];
    let is_skipped =
        |byte: &u8| byte.is_ascii_digit() || (symbol == FRACTION_ENDS && *byte == b'.');
    ahead.iter().position(|byte| !is_skipped(byte)).map(|skipped| source + skipped)
}

/// Takes a digit that has gone past 9 back by ten.
#[inline(always)]
fn wrap_digit(digit: u8) -> u8 {
    select_unpredictable(digit > b'9', digit - 10, digit)
}
