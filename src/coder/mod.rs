//! Coders turn symbols into bits and back. They know nothing about the data.

pub(crate) mod adaptive;
pub(crate) mod arithmetic;
pub(crate) mod canonical;

use alloc::vec::Vec;

use crate::Coder;

/// Each coder's id in a block header. Id 0 is a stored block.
const IDS: [(Coder, u8); 4] =
    [(Coder::Canonical, 1), (Coder::Adaptive, 2), (Coder::Arithmetic, 3), (Coder::LocalPath, 4)];

pub(crate) fn id_of(coder: Coder) -> u8 {
    IDS.iter().find(|entry| entry.0 == coder).map_or(0, |entry| entry.1)
}

pub(crate) fn from_id(id: u8) -> Option<Coder> {
    IDS.iter().find(|entry| entry.1 == id).map(|entry| entry.0)
}

/// What the coders carry from block to block. Both ends of a stream hold the same.
#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) tables: PerContext<canonical::Table>,
    pub(crate) trees: PerContext<adaptive::Tree>,
    pub(crate) counts: PerContext<arithmetic::Counts>,
}

/// One `T` for each context of each model, made on first use.
#[derive(Default)]
pub(crate) struct PerContext<T>(Vec<Vec<T>>);

impl<T: Default> PerContext<T> {
    /// The states of the first `contexts` contexts of the model with this id.
    pub(crate) fn of(&mut self, model: u8, contexts: usize) -> &mut [T] {
        let model = usize::from(model);
        if self.0.len() <= model {
            self.0.resize_with(model + 1, Vec::new);
        }
        let states = &mut self.0[model];
        if states.len() < contexts {
            states.resize_with(contexts, T::default);
        }
        &mut states[..contexts]
    }
}
