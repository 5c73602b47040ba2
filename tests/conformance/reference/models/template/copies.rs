//! "Copies": from the source's stops to the new block's bytes and marks.

use super::memory::{Guess, Mark, Memory, Place};
use super::{Block, Error, Result};

#[derive(Clone, Copy)]
pub enum Until {
    End,
    /// After visiting this many stops.
    Stop(i64),
    Length(i64),
    ExactLength(i64),
    ExactStop(i64),
    ExactEnd,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Last {
    Plain,
    Changed,
    Inserted,
}

pub struct Cursor {
    /// The first place that has not been passed. Its position is q.
    pub ahead: Place,
    pub last: Last,
}

impl Cursor {
    pub fn q(&self) -> i64 {
        self.ahead.position
    }

    /// Goes on to the next source byte. The end before that, if there is one, is still ahead.
    pub fn advance(&mut self, last: Last) {
        *self = Self { ahead: Place::end_before(self.q() + 1), last };
    }
}

impl Block<'_, '_> {
    /// Makes the patches and the copy of one sequence, and returns the distance after them.
    pub fn copy(&mut self, distance: i64, patches: i64, until: Until) -> Result<i64> {
        let cursor = &mut Cursor { ahead: Place::mark_on(self.p() - distance), last: Last::Plain };
        for _ in 0..patches {
            self.edit(cursor)?;
        }
        let mut stops = self.memory.stops.range(cursor.ahead..).map(|(&place, _)| place);
        let up_to = |stop: Option<Place>| Ok(stop.ok_or(Error::MarkCount)?.position - cursor.q());
        let exact = match until {
            Until::ExactLength(length) => Some(length),
            Until::ExactStop(number) => Some(up_to(stops.nth(number as usize))?),
            Until::ExactEnd => Some(up_to(stops.find(|stop| !stop.is_mark))?),
            Until::End | Until::Stop(_) | Until::Length(_) => None,
        };
        match exact {
            Some(length) => self.copy_exactly(length, cursor)?,
            None => self.copy_patched(until, cursor)?,
        }
        Ok(self.p() - cursor.q())
    }

    /// "An exact copy"
    fn copy_exactly(&mut self, length: i64, cursor: &mut Cursor) -> Result<()> {
        (0..length).try_for_each(|_| self.pass(self.at(cursor.q()), cursor))
    }

    /// "A patched copy"
    fn copy_patched(&mut self, until: Until, cursor: &mut Cursor) -> Result<()> {
        let (first, mut visits) = (self.p(), 0);
        loop {
            let next = self.memory.stops.range(cursor.ahead..).next();
            let next = next.map(|(&place, &mark)| (place, mark));
            let is_here = next.is_some_and(|(place, _)| place.position == cursor.q());
            match (until, next) {
                (Until::Length(length), _) if self.p() - first == length => return Ok(()),
                (Until::End | Until::Stop(_), None) => return Err(Error::MarkCount),
                (Until::Stop(number), _) if is_here && visits == number => return Ok(()),
                (Until::End, Some((place, _))) if is_here && !place.is_mark => return Ok(()),
                (_, Some((place, mark))) if is_here => {
                    visits += 1;
                    if !place.is_mark {
                        cursor.ahead = Place::mark_on(cursor.q());
                    } else if mark.heat >= 12 || cursor.last == Last::Inserted {
                        self.edit(cursor)?;
                    } else {
                        self.pass(self.guessed(mark.guess, cursor.q()), cursor)?;
                    }
                }
                _ => self.pass(self.at(cursor.q()), cursor)?,
            }
        }
    }

    /// "To pass"
    fn pass(&mut self, byte: u8, cursor: &mut Cursor) -> Result<()> {
        let mark = self.mark_on(cursor.q());
        let mark = if mark.heat > 0 { mark.cooled(byte != self.at(cursor.q())) } else { mark };
        if mark.heat >= 8 {
            self.remember(byte);
        }
        cursor.advance(Last::Plain);
        self.append_marked(byte, mark)
    }

    /// The mark on the byte at `position`, or else the blank one.
    pub fn mark_on(&self, position: i64) -> Mark {
        self.memory.stops.get(&Place::mark_on(position)).copied().unwrap_or_default()
    }

    pub fn append_marked(&mut self, byte: u8, mark: Mark) -> Result<()> {
        if mark.heat > 0 && self.allowance > 0 {
            self.allowance -= 1;
            let place = Place::mark_on(self.p());
            self.memory.stops.insert(place, mark);
        }
        self.append(byte)
    }

    /// "Guesses"
    pub fn guessed(&self, guess: Guess, q: i64) -> u8 {
        match guess {
            Guess::Recall => self.memory.recall[self.slot()],
            Guess::Next if !self.is_text => {
                let last = self.memory.last_kind().filter(|last| last.start >= self.oldest);
                self.at(self.p() - last.map_or(1, |last| self.start - last.start)).wrapping_add(1)
            }
            Guess::Source | Guess::Next => self.at(q),
        }
    }

    /// Remembers the byte that is about to be appended.
    pub fn remember(&mut self, byte: u8) {
        let slot = self.slot();
        self.memory.recall[slot] = byte;
    }

    fn slot(&self) -> usize {
        Memory::slot([4, 3, 2, 1].map(|back| self.at(self.p() - back)))
    }
}
