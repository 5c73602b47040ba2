//! "Edits": bytes that take a symbol, and what their marks learn.

use super::copies::{Cursor, Last};
use super::memory::{Guess, Mark, Place};
use super::{Block, Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Binary,
    Digit,
    AfterNumber,
    Character,
}

#[derive(Clone, Copy)]
enum Miss {
    /// By a difference of this class.
    Near(u8),
    Hex,
    Far,
}

fn class(difference: u8) -> u8 {
    match (difference as i8).unsigned_abs() {
        0..=2 => 0,
        3..=10 => 1,
        11..=44 => 2,
        _ => 3,
    }
}

impl Mark {
    /// "To cool"
    pub fn cooled(self, differs_from_source: bool) -> Self {
        let least = if differs_from_source { 8 } else { 0 };
        Self { heat: self.heat.saturating_sub(1).max(least), ..self }
    }

    /// "To warm"
    fn warmed(self, miss: Miss) -> Self {
        let size = match (miss, self.size) {
            (Miss::Hex, _) | (_, 4) => 4,
            (Miss::Far, size) => (size + 1).min(3),
            (Miss::Near(class), size) => class.max(size.saturating_sub(1)),
        };
        Self { heat: (self.heat.max(8) + 3).min(20), size, ..self }
    }

    /// "Contexts of edits"
    fn context(self, rule: Rule, last: Last) -> usize {
        let (c, r) = (usize::from(last != Last::Plain), usize::from(self.heat >= 17));
        let (is_hot, z) = (self.heat >= 12, usize::from(self.size.min(2)));
        match rule {
            Rule::Binary | Rule::Digit if !is_hot => 14 + c,
            Rule::Binary if self.size >= 3 => 16,
            Rule::Binary if self.guess != Guess::Source => 17 + r,
            Rule::Binary => 19 + 4 * z + 2 * r + c,
            Rule::Digit if self.size == 4 => 16,
            Rule::Digit if c == 1 => 17 + z / 2,
            Rule::Digit => 19 + 2 * z + r,
            Rule::AfterNumber if !is_hot => 25,
            Rule::AfterNumber => 26,
            Rule::Character if !is_hot => 27 + c,
            Rule::Character if self.size == 4 => 31,
            Rule::Character => 29 + c,
        }
    }
}

impl Block<'_, '_> {
    pub fn edit(&mut self, cursor: &mut Cursor) -> Result<()> {
        let (q, last) = (cursor.q(), cursor.last);
        let (old, mark) = (self.at(q), self.mark_on(q));
        let (rule, guessed) = self.rule(mark, cursor);
        let symbol = self.source.symbol(mark.context(rule, last))?;
        let byte = match (rule, symbol) {
            (Rule::Binary, _) => guessed.wrapping_add(symbol),
            (Rule::Digit, 0..=9) => b'0' + (guessed - b'0' + symbol) % 10,
            (Rule::Digit, 10 | 11) => return self.end_number(symbol == 11, cursor),
            (_, 0) => guessed,
            _ => symbol,
        };

        let mark = if rule == Rule::AfterNumber && byte != old && matches!(byte, b'0'..=b'9' | b'.')
        {
            *cursor = Cursor { ahead: Place::mark_on(q), last: Last::Inserted };
            Mark { heat: 20, size: 3, ..Mark::default() }
        } else {
            let is_changed = symbol != 0 || (rule == Rule::Digit && last != Last::Plain);
            cursor.advance(if is_changed { Last::Changed } else { Last::Plain });
            let mark = match (rule, symbol) {
                (Rule::AfterNumber, _) if last == Last::Inserted => mark.warmed(Miss::Far),
                (_, 0) => mark.cooled(byte != old),
                (Rule::Binary, _) | (Rule::Digit, 1 | 2) => mark.warmed(Miss::Near(class(symbol))),
                (Rule::Digit, b'a'..=b'f' | b'A'..=b'F') | (Rule::Character, b'0'..=b'9') => {
                    mark.warmed(Miss::Hex)
                }
                _ => mark.warmed(Miss::Far),
            };
            if symbol == 0 { mark } else { self.reconsidered(mark, symbol, byte, q) }
        };
        self.remember(byte);
        self.append_marked(byte, mark)
    }

    /// The rule for the byte at the cursor, and the byte that its `mark` guesses.
    fn rule(&self, mark: Mark, cursor: &Cursor) -> (Rule, u8) {
        let (old, before) = (self.at(cursor.q()), self.at(self.p() - 1));
        let guessed = self.guessed(mark.guess, cursor.q());
        let is_in_number =
            before.is_ascii_digit() || (before == b'.' && cursor.last != Last::Plain);
        if !self.is_text {
            (Rule::Binary, guessed)
        } else if old.is_ascii_digit() {
            let recalled = self.guessed(Guess::Recall, cursor.q());
            let recalls = mark.guess != Guess::Source && recalled.is_ascii_digit();
            (Rule::Digit, if recalls { recalled } else { old })
        } else if is_in_number && !old.is_ascii_alphabetic() {
            (Rule::AfterNumber, guessed)
        } else {
            (Rule::Character, guessed)
        }
    }

    /// "The number ends"
    fn end_number(&mut self, skips_points: bool, cursor: &mut Cursor) -> Result<()> {
        let is_skipped = |byte: u8| byte.is_ascii_digit() || (skips_points && byte == b'.');
        let mut ahead = (cursor.q()..self.p()).take(25);
        let q = ahead.find(|&q| !is_skipped(self.at(q))).ok_or(Error::Symbol)?;
        let mark = Mark { guess: Guess::Source, rival: None, ..self.mark_on(q).warmed(Miss::Far) };
        cursor.ahead = Place::mark_on(q);
        cursor.advance(Last::Plain);
        self.remember(self.at(q));
        self.append_marked(self.at(q), mark)
    }

    /// "To reconsider"
    fn reconsidered(&self, mut mark: Mark, symbol: u8, byte: u8, q: i64) -> Mark {
        let was_nearer = class(byte.wrapping_sub(self.at(q))) < class(symbol);
        if !self.is_text && (mark.guess == Guess::Recall || was_nearer) {
            mark.guess = Guess::Source;
        }
        let mut guesses = [Guess::Source, Guess::Recall, Guess::Next].into_iter();
        let rival = guesses.find(|&guess| self.guessed(guess, q) == byte);
        match rival {
            Some(guess) if mark.rival == rival => {
                let size = if mark.size == 4 { 4 } else { 0 };
                Mark { heat: mark.heat.min(13), size, guess, rival }
            }
            _ => Mark { rival, ..mark },
        }
    }
}
