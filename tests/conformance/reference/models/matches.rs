//! "Model 2: `match`"

use super::{Content, Error, Result, Source, require};

const TOKENS: usize = 0;
const OFFSETS: usize = 1;
const LITERAL_COUNTS: usize = 2;
const MATCH_LENGTHS: usize = 3;
const LONG_LENGTHS: usize = 4;

#[derive(Clone, Copy)]
pub enum Syntax {
    Zero,
    One,
}

impl Syntax {
    pub fn new(parameters: &[u8]) -> Result<Self> {
        match parameters {
            [0] => Ok(Self::Zero),
            [1] => Ok(Self::One),
            _ => Err(Error::Frame),
        }
    }

    fn literal_context(self, byte_before: u8) -> usize {
        match (self, byte_before) {
            (Self::One, b'0'..=b'9') => 6,
            (Self::One, b'a'..=b'z') => 7,
            (Self::One, b'A'..=b'Z' | b' ') => 8,
            _ => 5,
        }
    }
}

/// The latest comes first.
#[derive(Clone)]
pub struct RecentOffsets([u32; 8]);

impl Default for RecentOffsets {
    fn default() -> Self {
        Self([1, 2, 3, 4, 5, 6, 7, 8])
    }
}

pub fn decode(
    syntax: Syntax,
    recent: &mut RecentOffsets,
    source: &mut dyn Source,
    x: &mut Content,
) -> Result<()> {
    while !x.is_at_end(source) {
        let token = source.symbol(TOKENS)?;
        let (literal_nibble, match_nibble) = (token % 16, token / 16);

        let literals = take_length(source, literal_nibble, LITERAL_COUNTS)?;
        require(literals <= x.missing(), Error::Overrun)?;
        for _ in 0..literals {
            x.push(source.symbol(syntax.literal_context(x.at(x.position() - 1)))?);
        }
        if x.is_at_end(source) {
            return require(match_nibble == 0 && literals > 0, Error::Symbol);
        }

        let length = 3 + take_length(source, match_nibble, MATCH_LENGTHS)?;
        let offset = i64::from(take_offset(source, recent)?);
        require(offset <= x.position(), Error::MatchOffset)?;
        require(length <= x.missing(), Error::Overrun)?;
        for _ in 0..length {
            x.push(x.at(x.position() - offset));
        }
    }
    Ok(())
}

fn take_length(source: &mut dyn Source, nibble: u8, context: usize) -> Result<usize> {
    if nibble < 15 {
        return Ok(nibble.into());
    }
    let rest = source.symbol(context)?;
    let mut length = 15 + usize::from(rest);
    if rest == 255 {
        for place in [0, 8, 16] {
            length += usize::from(source.symbol(LONG_LENGTHS)?) << place;
        }
    }
    Ok(length)
}

fn take_offset(source: &mut dyn Source, RecentOffsets(recent): &mut RecentOffsets) -> Result<u32> {
    let offset = match u32::from(source.symbol(OFFSETS)?) {
        s @ 0..=7 => recent[s as usize],
        s @ 8..=14 => s - 7,
        s @ 15..=126 => {
            let c = s - 7;
            let n = c / 4 - 1;
            ((4 + c % 4) << n) + source.raw_bits(n)?
        }
        _ => return Err(Error::MatchOffset),
    };
    recent.rotate_right(1);
    recent[0] = offset;
    Ok(offset)
}
