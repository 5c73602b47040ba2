//! The `adaptive` coder: one-pass Huffman coding with a tree for each context, and no tables.

mod tree;

use alloc::vec::Vec;

pub(crate) use tree::Tree;

use crate::Damage;
use crate::bits::{BitReader, BitWriter};
use crate::symbols::{Item, Source};

/// A new symbol follows the NYT code as it is.
const SYMBOL_BITS: u32 = 8;
/// No item takes more bits than a new symbol at the bottom of a tree.
const MAX_ITEM_BITS: usize = tree::MAX_DEPTH + SYMBOL_BITS as usize;

/// Appends the coded `items` to `out` if they take at most `budget` bytes. Otherwise it returns
/// false and leaves the trees as they were, as the decoder's will be.
pub(crate) fn encode(
    trees: &mut [Tree],
    items: &[Item],
    budget: usize,
    writer: &mut BitWriter,
    out: &mut Vec<u8>,
) -> bool {
    let surely_fits = items.len() * MAX_ITEM_BITS < budget * 8;
    let backup = (!surely_fits).then(|| trees.to_vec());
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
    if let Some(mut backup) = backup.filter(|_| writer.len() > budget * 8) {
        trees.swap_with_slice(&mut backup);
        return false;
    }
    writer.write_to(out);
    true
}

pub(crate) struct Decoder<'a> {
    trees: &'a mut [Tree],
    reader: BitReader<'a>,
    /// The position of the stop bit.
    stop: usize,
    /// Whether the stop bit ends the block, and not a stated length.
    is_open: bool,
    /// Whether a known symbol came as new.
    saw_bad_escape: bool,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(
        trees: &'a mut [Tree],
        payload: &'a [u8],
        is_open: bool,
    ) -> Result<Self, Damage> {
        let last = payload.last().and_then(|byte| byte.checked_ilog2()).ok_or(Damage::Payload)?;
        let stop = (payload.len() - 1) * 8 + last as usize;
        Ok(Self { trees, reader: BitReader::new(payload), stop, is_open, saw_bad_escape: false })
    }
}

impl Source for Decoder<'_> {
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
        self.is_open && self.reader.position() >= self.stop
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

    #[test]
    fn a_refused_block_leaves_the_trees_as_they_were() {
        let items = |text: &[u8]| -> Vec<_> {
            text.iter().map(|&symbol| Item::Symbol { context: 0, symbol }).collect()
        };
        let (mut trees, mut writer, mut out) =
            ([Tree::default()], BitWriter::default(), Vec::new());
        assert!(!encode(&mut trees, &items(b"too many letters"), 4, &mut writer, &mut out));
        assert!(encode(&mut trees, &items(b"tttttttt"), 4, &mut writer, &mut out));

        let mut fresh = [Tree::default()];
        let mut decoder = Decoder::new(&mut fresh, &out, true).unwrap();
        let mut text = [0; 20];
        let len = decoder.symbols(0, &mut text);
        assert_eq!((&text[..len], decoder.finish()), (&b"tttttttt"[..], Ok(())));
    }
}
