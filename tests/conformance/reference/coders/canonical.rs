//! "Coder 1: `canonical`": the lanes of a payload.

use std::collections::VecDeque;

use super::super::terms::{Bits, Bytes};
use super::tables::Table;
use super::{Coder, Error, Result, Source, code_bits, local_path, require};

pub struct Lanes<'a> {
    lanes: Vec<VecDeque<u8>>,
    /// The rest of the bit string: raw bits and padding.
    bits: Bits<'a>,
}

impl<'a> Lanes<'a> {
    /// Decodes a lane for each context's entry in `tables`, for a block of `length` bytes.
    pub fn read(
        coder: Coder,
        bytes: &'a [u8],
        tables: &mut [Option<Table>],
        length: usize,
    ) -> Result<Self> {
        let mut bytes = Bytes::new(bytes, Error::Payload);
        let word_count = bytes.integer(3)? as usize;
        // Words have their lowest byte first, so their bits stand in the order of a bit string.
        let mut words = Bits::new(bytes.take(8 * word_count)?);
        let mut bits = Bits::new(bytes.rest);

        let mut lengths = Vec::new();
        for _ in 0..tables.len() {
            lengths.push(bits.gamma(Error::Payload)? - 1);
        }
        require(lengths.iter().sum::<usize>() <= 2 * length + 256, Error::Payload)?;

        let mut lanes = Vec::new();
        for (n, table) in lengths.into_iter().zip(tables) {
            lanes.push(read_lane(coder, n, table, &mut words, &mut bits)?.into());
        }
        require(words.left() == 0, Error::Payload)?;
        Ok(Self { lanes, bits })
    }
}

fn read_lane(
    coder: Coder,
    n: usize,
    own_table: &mut Option<Table>,
    words: &mut Bits,
    bits: &mut Bits,
) -> Result<Vec<u8>> {
    if n == 0 {
        return Ok(Vec::new());
    }
    let table = match bits.field(2)? {
        0 => return Ok(vec![bits.field(8)? as u8; n]),
        1 => &Table::FLAT,
        2 => own_table.as_ref().ok_or(Error::MissingTable)?,
        _ => own_table.insert(Table::read(bits)?),
    };
    match if coder == Coder::LocalPath { bits.field(4)? } else { 0 } {
        0 => code_bits::read(&code_bits::tree(table), n, words, bits),
        k => local_path::read(table, k, n, bits),
    }
}

impl Source for Lanes<'_> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        self.lanes[context].pop_front().ok_or(Error::Payload)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        self.bits.field(count)
    }

    fn finish(&mut self) -> Result<()> {
        require(self.lanes.iter().all(VecDeque::is_empty), Error::Payload)?;
        let padding = self.bits.left();
        require(padding < 8 && self.bits.field(padding as u32)? == 0, Error::Payload)
    }
}
