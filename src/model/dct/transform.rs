//! The 8 x 8 cosine transform and its quantisation, in integers that every machine agrees on.

use fearless_simd::dispatch;

use crate::simd;

pub(crate) const SIDE: usize = 8;
pub(super) const AREA: usize = SIDE * SIDE;
/// Samples or coefficients, row by row.
pub(super) type Tile = [[i32; SIDE]; SIDE];

/// Coefficients are clamped to this, which keeps every sum within 32 bits.
pub(super) const MAX_COEFFICIENT: i32 = 2047;

/// The bits that the first pass drops, of the 13 that each pass adds.
const FIRST_SHIFT: u32 = 10;
const SECOND_SHIFT: u32 = 16;

/// `BASIS[u][x]` is 2^12 cos((2x + 1) u pi / 16), rounded; for u = 0, 2^12 / sqrt(2).
const BASIS: Tile = [
    [2896, 2896, 2896, 2896, 2896, 2896, 2896, 2896],
    [4017, 3406, 2276, 799, -799, -2276, -3406, -4017],
    [3784, 1567, -1567, -3784, -3784, -1567, 1567, 3784],
    [3406, -799, -4017, -2276, 2276, 4017, 799, -3406],
    [2896, -2896, -2896, 2896, 2896, -2896, -2896, 2896],
    [2276, -4017, 799, 3406, -3406, -799, 4017, -2276],
    [1567, -3784, 3784, -1567, -1567, 3784, -3784, 1567],
    [799, -2276, 3406, -4017, 4017, -3406, 2276, -799],
];

const TRANSPOSED: Tile = {
    let (mut tile, mut index) = (BASIS, 0);
    while index < AREA {
        tile[index / SIDE][index % SIDE] = BASIS[index % SIDE][index / SIDE];
        index += 1;
    }
    tile
};

/// ITU-T T.81, table K.1.
const LUMA_STEPS: Tile = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];

/// ITU-T T.81, table K.2.
const CHROMA_STEPS: Tile = [
    [17, 18, 24, 47, 99, 99, 99, 99],
    [18, 21, 26, 66, 99, 99, 99, 99],
    [24, 26, 56, 99, 99, 99, 99, 99],
    [47, 66, 99, 99, 99, 99, 99, 99],
    [99; SIDE],
    [99; SIDE],
    [99; SIDE],
    [99; SIDE],
];

/// The step of each coefficient.
pub(super) struct Quantiser {
    steps: Tile,
    /// 2^`RECIPROCAL_BITS` / (8 step), rounded up.
    reciprocals: Tile,
}

const RECIPROCAL_BITS: u32 = 20;

/// The steps at a `quality` from 1 to 100, in percent of the tables'.
pub(super) fn percent(quality: u8) -> i32 {
    let quality = i32::from(quality);
    if quality < 50 { 5000 / quality } else { 200 - 2 * quality }
}

impl Quantiser {
    /// For luma and for chroma, at a `quality` from 1 to 100.
    pub(super) fn pair(quality: u8) -> [Self; 2] {
        let percent = percent(quality);
        [LUMA_STEPS, CHROMA_STEPS].map(|table| {
            let steps = each(&table, &table, |step, _| ((step * percent + 50) / 100).clamp(1, 255));
            let reciprocal = |step, _| ((1 << RECIPROCAL_BITS) - 1) / (8 * step) + 1;
            Self { steps, reciprocals: each(&steps, &steps, reciprocal) }
        })
    }

    /// The quantised coefficients of samples from -128 to 127.
    pub(super) fn forward(&self, samples: &Tile) -> Tile {
        dispatch!(simd::level(), _ => {
            // The coefficients in eighths, so that they are rounded to a step only once.
            let rows = product(samples, &TRANSPOSED, FIRST_SHIFT);
            let eighths = product(&BASIS, &rows, SECOND_SHIFT - 3);
            let raised = each(&eighths, &self.steps, |value, step| value.abs() + 4 * step);
            let sizes = each(&raised, &self.reciprocals, |value, by| (value * by) >> RECIPROCAL_BITS);
            each(&sizes, &eighths, |size, value| if value < 0 { -size } else { size })
        })
    }

    /// The samples that quantised coefficients stand for, not yet clamped.
    pub(super) fn inverse(&self, levels: &Tile) -> Tile {
        dispatch!(simd::level(), _ => {
            let coefficients = each(levels, &self.steps, |level, step| {
                (level * step).clamp(-MAX_COEFFICIENT, MAX_COEFFICIENT)
            });
            product(&TRANSPOSED, &product(&coefficients, &BASIS, FIRST_SHIFT), SECOND_SHIFT)
        })
    }
}

#[inline(always)]
fn each(a: &Tile, b: &Tile, combine: impl Fn(i32, i32) -> i32) -> Tile {
    let mut out = *a;
    for (value, &other) in out.as_flattened_mut().iter_mut().zip(b.as_flattened()) {
        *value = combine(*value, other);
    }
    out
}

/// The matrix product, divided by 2^`shift` and rounded.
#[inline(always)]
fn product(a: &Tile, b: &Tile, shift: u32) -> Tile {
    let mut out = [[1 << (shift - 1); SIDE]; SIDE];
    for (sums, factors) in out.iter_mut().zip(a) {
        for (factor, row) in factors.iter().zip(b) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
        }
        sums.iter_mut().for_each(|sum| *sum >>= shift);
    }
    out
}

#[cfg(test)]
mod tests {
    use core::f64::consts::{FRAC_1_SQRT_2, PI};

    use super::*;
    use crate::testing::{noise, on_every_level};

    #[test]
    fn the_basis_is_the_rounded_cosines() {
        for (index, &entry) in BASIS.as_flattened().iter().enumerate() {
            let (u, x) = ((index / SIDE) as f64, (index % SIDE) as f64);
            let cosine =
                if u == 0.0 { FRAC_1_SQRT_2 } else { ((2.0 * x + 1.0) * u * PI / 16.0).cos() };
            assert_eq!(f64::from(entry), (4096.0 * cosine).round());
        }
    }

    #[test]
    fn quality_50_is_the_jpeg_table_and_100_all_ones() {
        assert_eq!(Quantiser::pair(50)[0].steps, LUMA_STEPS);
        assert_eq!(Quantiser::pair(100)[1].steps, [[1; SIDE]; SIDE]);
        assert_eq!(Quantiser::pair(1)[0].steps, [[255; SIDE]; SIDE]);
    }

    #[test]
    fn the_finest_steps_give_samples_back_within_one_on_every_level() {
        let ([finest, _], mut words) = (Quantiser::pair(100), noise(1, AREA));
        let samples = [[0; SIDE]; SIDE].map(|row| row.map(|_| words.next().unwrap() as i8 as i32));
        let results = on_every_level(|| finest.inverse(&finest.forward(&samples)));
        assert!(results.iter().all(|result| *result == results[0]));
        let errors = each(&samples, &results[0], |a, b| (a - b).abs());
        assert!(errors.as_flattened().iter().all(|&error| error <= 1));
    }

    #[test]
    fn the_largest_coefficients_do_not_overflow() {
        let samples = Quantiser::pair(1)[0].inverse(&[[MAX_COEFFICIENT; SIDE]; SIDE]);
        assert!(samples[0][0] > 14_000);
    }
}
