//! A coder's state for each context of each model.

use alloc::vec::Vec;

use super::{Context, Memory};

/// The most that the contexts of a link keep across a restart point.
const KEPT_HEAP: usize = 28 << 10;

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

    #[inline]
    fn link_heap(&self) -> usize {
        let heap = |states: &Vec<T>| {
            2 * size_of::<T>() * states.capacity() + states.iter().map(T::link_heap).sum::<usize>()
        };
        self.0.iter().map(heap).sum()
    }
}

impl Memory {
    /// What the contexts of a link's two ends have allocated, as one end sees it.
    #[inline]
    pub(crate) fn link_heap(&self) -> usize {
        self.periodic.link_heap() + self.canonical.link_heap()
    }

    /// Before a restart, frees contexts that have grown beyond what usual messages need.
    pub(crate) fn free_if_large(&mut self) {
        if self.link_heap() > KEPT_HEAP {
            *self = Self::default();
        }
    }
}
