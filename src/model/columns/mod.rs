//! The `columns` model: rows of a fixed size, cut into fields that are each coded in their own way.
//!
//! ```text
//! content       E8 03 07   F2 03 07   06 04 07   10 04 09     rows of a time and a state
//! transposed    E8 F2 06 10   03 03 04 04   07 07 07 09
//! numbers       1000 1010 1030 1040         7 7 7 9
//! residuals     1000   10   20   10         7 0 0 2           first differences
//! divided        100    1    2    1         7 0 0 2           by the factors 10 and 1
//! folded         200    2    4    2        14 0 0 4           one plane each is enough
//! ```
//!
//! A residual that the factor does not divide, or that is far wider than the others, is an *exception*
//! and goes as raw bits. So a file's header amid the rows costs little more than its own bytes.
//!
//! | File | Job |
//! | --- | --- |
//! | `layout` | Fields, and how a payload's preface states them. |
//! | `grid` | Where a block's bytes fall in a layout. |
//! | `transpose`, `bytes`, `numbers` | The vector code. |
//! | `encode`, `decode` | A block's symbols. |
//! | `search` | How the encoder finds a layout. |

mod bytes;
mod decode;
mod encode;
mod grid;
mod layout;
mod numbers;
mod search;
#[cfg(test)]
mod tests;
mod transpose;

use alloc::vec::Vec;

use grid::Grid;
pub(crate) use layout::{Layout, Preface};
use search::Search;

use super::{Content, Decode, Encode, Request, Room, Setup, Sizes, State};
use crate::Damage;
use crate::symbols::{MAX_CONTEXTS, Sink, Source};

const CONTEXTS: usize = 64;
const _: () = assert!(CONTEXTS <= MAX_CONTEXTS);
/// Sparse planes share the last contexts for their gaps, each taking the one that suits its density.
const GAP_CONTEXT_BITS: u32 = 2;
const PLANE_CONTEXTS: usize = CONTEXTS - (1 << GAP_CONTEXT_BITS);
/// The encoder sends planes of noise here. As one long lane they need no code, and are only copied.
const NOISE_CONTEXT: usize = PLANE_CONTEXTS - 1;
/// For the gaps between exceptions, as for those of the emptiest planes.
const EXCEPTION_CONTEXT: usize = CONTEXTS - 1;

/// The model has no parameters: a layout can be far longer than a method, and goes in the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rows;

impl Setup for Rows {
    const VERSION: u8 = 2;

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

#[derive(Clone, Default)]
pub(crate) struct Encoder {
    pub(crate) search: Search,
    /// The layout that the decoder has.
    sent: Layout,
}

impl Encoder {
    /// The most that its two layouts and its decoder's have allocated.
    #[inline]
    pub(crate) fn heap(&self) -> usize {
        let fields = self.search.layout().fields.capacity() + 2 * self.sent.fields.capacity();
        size_of::<layout::Field>() * fields
    }
}

impl State for Encoder {
    fn commit(&mut self) {
        self.sent.copy_from(self.search.layout());
    }

    fn restart(&mut self) {
        let Self { search, sent } = self;
        search.restart();
        sent.clear();
    }

    fn trim(&mut self) {
        self.search.trim();
    }
}

impl Encode for Rows {
    type State = Encoder;

    fn sizes(usual: Sizes) -> Sizes {
        Sizes { window_log: search::MIN_REGION.ilog2() as u8, ..usual }
    }

    fn choose(_: &mut Encoder, _: Request<'_>) -> Option<Self> {
        Some(Self)
    }

    fn write_preface(self, encoder: &mut Encoder, content: Content<'_>, out: &mut Vec<u8>) {
        let Encoder { search, sent } = encoder;
        search.update(content);
        let news = Some(search.layout()).filter(|&layout| layout != sent);
        Preface::write(search.phase(content.position()), news, out);
    }

    fn encode(
        self,
        Encoder { search, .. }: &mut Encoder,
        content: Content<'_>,
        scratch: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        let phase = search.phase(content.position());
        let grid = Grid::new(search.layout(), phase, content.start..content.data.len());
        encode::encode(&grid, content.data, scratch, sink);
    }
}

impl State for Preface {
    fn restart(&mut self) {
        self.layout.clear();
    }
}

impl Decode for Rows {
    type State = Preface;

    fn read_preface(self, preface: &mut Preface, payload: &mut &[u8]) -> Result<(), Damage> {
        preface.read(payload)
    }

    fn decode(
        self,
        preface: &mut Preface,
        source: &mut impl Source,
        room: Room<'_>,
        scratch: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        let grid = Grid::new(&preface.layout, preface.phase, room.start..room.data.len());
        decode::decode(&grid, source, room.data, scratch)?;
        Ok(room.len())
    }
}
