//! Reads a payload's lanes.

use alloc::vec::Vec;

use super::code::Code;
use super::kernels::Word;
use super::scratch::Scratch;
use super::{FLAT, MODE_BITS, MODE_FLAT, MODE_LONE, MODE_REUSE, PREFIX_BITS};
use super::{Table, WORD_COUNT_BYTES, header, layout, local_path, symbol_limit};
use crate::Damage;
use crate::bits::BitReader;
use crate::coder::{CoderId, Decode};
use crate::symbols::{Consumer, LaneSource, MAX_CONTEXTS};

#[derive(Default)]
pub(crate) struct Decoder {
    scratch: Scratch,
    /// The decoded lanes, one after the other.
    symbols: Vec<u8>,
}

impl Decode for Decoder {
    type Context = Table;

    fn decode(
        &mut self,
        coder: CoderId,
        tables: &mut [Table],
        bytes: &[u8],
        _: bool,
        block: &mut impl Consumer,
    ) -> Result<usize, Damage> {
        let fill = |out: &mut [u8]| self.only_lane(coder, &mut tables[0], bytes, out);
        block.consume_only_lane(fill).unwrap_or_else(|| {
            block.consume_lanes(&mut self.lanes(coder, tables, bytes, block.room())?)
        })
    }
}

impl Decoder {
    /// Decodes a lane for each of the `tables`.
    fn lanes<'a>(
        &'a mut self,
        coder: CoderId,
        tables: &mut [Table],
        payload: &'a [u8],
        content_len: usize,
    ) -> Result<LaneSource<'a>, Damage> {
        let mut reader = Reader::new(coder, payload)?;
        let (mut lengths, mut total) = ([0; MAX_CONTEXTS], 0);
        for len in &mut lengths[..tables.len()] {
            *len = reader.lane_length()?;
            total += *len;
        }
        if total > symbol_limit(content_len) {
            return Err(Damage::Payload);
        }
        if self.symbols.len() < total {
            self.symbols.resize(total, 0);
        }
        let (mut lanes, mut free) = ([&[][..]; MAX_CONTEXTS], &mut self.symbols[..]);
        for ((slot, table), len) in lanes.iter_mut().zip(tables).zip(lengths) {
            let lane;
            (lane, free) = free.split_at_mut(len);
            reader.lane(table, &mut self.scratch, lane)?;
            *slot = lane;
        }
        Ok(LaneSource::new(lanes, reader.into_raw_bits()?))
    }

    /// Decodes a payload of one lane and no raw bits straight into `out`, which it must fill.
    fn only_lane(
        &mut self,
        coder: CoderId,
        table: &mut Table,
        payload: &[u8],
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let mut reader = Reader::new(coder, payload)?;
        if reader.lane_length()? != out.len() {
            return Err(Damage::Payload);
        }
        reader.lane(table, &mut self.scratch, out)?;
        reader.into_raw_bits()?.finish()
    }
}

/// What is left of a payload.
struct Reader<'a> {
    has_prefixes: bool,
    words: &'a [Word],
    bits: BitReader<'a>,
}

impl<'a> Reader<'a> {
    fn new(coder: CoderId, payload: &'a [u8]) -> Result<Self, Damage> {
        let (&[a, b, c], rest) =
            payload.split_first_chunk::<WORD_COUNT_BYTES>().ok_or(Damage::Payload)?;
        let word_bytes = u32::from_le_bytes([a, b, c, 0]) as usize * size_of::<Word>();
        let (words, bits) = rest.split_at_checked(word_bytes).ok_or(Damage::Payload)?;
        Ok(Self {
            has_prefixes: coder == CoderId::LocalPath,
            words: words.as_chunks().0,
            bits: BitReader::new(bits),
        })
    }

    fn lane_length(&mut self) -> Result<usize, Damage> {
        Ok(self.bits.get_gamma()? as usize - 1)
    }

    fn lane(
        &mut self,
        table: &mut Table,
        scratch: &mut Scratch,
        lane: &mut [u8],
    ) -> Result<(), Damage> {
        if lane.is_empty() {
            return Ok(());
        }
        let code = match self.bits.get(MODE_BITS) {
            MODE_LONE => {
                lane.fill(self.bits.get(8) as u8);
                return Ok(());
            }
            MODE_FLAT => None,
            MODE_REUSE => Some(table.code().ok_or(Damage::MissingTable)?),
            _ => Some(table.set(&Code::new(&header::read(&mut self.bits)?))),
        };
        let Self { has_prefixes, words, bits } = self;
        match (if *has_prefixes { bits.get(PREFIX_BITS) as u32 } else { 0 }, code) {
            (0, Some(code)) => layout::read(code, words, bits, scratch, lane)?,
            (0, None) => layout::read(&Code::new(&FLAT), words, bits, scratch, lane)?,
            (prefix, code) => {
                local_path::read(code.map_or(&FLAT, |it| &it.lengths), prefix, bits, lane)
            }
        }
        Ok(())
    }

    fn into_raw_bits(self) -> Result<BitReader<'a>, Damage> {
        if self.words.is_empty() { Ok(self.bits) } else { Err(Damage::Payload) }
    }
}
