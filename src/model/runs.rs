//! The `runs` model: bytes as they are, and after two equal ones the count of those that follow.
//! Content without runs so pays next to nothing for them.

use alloc::vec::Vec;

use super::{Content, Decode, Encode, Request, Room, Setup, Sizes, count};
use crate::Damage;
use crate::symbols::{Sink, Source};

const BYTES: usize = 0;
/// Zeros are background in most data, and their runs longer than others.
const ZERO_COUNTS: usize = 1;
const OTHER_COUNTS: usize = 2;
const CONTEXTS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Runs;

impl Setup for Runs {
    fn parse(parameters: &[u8]) -> Option<Self> {
        parameters.is_empty().then_some(Self)
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        []
    }

    fn contexts(self) -> usize {
        CONTEXTS
    }
}

impl Encode for Runs {
    type State = ();

    fn sizes(usual: Sizes) -> Sizes {
        usual.without_window()
    }

    fn choose((): &mut (), _: Request<'_>) -> Option<Self> {
        Some(Self)
    }

    fn encode(self, (): &mut (), content: Content<'_>, _: &mut Vec<u8>, sink: &mut impl Sink) {
        encode(content.block(), sink);
    }
}

impl Decode for Runs {
    type State = ();

    fn decode(
        self,
        (): &mut (),
        source: &mut impl Source,
        mut room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        decode(source, room.block()).map(|()| room.len())
    }
}

fn counts_of(byte: u8) -> usize {
    if byte == 0 { ZERO_COUNTS } else { OTHER_COUNTS }
}

fn encode(mut block: &[u8], sink: &mut impl Sink) {
    while let Some(pair) = block.windows(2).position(|pair| pair[0] == pair[1]) {
        sink.symbols(BYTES, &block[..pair + 2]);
        let (byte, rest) = (block[pair], &block[pair + 2..]);
        let repeats = rest.iter().take_while(|&&next| next == byte).count();
        count::put(sink, counts_of(byte), repeats);
        block = &rest[repeats..];
    }
    sink.symbols(BYTES, block);
}

fn decode(source: &mut impl Source, mut block: &mut [u8]) -> Result<(), Damage> {
    let mut before = None;
    while let Some(slot) = block.split_off_first_mut() {
        let byte = source.symbol(BYTES);
        *slot = byte;
        if before.replace(byte) == Some(byte) {
            let run;
            (run, block) = block.split_at_mut(count::get(source, counts_of(byte), block.len())?);
            run.fill(byte);
            before = None;
        }
    }
    Ok(())
}
