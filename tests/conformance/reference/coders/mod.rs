//! "Coders": from a payload to symbols and raw bits.

pub mod adaptive;
pub mod arithmetic;
pub mod canonical;
pub mod code_bits;
pub mod local_path;
pub mod periodic;
pub mod tables;

use super::models::Model;
use super::{Error, Result, require};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coder {
    Canonical = 1,
    Adaptive = 2,
    Arithmetic = 3,
    LocalPath = 4,
    Periodic = 5,
}

/// A coder at work on one payload, as a model sees it.
pub trait Source {
    fn symbol(&mut self, context: usize) -> Result<u8>;

    fn raw_bits(&mut self, count: u32) -> Result<u32>;

    /// Whether the next bit is the stop bit, which only `adaptive` and `periodic` have.
    fn is_at_stop_bit(&self) -> bool {
        false
    }

    /// Fails unless the model has taken exactly what the payload holds.
    fn finish(&mut self) -> Result<()>;
}

/// The four kinds of state, each by model id and then by context.
#[derive(Clone, Default)]
pub struct State {
    pub tables: [Vec<Option<tables::Table>>; 32],
    pub trees: [Vec<adaptive::Tree>; 32],
    pub counts: [Vec<arithmetic::Counts>; 32],
    pub codes: [Vec<periodic::Code>; 32],
}

impl State {
    /// Starts on the coder's `bytes` of a block with `room` for that much content.
    pub fn start<'a>(
        &'a mut self,
        coder: Coder,
        bytes: &'a [u8],
        model: Model,
        room: usize,
        is_open: bool,
    ) -> Result<Box<dyn Source + 'a>> {
        let has_stop_bit = periodic::has_stop_bit(model, is_open);
        let (contexts, model) = (model.contexts(), model.id());
        Ok(match coder {
            Coder::Canonical | Coder::LocalPath => {
                let tables = first(contexts, &mut self.tables[model]);
                Box::new(canonical::Lanes::read(coder, bytes, tables, room)?)
            }
            Coder::Adaptive => {
                Box::new(adaptive::Decoder::new(bytes, first(contexts, &mut self.trees[model]))?)
            }
            Coder::Arithmetic => {
                Box::new(arithmetic::Decoder::new(bytes, first(contexts, &mut self.counts[model])))
            }
            Coder::Periodic => {
                let codes = first(contexts, &mut self.codes[model]);
                Box::new(periodic::Decoder::new(bytes, codes, has_stop_bit)?)
            }
        })
    }
}

/// The states of the first `count` contexts. Those not met before are in their initial state.
pub fn first<T: Default>(count: usize, states: &mut Vec<T>) -> &mut [T] {
    states.resize_with(count.max(states.len()), T::default);
    &mut states[..count]
}
