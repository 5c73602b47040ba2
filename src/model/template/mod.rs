//! The `template` model: most messages are an earlier one with a few fields changed. Where `match`
//! pays for a sequence at each field, this remembers which bytes change, and codes one small symbol for
//! each of them.
//!
//! ```text
//! t=1041 temp=20.5 ok     literals: a message of a new kind
//! t=1042 temp=20.5 ok     a copy, a patch for the 2, which leaves a mark, and a copy to the end
//! t=1043 temp=20.5 ok     a copy up to that mark, a patch, which makes it hot, and a copy
//! t=1044 temp=20.5 ok     one token, "as the expected kind, to its end", and one symbol, "+1"
//! ```
//!
//! | File | Job |
//! | --- | --- |
//! | `marks`, `mark_state`, `kinds`, `memory` | What both ends remember. |
//! | `syntax`, `alignment` | What a sequence says. |
//! | `walk`, `site` | How a copy moves over marks, at both ends alike. |
//! | `encode`, `decode` | The two ends. |
//! | `frozen` | The same, against a state that stays as it is. |

mod alignment;
mod decode;
mod encode;
pub(crate) mod frozen;
mod kinds;
mod mark_state;
mod marks;
mod memory;
mod site;
mod syntax;
mod walk;

use alloc::vec::Vec;

use encode::Encoder;
pub(crate) use encode::{Sample, is_text};
use kinds::MAX_KINDS;
use marks::STRETCH;
use memory::Memory;
pub(crate) use syntax::CONTEXTS;

use super::{Content, Decode, Encode, Request, Room, Setup, State};
use crate::Damage;
use crate::format::OPEN_BLOCK_LIMIT;
use crate::symbols::{Sink, Source};

/// 2^32 divided by the golden ratio, which spreads a word's bits over the top of the product.
const HASH_FACTOR: u32 = 0x9E37_79B1;
const TEXT_FLAG: u8 = 0x80;
const MAX_SCALE: u8 = 64;
const MARKS_PER_SCALE: usize = 256;
const KINDS_PER_SCALE: usize = 16;
/// With the most that a list keeps, their number still fits in 16 bits.
const MAX_MARKS_OF_BLOCK: usize = 1 << 15;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Style {
    is_text: bool,
    /// How much both ends remember, from 1 to [`MAX_SCALE`].
    scale: u8,
}

impl Style {
    /// The most marks that are kept from one block to the next.
    fn marks(self) -> usize {
        usize::from(self.scale) * MARKS_PER_SCALE
    }

    /// The most marks that a block with this much room adds.
    fn marks_of_block(self, room: usize) -> usize {
        (self.marks() / 4 * room.div_ceil(OPEN_BLOCK_LIMIT)).min(MAX_MARKS_OF_BLOCK)
    }

    fn kinds(self) -> usize {
        (usize::from(self.scale) * KINDS_PER_SCALE).min(MAX_KINDS)
    }
}

impl Setup for Style {
    const VERSION: u8 = 2;
    const CAN_BE_OPEN: bool = true;
    const ENDS_ITSELF: bool = true;

    fn parse(parameters: &[u8]) -> Option<Self> {
        let &[byte] = parameters else { return None };
        let (is_text, scale) = (byte & TEXT_FLAG != 0, byte & !TEXT_FLAG);
        matches!(scale, 1..=MAX_SCALE).then_some(Self { is_text, scale })
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        [(TEXT_FLAG * u8::from(self.is_text)) | self.scale]
    }

    fn contexts(self) -> usize {
        CONTEXTS
    }
}

impl Encode for Style {
    type State = Encoder;

    fn choose(encoder: &mut Encoder, request: Request<'_>) -> Option<Self> {
        Some(encoder.style_for(is_text(request.content.block()), 1))
    }

    fn prepare_from(
        encoder: &mut Encoder,
        Decoder(memory): &Decoder,
        history: Content<'_>,
        will_search: bool,
    ) {
        encoder.prepare_from(memory, history, will_search);
    }

    fn encode(
        self,
        encoder: &mut Encoder,
        content: Content<'_>,
        _: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        encoder.encode(self, content, sink);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Decoder(Memory);

impl State for Decoder {
    fn restart(&mut self) {
        self.start_from(&Self::default());
    }

    fn start_from(&mut self, prepared: &Self) {
        self.0.start_from(&prepared.0);
    }

    fn trim(&mut self) {
        self.0.trim();
    }
}

impl Decode for Style {
    type State = Decoder;

    #[inline(always)]
    fn decode(
        self,
        Decoder(memory): &mut Decoder,
        source: &mut impl Source,
        room: Room<'_>,
        _: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        if room.len() > STRETCH {
            return Err(Damage::BlockSize { size: room.len() as u64, limit: STRETCH as u64 });
        }
        let allowed = memory.prepare(self, room.origin + room.start as u64, room.len());
        let message = decode::decode(self.is_text, (memory, allowed), source, room)?;
        memory.add_message(self, message);
        Ok(message.len)
    }
}
