//! The way from waiting content to a frame. Each block goes through four steps, in one direction:
//!
//! 1. `images` **cuts** it, so that it is all pixels or holds none.
//! 2. `choice` **chooses** its coder and its model, or leaves the model to the `contest`.
//! 3. `block` **codes** it, or finds that it must be stored.
//! 4. `framer` **frames** it.
//!
//! `segment` holds what those steps remember, and takes a block through the middle two.

mod block;
mod choice;
mod contest;
mod framer;
mod images;
mod indexer;
mod rivals;
mod segment;
#[cfg(feature = "std")]
mod segment_start;
mod sizes;

pub(super) use block::Workspace;
pub(crate) use framer::Framer;
pub(super) use images::Cutter;
pub(super) use segment::{Block, Segment};
#[cfg(feature = "std")]
pub(crate) use segment_start::SegmentStart;
pub(crate) use sizes::parameters_for;
