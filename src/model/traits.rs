//! What a model implements: [`Encode`] and [`Decode`], both on the type of its parameters.

use alloc::vec::Vec;

use super::content::{Content, Room};
use crate::Damage;
use crate::symbols::{LaneSource, Sink, Source};

/// A model's parameters, and what the format says of blocks that have them.
pub(crate) trait Setup: Copy {
    /// The first version of the format that has the model.
    const VERSION: u8 = 1;
    /// Whether the model can decode a block without being told its length.
    const CAN_BE_OPEN: bool = false;
    /// Whether its symbols say where a block ends, so that it need not ask its source.
    const ENDS_ITSELF: bool = false;

    /// `None` if the bytes are malformed.
    fn parse(parameters: &[u8]) -> Option<Self>;

    fn parameters(self) -> impl AsRef<[u8]>;

    fn contexts(self) -> usize;

    fn is_lossy(self) -> bool {
        false
    }
}

pub(crate) trait Encode: Setup {
    type State: State;

    /// The sizes for a stream whose options name this model.
    fn sizes(usual: Sizes) -> Sizes {
        usual
    }

    /// The parameters for a block, when the options name this model. `None` leaves it to `auto`.
    fn choose(state: &mut Self::State, request: Request<'_>) -> Option<Self>;

    /// Appends what the payload holds before its coder's bytes. It is called before each `encode`.
    fn write_preface(self, _state: &mut Self::State, _content: Content<'_>, _out: &mut Vec<u8>) {}

    /// Pushes a block's symbols. The block may yet be stored or go to another model, so nothing
    /// that the decoder shares may change for good before [`State::commit`]. A lossy model leaves
    /// in `scratch` what the block decodes to.
    fn encode(
        self,
        state: &mut Self::State,
        content: Content<'_>,
        scratch: &mut Vec<u8>,
        sink: &mut impl Sink,
    );

    /// Brings a new encoder to where a decoder is after a dictionary. The block of `history` is empty.
    /// `will_search` says that the model is the one most likely to go on.
    fn prepare_from(
        _state: &mut <Self as Encode>::State,
        _decoder: &<Self as Decode>::State,
        _history: Content<'_>,
        _will_search: bool,
    ) where
        Self: Decode,
    {
    }

    /// For a model that has one symbol for each byte and nothing else: those symbols.
    fn only_lane<'a>(self, _block: &'a [u8], _scratch: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        None
    }

    /// The same parameters for a block that begins `distance` bytes later, modulo 2^64.
    fn moved(self, _distance: u64) -> Self {
        self
    }
}

pub(crate) trait Decode: Setup {
    type State: State;

    /// The counterpart of [`Encode::only_lane`]: turns those symbols into content, in place.
    const FROM_ONLY_LANE: Option<fn(&mut [u8])> = None;

    /// Takes what [`Encode::write_preface`] wrote from the front of `payload`.
    fn read_preface(self, _state: &mut Self::State, _payload: &mut &[u8]) -> Result<(), Damage> {
        Ok(())
    }

    /// Decodes a block and returns its length. Only an open block may be shorter than its room.
    fn decode(
        self,
        state: &mut Self::State,
        source: &mut impl Source,
        room: Room<'_>,
        scratch: &mut Vec<u8>,
    ) -> Result<usize, Damage>;

    /// The same, for a model that is faster when it has whole lanes.
    fn decode_lanes(
        self,
        state: &mut Self::State,
        source: &mut LaneSource<'_>,
        room: Room<'_>,
        scratch: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        self.decode(state, source, room, scratch)
    }
}

/// What one side of a model keeps from block to block. It takes no memory before its first block.
pub(crate) trait State: Clone + Default {
    /// The state of an encoder that searches a `window` as hard as `level` says.
    fn new(_level: u8, _window: usize) -> Self {
        Self::default()
    }

    /// Notes that the block just encoded was sent.
    fn commit(&mut self) {}

    /// Becomes as new in all that it does, and keeps its allocations.
    fn restart(&mut self);

    /// Becomes as a dictionary has left `prepared`, and keeps its allocations. Most models take nothing
    /// from one. Here and in `restart`, name every field in a pattern without `..`, so that a
    /// forgotten one does not compile.
    fn start_from(&mut self, _prepared: &Self) {
        self.restart();
    }

    /// Gives back the memory that only long blocks need. The decoder's view must not change.
    fn trim(&mut self) {}
}

/// For models that keep nothing.
impl State for () {
    fn restart(&mut self) {}
}

/// A stream's window and block limit, as their base-2 logarithms. A `window_log` of 0 is no window.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(crate) window_log: u8,
    pub(crate) block_log: u8,
}

impl Sizes {
    /// For models that never look at the history.
    pub(super) fn without_window(self) -> Self {
        Self { window_log: 0, ..self }
    }
}

/// A block whose parameters are to be chosen.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) content: Content<'a>,
    /// The number of interleaved channels, if it has been named.
    pub(crate) channels: Option<u8>,
    /// Whether its coder takes symbols in order, so that more contexts cost no tables.
    pub(crate) is_in_order: bool,
}
