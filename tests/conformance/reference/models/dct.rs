//! "Model 7: `dct`"

use std::array::from_fn;

use super::{Content, Error, Result, Source, require};

/// Eight rows of eight columns.
type Square = [[i32; 8]; 8];

#[rustfmt::skip]
const POSITIONS: [[usize; 8]; 8] = [
    [ 0,  1,  5,  6, 14, 15, 27, 28],
    [ 2,  4,  7, 13, 16, 26, 29, 42],
    [ 3,  8, 12, 17, 25, 30, 41, 43],
    [ 9, 11, 18, 24, 31, 40, 44, 53],
    [10, 19, 23, 32, 39, 45, 52, 54],
    [20, 22, 33, 38, 46, 51, 55, 60],
    [21, 34, 37, 47, 50, 56, 59, 61],
    [35, 36, 48, 49, 57, 58, 62, 63],
];

#[rustfmt::skip]
const Q_LUMA: Square = [
    [ 16,  11,  10,  16,  24,  40,  51,  61],
    [ 12,  12,  14,  19,  26,  58,  60,  55],
    [ 14,  13,  16,  24,  40,  57,  69,  56],
    [ 14,  17,  22,  29,  51,  87,  80,  62],
    [ 18,  22,  37,  56,  68, 109, 103,  77],
    [ 24,  35,  55,  64,  81, 104, 113,  92],
    [ 49,  64,  78,  87, 103, 121, 120, 101],
    [ 72,  92,  95,  98, 112, 100, 103,  99],
];

#[rustfmt::skip]
const Q_CHROMA: Square = [
    [17, 18, 24, 47, 99, 99, 99, 99],
    [18, 21, 26, 66, 99, 99, 99, 99],
    [24, 26, 56, 99, 99, 99, 99, 99],
    [47, 66, 99, 99, 99, 99, 99, 99],
    [99, 99, 99, 99, 99, 99, 99, 99],
    [99, 99, 99, 99, 99, 99, 99, 99],
    [99, 99, 99, 99, 99, 99, 99, 99],
    [99, 99, 99, 99, 99, 99, 99, 99],
];

#[rustfmt::skip]
const B: Square = [
    [ 2896,  2896,  2896,  2896,  2896,  2896,  2896,  2896],
    [ 4017,  3406,  2276,   799,  -799, -2276, -3406, -4017],
    [ 3784,  1567, -1567, -3784, -3784, -1567,  1567,  3784],
    [ 3406,  -799, -4017, -2276,  2276,  4017,   799, -3406],
    [ 2896, -2896, -2896,  2896,  2896, -2896, -2896,  2896],
    [ 2276, -4017,   799,  3406, -3406,  -799,  4017, -2276],
    [ 1567, -3784,  3784, -1567, -1567,  3784, -3784,  1567],
    [  799, -2276,  3406, -4017,  4017, -3406,  2276,  -799],
];

#[derive(Clone, Copy)]
pub struct Parameters {
    width: usize,
    pub channels: usize,
    max: i32,
    quality: i32,
}

impl Parameters {
    pub fn new(parameters: &[u8]) -> Result<Self> {
        let [w0, w1, w2, channels @ (1 | 3), max @ 1..=255, quality @ 1..=100] = *parameters else {
            return Err(Error::Frame);
        };
        let width = u32::from_le_bytes([w0, w1, w2, 0]) as usize;
        require(width > 0, Error::Frame)?;
        Ok(Self { width, channels: channels.into(), max: max.into(), quality: quality.into() })
    }

