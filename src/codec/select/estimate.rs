//! Low guesses, from a sample, at the bytes that an exact model needs for a block of pixels. They
//! spare a photograph two attempts that would take as long as its own.

use crate::model::raster::Raster;

/// The samples that are looked at for [`predicted_size`]. More would sharpen a guess that has a wide
/// margin anyway.
const PROBES: usize = 4096;
/// The places that [`matched_size`] remembers, and how many of them go by between two searches.
const ANCHORS: usize = 2048;
const ANCHORS_PER_SEARCH: usize = 32;
/// Two slots for each anchor keep most of them from being overwritten.
const SLOT_BITS: u32 = (2 * ANCHORS).ilog2();
/// A repeat this long is no accident of a smooth area.
const REPEAT: usize = 16;
/// 2^64 divided by the golden ratio, which spreads a word over the high bits.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// For `image`: each sample costs the bit length of its distance from the best of three predictions,
/// with or without the help of the channel before. The real model cannot pick the best afterwards.
pub(super) fn predicted_size(block: &[u8], raster: Raster) -> usize {
    let (left, above) = (usize::from(raster.channels), raster.stride());
    let above = if above + left < block.len() / 2 { above } else { left };
    let errors = |at: usize| {
        let [sample, a, b, c] = [0, left, above, above + left].map(|it| i32::from(block[at - it]));
        [sample - a, sample - b, sample - (a + b - c)]
    };
    let bits_at = |at: usize| {
        let (own, base) = (errors(at), if left > 1 { errors(at - 1) } else { [0; 3] });
        let distances =
            own.into_iter().zip(base).map(|(own, base)| own.abs().min((own - base).abs()));
        distances.min().and_then(i32::checked_ilog2).map_or(0, |log| u64::from(log) + 1)
    };
    // The step is no multiple of 2 or 3, so that it meets every channel and column.
    let probes = (above + left + 1..block.len()).step_by(block.len() / PROBES / 6 * 6 + 1);
    let count = probes.len().max(1) as u64;
    (probes.map(bits_at).sum::<u64>() * block.len() as u64 / count / 8) as usize
}

/// For `match`: half a byte for each one in a stretch where no repeat of earlier pixels begins.
///
/// Only every `step`-th place is remembered, so a search tries `step` places in a row. If they lie
/// within a repeat, one of them meets a remembered place.
#[inline(never)] // Its table would take 16 KiB of stack from every block.
pub(super) fn matched_size(block: &[u8]) -> usize {
    let step = block.len().div_ceil(ANCHORS);
    let piece = |at: usize| block.get(at..)?.first_chunk::<REPEAT>();
    let slot = |piece: &[u8; REPEAT]| {
        let word = u128::from_le_bytes(*piece);
        let folded = (word as u64).wrapping_mul(SPREAD) ^ (word >> 64) as u64;
        (folded.wrapping_mul(SPREAD) >> (64 - SLOT_BITS)) as usize
    };
    let (mut anchors, mut misses) = ([0u32; 1 << SLOT_BITS], 0);
    for (index, at) in (0..block.len()).step_by(step).enumerate() {
        if index % ANCHORS_PER_SEARCH == ANCHORS_PER_SEARCH - 1 {
            let is_known = |here: &[u8; REPEAT]| piece(anchors[slot(here)] as usize) == Some(here);
            misses += usize::from(!(at..at + step).filter_map(piece).any(is_known));
        }
        if let Some(here) = piece(at) {
            anchors[slot(here)] = at as u32;
        }
    }
    misses * ANCHORS_PER_SEARCH * step / 2
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::testing::noise;

    #[test]
    fn noise_is_dear_and_what_a_model_knows_is_cheap() {
        let raster = Raster { width: 300, channels: 1, max: u8::MAX };
        let random: Vec<_> = noise(1, 90_000).map(|word| word as u8).collect();
        let (ramp, tiles) = ((0..90_000).map(|at| at as u8 / 2), random[..1013].repeat(90));
        assert!(predicted_size(&random, raster) > 45_000 && matched_size(&random) > 40_000);
        assert!(predicted_size(&ramp.collect::<Vec<_>>(), raster) < 4500);
        assert!(predicted_size(&tiles, raster) > 45_000 && matched_size(&tiles) < 4500);
    }
}
