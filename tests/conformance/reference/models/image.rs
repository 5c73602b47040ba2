//! "Model 6: `image`"

use super::{Content, Error, Result, Source, require, take_count};

#[derive(Clone, Copy)]
pub struct Parameters {
    width: i64,
    pub channels: i64,
    max: i64,
    phase: i64,
    predictor: u8,
    pub near: i64,
}

/// What the neighbours say about the next sample.
struct Forecast {
    k: i64,
    prediction: i64,
    gradient: i64,
    lean: i64,
}

impl Parameters {
    pub fn new(parameters: &[u8]) -> Result<Self> {
        let [
            w0,
            w1,
            w2,
            channels @ (1 | 3),
            max @ 1..=255,
            phase,
            predictor @ 0..=4,
            near @ 0..=127,
        ] = *parameters
        else {
            return Err(Error::Frame);
        };
        let width = u32::from_le_bytes([w0, w1, w2, 0]).into();
        require(width > 0 && phase < channels && (max == 255 || near > 0), Error::Frame)?;
        let [channels, max, phase, near] = [channels, max, phase, near].map(i64::from);
        Ok(Self { width, channels, max, phase, predictor, near })
    }

    pub fn decode(self, source: &mut dyn Source, x: &mut Content) -> Result<()> {
        let mut last = 0;
        while !x.is_full() {
            let next = self.forecast(x);
            if next.k == 0 && next.gradient <= self.near {
                for _ in 0..take_count(source, 0, x.missing())? {
                    x.push(self.sample(&self.forecast(x), 0));
                    last = 0;
                }
            }
            if !x.is_full() {
                let next = self.forecast(x);
                last = i64::from(source.symbol(next.context(last))? as i8);
                x.push(self.sample(&next, last));
            }
        }
        Ok(())
    }

    fn forecast(self, x: &Content) -> Forecast {
        let (p, n) = (x.position(), self.channels);
        let stride = self.width * n;
        let k = (self.phase + x.block().len() as i64) % n;
        let base = |q: i64| if k == 0 { 0 } else { i64::from(x.at(q - 1)) };
        let v = |q: i64| i64::from(x.at(q)) - base(q);

        let a = v(p - n);
        let (b, c, d) = if self.width > 1 && p > stride + n {
            (v(p - stride), v(p - stride - n), v(p - stride + n))
        } else {
            (a, a, v(p - 2 * n))
        };
        let m = match self.predictor {
            0 => median([a, b, a + b - c]),
            1 => a,
            2 => b,
            3 => c,
            _ => a + b - c,
        };
        Forecast {
            k,
            prediction: (base(p) + m).clamp(0, 255),
            gradient: (d - b).abs() + (b - c).abs() + (c - a).abs(),
            lean: a + d - 2 * m,
        }
    }

    /// The sample that has the residual `e`.
    fn sample(self, forecast: &Forecast, e: i64) -> u8 {
        let s = if forecast.lean < 0 { -1 } else { 1 };
        let sample = match self.near {
            0 => (forecast.prediction + s * e).rem_euclid(256),
            near => (forecast.prediction + s * e * (2 * near + 1)).clamp(0, self.max),
        };
        sample as u8
    }
}

impl Forecast {
    fn context(&self, last: i64) -> usize {
        let activity = self.gradient + 2 * last.abs();
        let class = i64::from(i64::BITS - activity.leading_zeros()).min(7);
        (1 + 16 * self.k + 2 * class + i64::from(2 * self.lean.abs() > self.gradient)) as usize
    }
}

fn median(mut three: [i64; 3]) -> i64 {
    three.sort_unstable();
    three[1]
}
