//! The `dct` model: lossy coding of a rectangle of whole rows, in tiles of 8 x 8 pixels.

mod levels;
mod quality;
mod transform;

use alloc::vec::Vec;

use levels::Plane;
pub(crate) use transform::SIDE;
use transform::{Quantiser, Tile};

use super::raster::Raster;
use super::{Content, Decode, Encode, Request, Room, Setup, Sizes};
use crate::Damage;
use crate::symbols::{Sink, Source};

/// A tile of each plane: luma alone, or luma and two chroma.
type Tiles = [Tile; 3];

/// Samples are transformed as their distance from this.
const MIDDLE: i32 = 128;
/// A block needs eight rows, and the width is not known before the header is written.
const BLOCK_LOG: u8 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiling {
    pub(crate) raster: Raster,
    pub(crate) quality: u8,
}

impl Setup for Tiling {
    fn parse(parameters: &[u8]) -> Option<Self> {
        match Raster::parse(parameters)? {
            (raster, &[quality @ 1..=100]) => Some(Self { raster, quality }),
            _ => None,
        }
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        let [a, b, c, d, e] = self.raster.parameters();
        [a, b, c, d, e, self.quality]
    }

    fn contexts(self) -> usize {
        levels::CONTEXTS * self.channels().min(2)
    }

    fn is_lossy(self) -> bool {
        true
    }
}

impl Encode for Tiling {
    type State = ();

    fn sizes(usual: Sizes) -> Sizes {
        Sizes { block_log: BLOCK_LOG, ..usual }
    }

    fn choose((): &mut (), _: Request<'_>) -> Option<Self> {
        // Whoever cuts an image into blocks knows their parameters.
        None
    }

    fn encode(
        self,
        (): &mut (),
        content: Content<'_>,
        rebuilt: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        self.encode_rows(content.block(), rebuilt, sink);
    }
}

impl Decode for Tiling {
    type State = ();

    fn decode(
        self,
        (): &mut (),
        source: &mut impl Source,
        mut room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        self.decode_rows(source, room.block()).map(|()| room.len())
    }
}

impl Tiling {
    /// Codes a `block` of whole rows, and leaves what it decodes to in `rebuilt`.
    fn encode_rows(self, block: &[u8], rebuilt: &mut Vec<u8>, sink: &mut impl Sink) {
        let (quantisers, mut planes) = (Quantiser::pair(self.quality), planes());
        let band_len = SIDE * self.raster.stride();
        rebuilt.resize(block.len(), 0);
        for (band, rebuilt) in block.chunks(band_len).zip(rebuilt.chunks_mut(band_len)) {
            for column in self.columns() {
                let mut tiles = self.gather(band, column);
                for (index, tile) in tiles[..self.channels()].iter_mut().enumerate() {
                    let levels = quantisers[index.min(1)].forward(tile);
                    planes[index].encode(&levels, sink);
                    *tile = quantisers[index.min(1)].inverse(&levels);
                }
                self.scatter(&tiles, rebuilt, column);
            }
        }
    }

    fn decode_rows(self, source: &mut impl Source, block: &mut [u8]) -> Result<(), Damage> {
        if !block.len().is_multiple_of(self.raster.stride()) {
            return Err(Damage::Frame);
        }
        let (quantisers, mut planes) = (Quantiser::pair(self.quality), planes());
        let mut tiles = Tiles::default();
        for band in block.chunks_mut(SIDE * self.raster.stride()) {
            for column in self.columns() {
                for (index, tile) in tiles[..self.channels()].iter_mut().enumerate() {
                    *tile = quantisers[index.min(1)].inverse(&planes[index].decode(source)?);
                }
                self.scatter(&tiles, band, column);
            }
        }
        Ok(())
    }

    fn channels(self) -> usize {
        self.raster.channels.into()
    }

    /// The first pixel of each tile in a row.
    fn columns(self) -> impl Iterator<Item = usize> {
        (0..self.raster.width as usize).step_by(SIDE)
    }

    /// The tiles at `column` of a `band` of up to eight rows. Edges repeat to fill them.
    fn gather(self, band: &[u8], column: usize) -> Tiles {
        let (mut tiles, mut row) = (Tiles::default(), band);
        let mut rows = band.chunks_exact(self.raster.stride());
        for y in 0..SIDE {
            row = rows.next().unwrap_or(row);
            for x in 0..SIDE {
                let at = (column + x).min(self.raster.width as usize - 1);
                if self.raster.channels == 1 {
                    tiles[0][y][x] = i32::from(row[at]) - MIDDLE;
                } else {
                    let planes = to_luma_chroma(row.as_chunks().0[at]);
                    tiles.iter_mut().zip(planes).for_each(|(tile, value)| tile[y][x] = value);
                }
            }
        }
        tiles
    }

    /// Writes the pixels of `tiles` that lie within `band`.
    fn scatter(self, tiles: &Tiles, band: &mut [u8], column: usize) {
        let sample = |value: i32| (value + MIDDLE).max(0).min(self.raster.max.into()) as u8;
        for (y, row) in band.chunks_exact_mut(self.raster.stride()).enumerate() {
            if self.raster.channels == 1 {
                let pairs = row[column..].iter_mut().zip(tiles[0][y]);
                pairs.for_each(|(slot, value)| *slot = sample(value));
            } else {
                for (x, pixel) in row.as_chunks_mut().0[column..].iter_mut().take(SIDE).enumerate()
                {
                    *pixel = to_rgb([tiles[0][y][x], tiles[1][y][x], tiles[2][y][x]]).map(sample);
                }
            }
        }
    }
}

fn planes() -> [Plane; 3] {
    [false, true, true].map(Plane::new)
}

/// Divides by 2^16, and rounds.
#[inline(always)]
fn descale(value: i32) -> i32 {
    (value + (1 << 15)) >> 16
}

/// Y, Cb and Cr as JPEG defines them, each from -128 to 127.
#[inline(always)]
fn to_luma_chroma(pixel: [u8; 3]) -> [i32; 3] {
    let [red, green, blue] = pixel.map(i32::from);
    [
        descale(19595 * red + 38470 * green + 7471 * blue) - MIDDLE,
        descale(-11059 * red - 21709 * green + 32768 * blue).min(MIDDLE - 1),
        descale(32768 * red - 27439 * green - 5329 * blue).min(MIDDLE - 1),
    ]
}

/// Red, green and blue, as distances from the middle. The inverse transform gives values below 2^14,
/// so the products fit.
#[inline(always)]
fn to_rgb([luma, blue, red]: [i32; 3]) -> [i32; 3] {
    [91881 * red, -22554 * blue - 46802 * red, 116130 * blue].map(|offset| luma + descale(offset))
}
