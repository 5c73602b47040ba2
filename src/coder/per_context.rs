//! A coder's state for each context of each model.

use alloc::vec::Vec;

use super::Context;

/// The first `count` contexts of the model with the id `model`.
#[derive(Clone, Copy)]
pub(crate) struct Contexts {
    pub(crate) model: u8,
    pub(crate) count: usize,
}

/// States are made on first use.
#[derive(Clone, Default)]
pub(super) struct PerContext<T>(Vec<Vec<T>>);

impl<T: Context> PerContext<T> {
    #[inline(always)]
    pub(super) fn of(&mut self, Contexts { model, count }: Contexts) -> &mut [T] {
        let model = usize::from(model);
        if self.0.get(model).is_none_or(|states| states.len() < count) {
            self.make(model, count);
        }
        &mut self.0[model][..count]
    }

    #[cold]
    fn make(&mut self, model: usize, count: usize) {
        self.0.resize_with(self.0.len().max(model + 1), Vec::new);
        self.0[model].resize_with(count, T::default);
    }

    /// `None` if they have not been used.
    pub(super) fn get(&self, Contexts { model, count }: Contexts) -> Option<&[T]> {
        self.0.get(usize::from(model))?.get(..count)
    }

    /// Becomes like `prepared`, and keeps its allocations.
    pub(super) fn start_from(&mut self, Self(prepared): &Self) {
        self.restart();
        for (states, model) in prepared.iter().zip(0..) {
            self.of(Contexts { model, count: states.len() }).clone_from_slice(states);
        }
    }

    pub(super) fn restart(&mut self) {
        self.0.iter_mut().flatten().for_each(T::restart);
    }
}
