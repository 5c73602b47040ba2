//! Makes a quality mean the same at every maximum value.
//!
//! The format's steps count in samples, whatever the maximum. A step of 16 is a sixteenth of the
//! range at 255, and all of it at 15. So a block with a lower maximum names a higher quality: the
//! lowest at which its error, as a share of the range, is that of the same picture at 255.
//!
//! Scaling the steps gives a first guess: quality 50 has them at 100%, so at a maximum of 63 they
//! should be at 25%, which is quality 88. But the decoder also rounds each plane to whole samples,
//! and that error does not scale. So it is measured. Where even steps of 1 lose too much, no quality
//! will do.

use super::transform::{Quantiser, percent};
use super::{SIDE, Tiling};
use crate::model::raster::Raster;

const FINEST: u8 = 100;
/// An error may exceed its target by one part in this many, which is 0.5 dB. Less would send most
/// blocks through the search for a difference that nobody sees.
const ERROR_TOLERANCE: u64 = 8;

impl Tiling {
    /// The parameters that give a `block` of whole rows the `quality` that was asked for. No sample
    /// may be above the raster's maximum.
    pub(crate) fn with_quality(raster: Raster, quality: u8, block: &[u8]) -> Option<Self> {
        if raster.max == u8::MAX {
            return Some(Self { raster, quality });
        }
        let (max, full) = (u64::from(raster.max), u64::from(u8::MAX));
        let stretched: [u8; 256] =
            core::array::from_fn(|sample| ((sample as u64 * full + max / 2) / max).min(full) as u8);
        let at_full = Self { raster: Raster { max: u8::MAX, ..raster }, quality };
        let target = at_full.squared_error(block, |sample| stretched[usize::from(sample)]);
        let allowed = (target + target / ERROR_TOLERANCE) * max * max / (full * full);
        let suffices = |quality| Self { raster, quality }.squared_error(block, |it| it) <= allowed;

        let scaled = percent(quality) * i32::from(raster.max) / i32::from(u8::MAX);
        let guess = (quality..FINEST).find(|&quality| percent(quality) <= scaled).unwrap_or(FINEST);
        let quality = if suffices(guess) { guess } else { lowest(guess + 1, suffices)? };
        Some(Self { raster, quality })
    }

    /// The sum of the squared errors that coding leaves in the `mapped` samples of `block`.
    fn squared_error(self, block: &[u8], mapped: impl Fn(u8) -> u8) -> u64 {
        let (quantisers, stride) = (Quantiser::pair(self.quality), self.raster.stride());
        let (mut sum, mut original) = (0, [0; SIDE * SIDE * 3]);
        for band in block.chunks(SIDE * stride) {
            for column in self.columns() {
                // The tile is copied out as an image of its own.
                let width = (self.raster.width as usize - column).min(SIDE) as u32;
                let tile = Self { raster: Raster { width, ..self.raster }, ..self };
                let (start, len) = (column * self.channels(), tile.raster.stride());
                let samples = band.chunks_exact(stride).flat_map(|row| &row[start..][..len]);
                original.iter_mut().zip(samples).for_each(|(slot, &it)| *slot = mapped(it));
                sum += tile.tile_error(&original[..band.len() / stride * len], &quantisers);
            }
        }
        sum
    }

    /// The same for an image of at most one tile.
    fn tile_error(self, original: &[u8], quantisers: &[Quantiser; 2]) -> u64 {
        let rebuilt = &mut [0; SIDE * SIDE * 3][..original.len()];
        let mut tiles = self.gather(original, 0);
        for (index, tile) in tiles[..self.channels()].iter_mut().enumerate() {
            let quantiser = &quantisers[index.min(1)];
            *tile = quantiser.inverse(&quantiser.forward(tile));
        }
        self.scatter(&tiles, rebuilt, 0);
        original.iter().zip(rebuilt).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum()
    }
}

/// Bisects for the lowest quality from `first` on that `suffices`.
fn lowest(first: u8, suffices: impl Fn(u8) -> bool) -> Option<u8> {
    let (mut low, mut high) = (first, FINEST + 1);
    while low < high {
        let middle = low.midpoint(high);
        if suffices(middle) { high = middle } else { low = middle + 1 }
    }
    (high <= FINEST).then_some(high)
}
