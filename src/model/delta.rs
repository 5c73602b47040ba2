//! The `delta` model: each byte minus the one before it, modulo 256.

use alloc::vec::Vec;

use super::{Content, Decode, Encode, Request, Room, Setup, Sizes};
use crate::Damage;
use crate::symbols::{Sink, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Differences;

impl Setup for Differences {
    const CAN_BE_OPEN: bool = true;

    fn parse(parameters: &[u8]) -> Option<Self> {
        parameters.is_empty().then_some(Self)
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        []
    }

    fn contexts(self) -> usize {
        1
    }
}

impl Encode for Differences {
    type State = ();

    fn sizes(usual: Sizes) -> Sizes {
        usual.without_window()
    }

    fn choose((): &mut (), _: Request<'_>) -> Option<Self> {
        Some(Self)
    }

    fn encode(
        self,
        (): &mut (),
        content: Content<'_>,
        scratch: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        sink.symbols(0, differences(content.block(), scratch));
    }

    fn only_lane<'a>(self, block: &'a [u8], scratch: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        Some(differences(block, scratch))
    }
}

impl Decode for Differences {
    type State = ();

    const FROM_ONLY_LANE: Option<fn(&mut [u8])> = Some(accumulate);

    fn decode(
        self,
        (): &mut (),
        source: &mut impl Source,
        mut room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        let len = source.symbols(0, room.block());
        accumulate(&mut room.block()[..len]);
        Ok(len)
    }
}

/// The differences of `block`. The first is from 0, so that a block needs no history.
fn differences<'a>(block: &[u8], out: &'a mut Vec<u8>) -> &'a [u8] {
    out.clear();
    out.extend(block.first());
    out.extend(
        block.iter().zip(block.iter().skip(1)).map(|(before, byte)| byte.wrapping_sub(*before)),
    );
    out
}

/// Turns differences back into bytes.
fn accumulate(block: &mut [u8]) {
    /// Adds two words byte by byte.
    fn add(a: u64, b: u64) -> u64 {
        const TOPS: u64 = 0x8080_8080_8080_8080;
        ((a & !TOPS) + (b & !TOPS)) ^ ((a ^ b) & TOPS)
    }

    let (words, rest) = block.as_chunks_mut::<8>();
    let mut before = 0u8;
    for word in words {
        // Three doublings give the running sums within a word, and none of them waits for `before`.
        let sums = [8, 16, 32]
            .into_iter()
            .fold(u64::from_le_bytes(*word), |sums, shift| add(sums, sums << shift));
        *word = add(sums, u64::from_le_bytes([before; 8])).to_le_bytes();
        before = before.wrapping_add((sums >> 56) as u8);
    }
    for byte in rest {
        before = before.wrapping_add(*byte);
        *byte = before;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_wrap_and_undo() {
        let block = [5, 7, 4, 255, 0, 0, 200, 100, 101, 99, 250];
        let mut symbols = Vec::new();
        differences(&block, &mut symbols);
        assert_eq!(symbols, [5, 2, 253, 251, 1, 0, 200, 156, 1, 254, 151]);
        accumulate(&mut symbols);
        assert_eq!(symbols, block);
    }
}
