//! "Coder 5: `periodic`": canonical codes that are rebuilt from counts.

use std::collections::VecDeque;

use super::tables::{self, canonical_codes};
use super::{Error, Model, Result, Source, require};

/// No code is rebuilt until more of a block's bits than these have been taken.
pub const FIXED_BITS: usize = 512;

/// A symbol, or `None` for the escape.
pub type Leaf = Option<u8>;

/// One context.
#[derive(Clone)]
pub struct Code {
    counts: [u32; 256],
    credit: i32,
    /// Since the last rebuild.
    escapes: i32,
    pub leaves: Vec<(tables::Code, Leaf)>,
}

impl Default for Code {
    fn default() -> Self {
        Self {
            counts: [0; 256],
            credit: 1,
            escapes: 0,
            leaves: vec![(tables::Code::default(), None)],
        }
    }
}

impl Code {
    /// What one rebuild makes of `counts`.
    pub fn from_counts(counts: [u32; 256]) -> Self {
        let mut code = Self { counts, credit: 0, ..Self::default() };
        code.rebuild_if_due();
        code
    }

    /// Counts a symbol, after which `position` of the block's bits have been taken.
    pub fn count(&mut self, symbol: u8, was_escaped: bool, position: usize) {
        self.counts[usize::from(symbol)] += 1;
        self.escapes += i32::from(was_escaped);
        self.credit -= if was_escaped { 1 + 4 * self.escapes } else { 1 };
        if position > FIXED_BITS {
            self.rebuild_if_due();
        }
    }

    /// "To rebuild"
    pub fn rebuild_if_due(&mut self) {
        if self.credit > 0 {
            return;
        }
        let total: u32 = self.counts.iter().sum();
        (self.credit, self.escapes) = ((8 + 3 * total / 4).min(1024) as i32, 0);
        if total >= 2048 {
            self.counts = self.counts.map(|count| count / 2);
        }

        let counted = self.counts.into_iter().zip((0..=255).map(Some));
        let mut leaves: Vec<(u32, Leaf)> = counted.filter(|&(count, _)| count > 0).collect();
        if leaves.len() < 256 {
            let singles = leaves.iter().filter(|&&(count, _)| count == 1).count() as u32;
            leaves.push((1 + singles / 2, None));
        }
        leaves.sort();
        let mut lengths = depths(leaves.iter().map(|&(count, _)| count.max(total / 1024 + 1)));
        lengths.sort();
        let by_rank = leaves.into_iter().rev().map(|(_, leaf)| leaf);
        self.leaves = canonical_codes(lengths.into_iter().zip(by_rank));
    }
}

/// The depths of the leaves in Huffman's tree over ascending `weights`.
fn depths(weights: impl Iterator<Item = u32>) -> Vec<u32> {
    // A node is its weight, and how far below it each of its leaves lies.
    let mut leaves: VecDeque<(u32, Vec<u32>)> = weights.map(|weight| (weight, vec![0])).collect();
    let mut forks: VecDeque<(u32, Vec<u32>)> = VecDeque::new();
    while leaves.len() + forks.len() > 1 {
        let [a, b] = [(); 2].map(|()| {
            let takes_leaf = |leaf: &(u32, _)| forks.front().is_none_or(|fork| leaf.0 <= fork.0);
            let list =
                if leaves.front().is_some_and(takes_leaf) { &mut leaves } else { &mut forks };
            list.pop_front().unwrap()
        });
        forks.push_back((a.0 + b.0, a.1.iter().chain(&b.1).map(|depth| depth + 1).collect()));
    }
    forks.pop_front().or(leaves.pop_front()).unwrap().1
}

pub fn has_stop_bit(model: Model, is_open: bool) -> bool {
    is_open && !matches!(model, Model::Template(_))
}

/// The coder's bytes, read from the highest bit of each.
struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The position of the stop bit, or else of the end of the bytes.
    end: usize,
}

impl Reader<'_> {
    fn bit(&mut self) -> Result<bool> {
        require(self.position < self.end, Error::Payload)?;
        let bit = self.bytes[self.position / 8] >> (7 - self.position % 8) & 1;
        self.position += 1;
        Ok(bit == 1)
    }

    fn field(&mut self, width: u32) -> Result<u32> {
        (0..width).try_fold(0, |high, _| Ok(2 * high + u32::from(self.bit()?)))
    }

    /// A symbol, and whether it followed the escape.
    fn symbol(&mut self, code: &Code) -> Result<(u8, bool)> {
        // The codes ascend, so the bits only ever lead further down the list.
        let (mut taken, mut rank) = (tables::Code::default(), 0);
        let leaf = loop {
            match code.leaves[rank] {
                (code, leaf) if code == taken => break leaf,
                (code, _) if code.length > taken.length => taken = taken.followed_by(self.bit()?),
                _ => rank += 1,
            }
        };
        Ok(if let Some(symbol) = leaf { (symbol, false) } else { (self.field(8)? as u8, true) })
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        let low = self.field(count.min(16))?;
        Ok(low + (self.field(count.saturating_sub(16))? << 16))
    }

    /// Fails unless only zeros are left, and at `most` so many.
    fn padding(&mut self, most: usize) -> Result<()> {
        let left = self.end - self.position;
        require(left <= most && self.field(left as u32)? == 0, Error::Payload)
    }
}

pub struct Decoder<'a> {
    reader: Reader<'a>,
    codes: &'a mut [Code],
    has_stop_bit: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], codes: &'a mut [Code], has_stop_bit: bool) -> Result<Self> {
        let mut end = 8 * bytes.len();
        if has_stop_bit {
            let last = bytes.last().filter(|&&last| last != 0).ok_or(Error::Payload)?;
            end -= 1 + last.trailing_zeros() as usize;
        }
        Ok(Self { reader: Reader { bytes, position: 0, end }, codes, has_stop_bit })
    }
}

impl Source for Decoder<'_> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        let (symbol, was_escaped) = self.reader.symbol(&self.codes[context])?;
        self.codes[context].count(symbol, was_escaped, self.reader.position);
        Ok(symbol)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        self.reader.raw_bits(count)
    }

    fn is_at_stop_bit(&self) -> bool {
        self.has_stop_bit && self.reader.position == self.reader.end
    }

    fn finish(&mut self) -> Result<()> {
        self.reader.padding(if self.has_stop_bit { 0 } else { 7 })?;
        self.codes.iter_mut().for_each(Code::rebuild_if_due);
        Ok(())
    }
}

/// The coder of packets, whose codes never change.
pub struct Fixed<'a> {
    reader: Reader<'a>,
    codes: &'a [Code],
}

impl<'a> Fixed<'a> {
    pub fn new(bytes: &'a [u8], codes: &'a [Code]) -> Self {
        Self { reader: Reader { bytes, position: 0, end: 8 * bytes.len() }, codes }
    }
}

impl Source for Fixed<'_> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        Ok(self.reader.symbol(&self.codes[context])?.0)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        self.reader.raw_bits(count)
    }

    fn finish(&mut self) -> Result<()> {
        self.reader.padding(7)
    }
}
