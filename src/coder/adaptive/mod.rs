//! The `adaptive` coder: one-pass Huffman coding with a tree for each context, and no tables.

mod tree;

use alloc::vec::Vec;

use tree::Tree;

use super::in_order::{InOrder, Outlook};
use super::{Budget, CoderId, Decode, Encode};
use crate::Damage;
use crate::bits::{BitReader, BitWriter};
use crate::symbols::{Consumer, Item, Producer, Source};

/// A new symbol follows the NYT code as it is.
const SYMBOL_BITS: u32 = 8;
/// No item takes more bits than a new symbol at the bottom of a tree.
const MAX_ITEM_BITS: usize = tree::MAX_DEPTH + SYMBOL_BITS as usize;

#[derive(Default)]
pub(super) struct Encoder {
    in_order: InOrder<Tree>,
    writer: BitWriter,
}

impl Encode for Encoder {
    type Context = Tree;

    const IS_IN_ORDER: bool = true;

    fn encode(
        &mut self,
        wanted: CoderId,
        trees: &mut [Tree],
        block: &mut impl Producer,
        budget: Budget,
        out: &mut Vec<u8>,
    ) -> Option<CoderId> {
        let writer = &mut self.writer;
        let code = |trees: &mut [Tree], items: &[Item]| write(trees, items, writer);
        self.in_order
            .attempt(
                trees,
                (block, budget),
                |_, items| Outlook::of(items, MAX_ITEM_BITS, budget),
                code,
            )
            .then(|| {
                self.writer.write_to(out);
                wanted
            })
    }
}

/// Returns the bytes that the items take.
fn write(trees: &mut [Tree], items: &[Item], writer: &mut BitWriter) -> usize {
    writer.clear();
    for &item in items {
        match item {
            Item::Bits { value, count } => writer.put(value.into(), count.into()),
            Item::Symbol { context, symbol } => {
                let path = trees[usize::from(context)].encode(symbol);
                writer.put(path.bits.into(), path.len);
                if path.escapes {
                    writer.put(symbol.into(), SYMBOL_BITS);
                }
            }
        }
    }
    // The stop bit shows where the padding begins.
    writer.put(1, 1);
    writer.len().div_ceil(8)
}

#[derive(Default)]
pub(super) struct Decoder;

impl Decode for Decoder {
    type Context = Tree;

    const CAN_BE_OPEN: bool = true;

    fn decode(
        &mut self,
        _: CoderId,
        trees: &mut [Tree],
        bytes: &[u8],
        has_stop: bool,
        block: &mut impl Consumer,
    ) -> Result<usize, Damage> {
        block.consume(&mut Reader::new(trees, bytes, has_stop)?)
    }
}

struct Reader<'a> {
    trees: &'a mut [Tree],
    reader: BitReader<'a>,
    /// The position of the stop bit.
    stop: usize,
    /// Whether the stop bit ends the block, and not a stated length or the model.
    has_stop: bool,
    /// Whether a known symbol came as new.
    saw_bad_escape: bool,
}

impl<'a> Reader<'a> {
    fn new(trees: &'a mut [Tree], payload: &'a [u8], has_stop: bool) -> Result<Self, Damage> {
        let last = payload.last().and_then(|byte| byte.checked_ilog2()).ok_or(Damage::Payload)?;
        let stop = (payload.len() - 1) * 8 + last as usize;
        Ok(Self { trees, reader: BitReader::new(payload), stop, has_stop, saw_bad_escape: false })
    }
}

impl Source for Reader<'_> {
    #[inline(always)]
    fn symbol(&mut self, context: usize) -> u8 {
        let tree = &mut self.trees[context];
        tree.decode(&mut self.reader).unwrap_or_else(|| {
            let symbol = self.reader.get(SYMBOL_BITS) as u8;
            self.saw_bad_escape |= !tree.introduce(symbol);
            symbol
        })
    }

    #[inline]
    fn bits(&mut self, count: u32) -> u32 {
        self.reader.get(count) as u32
    }

    fn finish(&self) -> Result<(), Damage> {
        match self.reader.position() == self.stop {
            true if self.saw_bad_escape => Err(Damage::Symbol),
            true => Ok(()),
            false => Err(Damage::Payload),
        }
    }

    #[inline]
    fn ended(&self) -> bool {
        self.has_stop && self.reader.position() >= self.stop
    }
}

#[cfg(test)]
mod tests {
    use std::format;
    use std::string::String;

    use super::*;

    /// The published example has 26 = 2^4 + 10 letters, whose fixed codes take five or four bits.
    #[test]
    fn aardva_gives_the_published_bits() {
        let mut tree = Tree::default();
        let codes = b"aardva".map(|letter| {
            let path = tree.encode(letter);
            let steps: String =
                (0..path.len).map(|step| format!("{}", path.bits >> step & 1)).collect();
            match letter - b'a' {
                _ if !path.escapes => steps,
                index @ ..20 => format!("{steps}{index:05b}"),
                index => format!("{steps}{:04b}", index - 10),
            }
        });
        assert_eq!(codes.join(" "), "00000 1 010001 0000011 0001011 0");
    }
}
