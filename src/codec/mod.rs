//! Turns one block into a payload and back, by joining a model to a coder. It knows no frames.
//!
//! An [`EncoderState`] and a [`DecoderState`] hold all that earlier blocks have left behind: the
//! window, each model's state and the coders' contexts. Each begins empty or as a
//! [`PreparedDictionary`]. To encode, `select` chooses a method and `block_coder` tries it.
//! In `frozen`, a block is coded against a dictionary's state and leaves that as it was.

mod block_coder;
mod coding;
mod decoder;
mod encoder;
pub(crate) mod frozen;
mod prepared;
mod select;
mod window;

pub(crate) use block_coder::EncoderBuffers;
pub(crate) use coding::{Coding, Payload};
pub(crate) use decoder::{DecoderBuffers, DecoderState};
pub(crate) use encoder::EncoderState;
pub(crate) use prepared::PreparedDictionary;
pub(crate) use select::{Hints, SHORT_BLOCK, Settings};