    pub fn decode(self, source: &mut dyn Source, content: &mut Content) -> Result<()> {
        let row_length = self.width * self.channels;
        require(content.missing().is_multiple_of(row_length), Error::Frame)?;
        let mut channels = [(0, &Q_LUMA), (15, &Q_CHROMA), (15, &Q_CHROMA)]
            .map(|(contexts, q)| Channel { contexts, q, first: 0, count: 0 });

        while !content.is_full() {
            let mut rows = vec![Vec::new(); (content.missing() / row_length).min(8)];
            for left in (0..self.width).step_by(8) {
                let mut planes = Vec::new();
                for channel in &mut channels[..self.channels] {
                    let levels = channel.take_levels(source)?;
                    planes.push(inverse_transform(&self.coefficients(&levels, channel.q)));
                }
                for (y, row) in rows.iter_mut().enumerate() {
                    for x in 0..(self.width - left).min(8) {
                        row.extend(self.samples(&planes, y, x));
                    }
                }
            }
            content.extend(rows.concat());
        }
        Ok(())
    }

    /// "Coefficients"
    fn coefficients(self, levels: &[i32; 64], q: &Square) -> Square {
        let percent = if self.quality < 50 { 5000 / self.quality } else { 200 - 2 * self.quality };
        square(|v, u| {
            let step = ((q[v][u] * percent + 50) / 100).clamp(1, 255);
            (levels[POSITIONS[v][u]] * step).clamp(-2047, 2047)
        })
    }

    /// "Samples"
    fn samples(self, planes: &[Square], y: usize, x: usize) -> impl Iterator<Item = u8> {
        // With one channel, Cb and Cr are 0, which makes red the same as grey.
        let [luma, cb, cr] = from_fn(|k| planes.get(k).map_or(0, |plane| plane[y][x]));
        let tints = [91881 * cr, -22554 * cb - 46802 * cr, 116130 * cb];
        let samples = tints.map(|tint| (128 + luma + ((tint + 32768) >> 16)).clamp(0, self.max));
        samples.into_iter().take(self.channels).map(|sample| sample as u8)
    }
}

/// Y, Cb or Cr.
struct Channel {
    /// The lowest of its contexts.
    contexts: usize,
    q: &'static Square,
    /// The two numbers that it keeps from its tile before.
    first: i32,
    count: usize,
}

impl Channel {
    /// "Levels"
    fn take_levels(&mut self, source: &mut dyn Source) -> Result<[i32; 64]> {
        let mut levels = [0; 64];
        let n = source.symbol(self.context(0))?;
        require(n <= 11, Error::Symbol)?;
        levels[0] = (self.first + take_number(source, n)?).clamp(-2047, 2047);

        let mut i = 1;
        while i < 64 {
            let symbol = source.symbol(self.context(i))?;
            let (z, n) = (usize::from(symbol / 16), symbol % 16);
            if z == 0 && n == 0 {
                break;
            }
            require(n <= 11 && (n > 0 || z == 15), Error::Symbol)?;
            require(i + z <= 63, Error::Overrun)?;
            levels[i + z] = take_number(source, n)?;
            i += z + 1;
        }

        self.first = levels[0];
        self.count = levels[1..].iter().filter(|&&level| level != 0).count();
        Ok(levels)
    }

    fn context(&self, i: usize) -> usize {
        let class = match self.count {
            0 | 1 => 0,
            2..=7 => 1,
            _ => 2,
        };
        let band = match i {
            0 => 0,
            1 | 2 => 1,
            3..=5 => 2,
            6..=14 => 3,
            _ => 4,
        };
        self.contexts + 5 * class + band
    }
}

/// A number of size `n`.
fn take_number(source: &mut dyn Source, n: u8) -> Result<i32> {
    let r = source.raw_bits(n.into())? as i32;
    let magnitude = ((1 << n) + r) >> 1;
    Ok(if r % 2 == 1 { -magnitude } else { magnitude })
}

/// "Inverse transform"
fn inverse_transform(f: &Square) -> Square {
    let t = square(|v, x| ((0..8).map(|u| f[v][u] * B[u][x]).sum::<i32>() + 512) >> 10);
    square(|y, x| ((0..8).map(|v| B[v][y] * t[v][x]).sum::<i32>() + 32768) >> 16)
}

fn square(entry: impl Fn(usize, usize) -> i32) -> Square {
    from_fn(|row| from_fn(|column| entry(row, column)))
}
