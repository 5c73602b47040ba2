//! The stream: frames, segments, checks, restart points, indexes, limits and recovery, around the
//! blocks that `codec` makes and reads. Users know its encoder and decoder as [`raw`](crate::raw).
//!
//! The encoder gathers content. `spacing` says where its segments end and `cutter` where its blocks
//! do, `codec` codes each block, and `framer` wraps it. The decoder holds input in its `inbox` until
//! `parse_state` finds a whole frame there, has `codec` decode it, and verifies that with its `tally`.

mod current_message;
mod current_method;
mod cutter;
mod decoder;
mod encoder;
mod framer;
mod idle;
mod inbox;
mod indexer;
mod parameters;
mod parse_state;
mod pnm;
mod recovery;
#[cfg(feature = "std")]
mod segment_start;
mod spacing;
mod sparse_index;
mod tally;

pub(crate) use decoder::Resumption;
pub use decoder::{Decoder, Status};
pub use encoder::Encoder;
pub(crate) use parameters::parameters_for;

#[cfg(feature = "std")]
pub(crate) use {
    current_method::CurrentMethod,
    framer::Framer,
    inbox::Inbox,
    parse_state::{ParseState, Part},
    recovery::{ends_segment, find_header},
    segment_start::SegmentStart,
    spacing::Spacing,
    sparse_index::SparseIndex,
    tally::{Tally, join},
};
