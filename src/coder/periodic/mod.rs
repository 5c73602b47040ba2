//! The `periodic` coder: one-pass Huffman coding with no tables, like `adaptive`. But both ends only
//! count symbols, and rebuild a context's code now and then, so a symbol costs a look-up.

mod bits;
mod code;
mod frozen;
mod lengths;
mod sort;
mod stream;

use alloc::vec::Vec;

use code::{Code, MAX_CODE_BITS};
pub(crate) use frozen::FrozenCodes;
use stream::{FIXED_BITS, Reader, Writer};

use super::in_order::{InOrder, Outlook};
use super::{Budget, CoderId, Contexts, Decode, Encode, Encoders, Memory};
use crate::Damage;
use crate::symbols::{Consumer, Item, MAX_CONTEXTS, Producer};

/// The longest escape, and the symbol after it.
const MAX_ITEM_BITS: usize = (MAX_CODE_BITS + u8::BITS) as usize;
/// For so long a block, a backup takes less time than prices, which would leave the outlook open.
const LONG_BLOCK: usize = 4096;

#[derive(Default)]
pub(super) struct Encoder(InOrder<Code>);

impl Encode for Encoder {
    type Context = Code;

    const VERSION: u8 = 2;
    const IS_IN_ORDER: bool = true;

    fn encode(
        &mut self,
        wanted: CoderId,
        codes: &mut [Code],
        block: &mut impl Producer,
        budget: Budget,
        out: &mut Vec<u8>,
    ) -> Option<CoderId> {
        let stop_bits = u32::from(block.needs_stop());
        let is_long = block.content_len() >= LONG_BLOCK;
        let outlook = |codes: &mut [Code], items: &[Item]| match is_long {
            true => Outlook::of(items, MAX_ITEM_BITS, budget),
            false => outlook(codes, items, stop_bits, budget),
        };
        let code = |codes: &mut [Code], items: &[Item]| write(codes, items, stop_bits, out);
        self.0.attempt(codes, (block, budget), outlook, code).then_some(wanted)
    }
}

impl Encoders {
    /// What the working memory for short messages has allocated.
    #[inline]
    pub(crate) fn heap(&self) -> usize {
        self.periodic.0.heap()
    }
}

/// Prices the items by the codes as they are, which spares nearly all blocks a backup.
fn outlook(codes: &mut [Code], items: &[Item], stop_bits: u32, budget: Budget) -> Outlook {
    if let Outlook::Fits = Outlook::of(items, MAX_ITEM_BITS, budget) {
        return Outlook::Fits;
    }
    // The most that rebuilds within the block can add, and each context's symbols and escapes so far.
    let (mut bits, mut doubt, mut used) = (stop_bits as usize, 0, [(0, 0); MAX_CONTEXTS]);
    for &item in items {
        match item {
            Item::Bits { count, .. } => bits += usize::from(count),
            Item::Symbol { context, symbol } => {
                let (code, (symbols, escapes)) =
                    (&mut codes[usize::from(context)], &mut used[usize::from(context)]);
                let (price, is_escaped) = code.price(symbol);
                doubt +=
                    if code.is_due_after(*symbols, *escapes) { MAX_ITEM_BITS - price } else { 0 };
                (bits, *symbols, *escapes) =
                    (bits + price, *symbols + 1, *escapes + u32::from(is_escaped));
            }
        }
    }
    let doubt = if bits > FIXED_BITS { doubt } else { 0 };
    match doubt {
        _ if (bits + doubt).div_ceil(8) <= budget.bytes => Outlook::Fits,
        0 => Outlook::Overflows,
        _ => Outlook::Open,
    }
}

/// Returns the bytes that the items take.
fn write(codes: &mut [Code], items: &[Item], stop_bits: u32, out: &mut Vec<u8>) -> usize {
    let mut writer = Writer::new(codes, out);
    for &item in items {
        match item {
            Item::Bits { value, count } => writer.bits.put(value.into(), count.into()),
            Item::Symbol { context, symbol } => writer.symbol(context.into(), symbol),
        }
    }
    writer.bits.put(stop_bits, stop_bits);
    writer.finish()
}

#[derive(Default)]
pub(super) struct Decoder;

impl Decode for Decoder {
    type Context = Code;

    const CAN_BE_OPEN: bool = true;

    fn decode(
        &mut self,
        _: CoderId,
        codes: &mut [Code],
        bytes: &[u8],
        has_stop: bool,
        block: &mut impl Consumer,
    ) -> Result<usize, Damage> {
        read(codes, bytes, has_stop, |reader| block.consume(reader))
    }
}

impl Memory {
    /// Decodes with `periodic`, for a model that ends its blocks itself and needs no dispatch.
    #[inline(always)]
    pub(crate) fn read_periodic(
        &mut self,
        which: Contexts,
        bytes: &[u8],
        consume: impl FnOnce(&mut Reader<'_>) -> Result<usize, Damage>,
    ) -> Result<usize, Damage> {
        read(self.periodic.of(which), bytes, false, consume)
    }
}

#[inline(always)]
fn read(
    codes: &mut [Code],
    bytes: &[u8],
    has_stop: bool,
    consume: impl FnOnce(&mut Reader<'_>) -> Result<usize, Damage>,
) -> Result<usize, Damage> {
    let mut reader = Reader::new(codes, bytes, has_stop)?;
    let len = consume(&mut reader)?;
    reader.rebuild();
    Ok(len)
}
