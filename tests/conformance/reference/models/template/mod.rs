//! "Model 8: `template`", which has a page of its own. This file has its "Blocks" and "Sequences".

pub mod after_key;
mod copies;
mod edits;
mod memory;

pub use memory::Memory;

use super::{Content, Error, Result, Source, require, take_count_up_to_symbol};
use copies::Until;
use memory::STRETCH;

#[derive(Clone, Copy)]
pub struct Parameters {
    is_text: bool,
    scale: usize,
}

#[derive(Clone, Copy)]
struct Alignment {
    distance: i64,
    kind: Option<usize>,
    taken: i64,
}

/// A block while it is decoded. All positions count from the start of the segment.
struct Block<'a, 'b> {
    is_text: bool,
    memory: &'a mut Memory,
    source: &'a mut dyn Source,
    x: &'a mut Content<'b>,
    /// Where the history and the block begin.
    oldest: i64,
    start: i64,
    /// How many more marks it may leave.
    allowance: usize,
}

impl Parameters {
    pub fn new(parameters: &[u8]) -> Result<Self> {
        match *parameters {
            [byte @ (0x01..=0x40 | 0x81..=0xC0)] => {
                Ok(Self { is_text: byte >= 0x80, scale: usize::from(byte % 0x80) })
            }
            _ => Err(Error::Frame),
        }
    }

    /// "Blocks"
    pub fn decode(
        self,
        memory: &mut Memory,
        source: &mut dyn Source,
        x: &mut Content,
    ) -> Result<()> {
        let (room, oldest, start) = (x.missing(), x.history_start as i64, x.block_start as i64);
        require(room as i64 <= STRETCH, Error::BlockSize)?;
        memory.forget_old_stops(start);
        let allowance = (64 * self.scale * room.div_ceil(4096)).min(32_768);
        let mut block =
            Block { is_text: self.is_text, memory, source, x, oldest, start, allowance };
        let last = block.sequences()?;
        let end = block.p();
        require(end > start, Error::Symbol)?;

        let kin = last.kind.filter(|_| last.taken == end - start);
        memory.add_block(start, end, kin, (16 * self.scale).min(128));
        memory.thin(self.scale, oldest);
        Ok(())
    }
}

impl Block<'_, '_> {
    /// The position of the next byte.
    fn p(&self) -> i64 {
        self.oldest + self.x.position()
    }

    /// X at a position.
    fn at(&self, position: i64) -> u8 {
        self.x.at(position - self.oldest)
    }

    fn append(&mut self, byte: u8) -> Result<()> {
        require(!self.x.is_full(), Error::Overrun)?;
        self.x.push(byte);
        Ok(())
    }

    fn count(&mut self, context: usize) -> Result<i64> {
        Ok(take_count_up_to_symbol(123, self.source, context)? as i64)
    }

    fn with_kind(&self, kind: Option<usize>) -> Alignment {
        let found = kind.and_then(|kind| self.memory.kinds.get(kind));
        Alignment { distance: found.map_or(0, |found| self.start - found.start), kind, taken: 0 }
    }

    /// "Sequences". Returns the alignment that is current after the last.
    fn sequences(&mut self) -> Result<Alignment> {
        let followers = self.memory.last_kind().map_or([None; 2], |last| last.followers.map(Some));
        let [mut current, mut other] = followers.map(|kind| self.with_kind(kind));
        let mut context = 0;
        loop {
            let (token, first) = (self.source.symbol(context)?, self.p());
            require(token != 255, Error::Symbol)?;
            let held = if token < 250 { token / 50 } else { token - 250 };
            let count = i64::from(held) + if held == 4 { self.count(3)? } else { 0 };
            require(count <= self.x.missing() as i64, Error::Overrun)?;
            if token >= 250 {
                self.literals(count)?;
                return Ok(current);
            }

            let (from, until) = (token / 10 % 5, token % 10);
            let fault = self.turn(from, &mut current, &mut other)?;
            let (literals, patches) = if from == 0 { (0, count) } else { (count, 0) };
            self.literals(literals)?;
            let end = self.until(until)?;
            let before = self.p();
            require((1..=before - self.oldest).contains(&current.distance), fault)?;
            current.distance = self.copy(current.distance, patches, end)?;
            current.taken += self.p() - before;
            require(self.p() > first, Error::Symbol)?;
            context = match until {
                0 | 9 => return Ok(current),
                6 | 7 => 2,
                _ => 1,
            };
        }
    }

    /// Returns the error for a distance that is out of range.
    fn turn(&mut self, from: u8, current: &mut Alignment, other: &mut Alignment) -> Result<Error> {
        match from {
            0 => {}
            1 => std::mem::swap(current, other),
            2 => current.distance -= i64::from(self.source.symbol(4)? as i8),
            3 => {
                let kind = match usize::from(self.source.symbol(5)?) {
                    name @ 0..4 => self.memory.recent.get(name).copied(),
                    name => Some(name - 4),
                };
                *other = std::mem::replace(current, self.with_kind(kind));
            }
            _ => {
                let distance = self.count(6)?;
                *other = std::mem::replace(current, Alignment { distance, kind: None, taken: 0 });
            }
        }
        Ok(match from {
            2 => Error::Shift,
            4 => Error::MatchOffset,
            _ => Error::Kind,
        })
    }

    fn until(&mut self, until: u8) -> Result<Until> {
        Ok(match until {
            0 | 1 => Until::End,
            2..=4 => Until::Stop(i64::from(until) - 2),
            5 => Until::Stop(3 + self.count(7)?),
            6 => Until::Length(self.count(9)?),
            7 => Until::ExactLength(self.count(9)?),
            8 => Until::ExactStop(self.count(8)?),
            _ => Until::ExactEnd,
        })
    }

    fn literals(&mut self, count: i64) -> Result<()> {
        for _ in 0..count {
            let context = match self.at(self.p() - 1) {
                b'0'..=b'9' if self.is_text => 11,
                b'a'..=b'z' if self.is_text => 12,
                b'A'..=b'Z' | b' ' if self.is_text => 13,
                _ => 10,
            };
            let literal = self.source.symbol(context)?;
            self.append(literal)?;
        }
        Ok(())
    }
}
