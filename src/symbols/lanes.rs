//! A block's symbols sorted by context, and its raw bits beside them.

use alloc::vec::Vec;

use super::{MAX_CONTEXTS, Sink, Source};
use crate::Damage;
use crate::bits::{BitReader, BitWriter};

#[derive(Debug, Default)]
pub(crate) struct Lanes {
    pub(crate) lanes: Vec<Vec<u8>>,
    pub(crate) raw: BitWriter,
}

impl Lanes {
    /// Empties the lanes and makes sure that there are at least `contexts` of them.
    pub(crate) fn start(&mut self, contexts: usize) {
        self.lanes.iter_mut().for_each(Vec::clear);
        self.lanes.resize_with(self.lanes.len().max(contexts), Vec::new);
        self.raw.clear();
    }
}

impl Sink for Lanes {
    #[inline(always)]
    fn symbol(&mut self, context: usize, symbol: u8) {
        self.lanes[context].push(symbol);
    }

    #[inline(always)]
    fn bits(&mut self, value: u32, count: u32) {
        self.raw.put(value.into(), count);
    }

    #[inline(always)]
    fn symbols(&mut self, context: usize, symbols: &[u8]) {
        self.lanes[context].extend_from_slice(symbols);
    }

    fn as_lanes(&mut self) -> Option<&mut Lanes> {
        Some(self)
    }
}

/// The decoded lanes of a block.
pub(crate) struct LaneSource<'a> {
    /// What is left of each lane.
    pub(crate) lanes: [&'a [u8]; MAX_CONTEXTS],
    pub(crate) raw: BitReader<'a>,
    ran_dry: bool,
}

impl<'a> LaneSource<'a> {
    pub(crate) fn new(lanes: [&'a [u8]; MAX_CONTEXTS], raw: BitReader<'a>) -> Self {
        Self { lanes, raw, ran_dry: false }
    }

    /// Drops `count` symbols that the caller has read from the lane itself.
    pub(crate) fn skip(&mut self, context: usize, count: usize) {
        self.ran_dry |= self.lanes[context].split_off(..count).is_none();
    }
}

impl Source for LaneSource<'_> {
    #[inline(always)]
    fn symbol(&mut self, context: usize) -> u8 {
        match self.lanes[context].split_off_first() {
            Some(&symbol) => symbol,
            None => {
                self.ran_dry = true;
                0
            }
        }
    }

    #[inline(always)]
    fn bits(&mut self, count: u32) -> u32 {
        self.raw.get(count) as u32
    }

    fn finish(&self) -> Result<(), Damage> {
        if self.ran_dry || self.lanes.iter().any(|lane| !lane.is_empty()) {
            return Err(Damage::Payload);
        }
        self.raw.finish()
    }

    fn symbols(&mut self, context: usize, out: &mut [u8]) -> usize {
        match self.lanes[context].split_off(..out.len()) {
            Some(symbols) => out.copy_from_slice(symbols),
            None => self.ran_dry = true,
        }
        out.len()
    }
}
