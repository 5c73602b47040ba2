//! How a tile's quantised coefficients are spelled: the first as a difference from the tile before,
//! the others in zigzag order, each with the run of zeros before it.

use super::transform::{AREA, MAX_COEFFICIENT, SIDE, Tile};
use crate::Damage;
use crate::symbols::{Sink, Source};

/// Tiles are classed by how many levels the tile before them had.
const CLASSES: usize = 3;
/// Within a class: the first level, and four bands of the others.
const BANDS: usize = 5;
/// Luma has this many contexts, and the two chroma planes together as many again.
pub(super) const CONTEXTS: usize = CLASSES * BANDS;

const END_OF_TILE: u8 = 0x00;
const SIXTEEN_ZEROS: u8 = 0xF0;
/// The bits of the largest level or difference.
const MAX_SIZE: u8 = 11;

/// The coefficients by antidiagonals, in alternating directions.
const ZIGZAG: [u8; AREA] = {
    let (mut order, mut next, mut diagonal) = ([0; AREA], 0, 0);
    while next < AREA {
        let mut step = 0;
        while step <= diagonal {
            let row = if diagonal % 2 == 1 { step } else { diagonal - step };
            if row < SIDE && diagonal - row < SIDE {
                order[next] = (row * SIDE + diagonal - row) as u8;
                next += 1;
            }
            step += 1;
        }
        diagonal += 1;
    }
    order
};

/// What one plane carries from tile to tile.
pub(super) struct Plane {
    first_context: usize,
    first_level: i32,
    /// The levels other than the first that were not 0.
    count: usize,
}

impl Plane {
    pub(super) fn new(is_chroma: bool) -> Self {
        Self { first_context: CONTEXTS * usize::from(is_chroma), first_level: 0, count: 0 }
    }

    /// The context of the symbol that begins at a zigzag `position`.
    #[inline(always)]
    fn context(&self, position: usize) -> usize {
        let passed = |value, bounds: &[usize]| bounds.iter().filter(|&&at| value >= at).count();
        self.first_context + BANDS * passed(self.count, &[2, 8]) + passed(position, &[1, 3, 6, 15])
    }

    pub(super) fn encode(&mut self, levels: &Tile, sink: &mut impl Sink) {
        let levels = ZIGZAG.map(|index| levels.as_flattened()[usize::from(index)]);
        put_level(sink, self.context(0), 0, levels[0] - self.first_level);
        let present = (1..AREA).fold(0u64, |set, at| set | u64::from(levels[at] != 0) << at);
        let mut position = 1;
        while position < AREA {
            let (context, rest) = (self.context(position), present >> position);
            let zeros = rest.trailing_zeros() as usize;
            if rest == 0 {
                sink.symbol(context, END_OF_TILE);
                break;
            } else if zeros >= 16 {
                sink.symbol(context, SIXTEEN_ZEROS);
                position += 16;
            } else {
                put_level(sink, context, zeros as u8, levels[position + zeros]);
                position += zeros + 1;
            }
        }
        (self.first_level, self.count) = (levels[0], present.count_ones() as usize);
    }

    pub(super) fn decode(&mut self, source: &mut impl Source) -> Result<Tile, Damage> {
        let size = source.symbol(self.context(0));
        let first = self.first_level + get_level(source, size)?;
        let mut levels = [[0; SIDE]; SIDE];
        levels[0][0] = first.clamp(-MAX_COEFFICIENT, MAX_COEFFICIENT);
        let (mut position, mut count) = (1, 0);
        while position < AREA {
            let symbol = source.symbol(self.context(position));
            let size = match (symbol, symbol & 15) {
                (END_OF_TILE, _) => break,
                (SIXTEEN_ZEROS, size) | (_, size @ 1..=MAX_SIZE) => size,
                _ => return Err(Damage::Symbol),
            };
            position += usize::from(symbol >> 4);
            let index = *ZIGZAG.get(position).ok_or(Damage::Overrun)?;
            levels.as_flattened_mut()[usize::from(index)] = get_level(source, size)?;
            (position, count) = (position + 1, count + usize::from(size > 0));
        }
        (self.first_level, self.count) = (levels[0][0], count);
        Ok(levels)
    }
}

/// The symbol holds `zeros` and the bit length of the level; the raw bits hold its sign, lowest, and
/// then the bits below its highest.
#[inline(always)]
fn put_level(sink: &mut impl Sink, context: usize, zeros: u8, level: i32) {
    let bits = level.unsigned_abs() << 1 | u32::from(level < 0);
    let size = (bits | 1).ilog2();
    sink.symbol(context, zeros << 4 | size as u8);
    sink.bits(bits % (1 << size), size);
}

#[inline(always)]
fn get_level(source: &mut impl Source, size: u8) -> Result<i32, Damage> {
    if size > MAX_SIZE {
        return Err(Damage::Symbol);
    }
    let bits = (1 << size | source.bits(size.into())) as i32;
    Ok(if bits & 1 == 0 { bits >> 1 } else { -(bits >> 1) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_jpeg() {
        assert_eq!(ZIGZAG[..11], [0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32]);
        assert_eq!(ZIGZAG[AREA - 6..], [61, 54, 47, 55, 62, 63]);
    }
}
