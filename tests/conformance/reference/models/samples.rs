//! "Model 5: `samples`"

use super::{Content, Error, Result, Source, take_count};

#[derive(Clone, Copy)]
pub struct Parameters {
    pub size: usize,
    is_highest_first: bool,
    distance: usize,
    lead: usize,
}

impl Parameters {
    pub fn new(parameters: &[u8]) -> Result<Self> {
        match *parameters {
            [size @ (2 | 4), order @ (0 | 1), distance @ 0..=16, lead] if lead < size => Ok(Self {
                size: size.into(),
                is_highest_first: order == 1,
                distance: distance.into(),
                lead: lead.into(),
            }),
            _ => Err(Error::Frame),
        }
    }

    pub fn decode(self, source: &mut dyn Source, x: &mut Content) -> Result<()> {
        let head = take_raw_bytes(source, self.lead.min(x.missing()))?;
        x.extend(head);
        let n = x.missing() / self.size;
        let tail = take_raw_bytes(source, x.missing() % self.size)?;

        let mut values = vec![0; n];
        if n > 0 {
            for k in 0..self.size {
                let gaps = (source.raw_bits(1)? == 1).then_some(2 * k + 1);
                for (value, byte) in values.iter_mut().zip(take_plane(source, 2 * k, gaps, n)?) {
                    *value |= i64::from(byte) << (8 * k);
                }
            }
        }

        for v in values {
            let element = if self.distance == 0 {
                v
            } else {
                let difference = if v % 2 == 0 { v / 2 } else { -(v + 1) / 2 };
                self.element_at(x, x.position() - (self.size * self.distance) as i64) + difference
            };
            x.extend(self.places().map(|place| (element >> place) as u8));
        }
        x.extend(tail);
        Ok(())
    }

    /// For each byte of an element in turn, the place of its lowest bit in the number.
    fn places(self) -> impl Iterator<Item = usize> {
        (0..self.size).map(move |i| 8 * if self.is_highest_first { self.size - 1 - i } else { i })
    }

    fn element_at(self, x: &Content, q: i64) -> i64 {
        if q < 0 {
            return 0;
        }
        self.places().zip(q..).map(|(place, p)| i64::from(x.at(p)) << place).sum()
    }
}

fn take_raw_bytes(source: &mut dyn Source, count: usize) -> Result<Vec<u8>> {
    (0..count).map(|_| Ok(source.raw_bits(8)? as u8)).collect()
}

/// `n` symbols from `context`, or as many with runs of zeros that are counted in the context `gaps`.
pub fn take_plane(
    source: &mut dyn Source,
    context: usize,
    gaps: Option<usize>,
    n: usize,
) -> Result<Vec<u8>> {
    let mut plane = Vec::new();
    while plane.len() < n {
        if let Some(gaps) = gaps {
            let zeros = take_count(source, gaps, n - plane.len())?;
            plane.resize(plane.len() + zeros, 0);
        }
        if plane.len() < n {
            plane.push(source.symbol(context)?);
        }
    }
    Ok(plane)
}
