//! What the coders share that take symbols in order: they learn as they code, so a block that turns
//! out too long must be unlearnt.

use alloc::vec::Vec;

use super::{Budget, Context};
use crate::symbols::{Item, Producer, Queue};

#[derive(Default)]
pub(super) struct InOrder<C> {
    queue: Queue,
    backup: Vec<C>,
}

impl<C: Context> InOrder<C> {
    /// Hands a block's items to `code`, which returns the bytes that they took, at most
    /// `max_item_bits` for each and one more. False, with the `contexts` as they were, if that is
    /// over the budget.
    pub(super) fn attempt(
        &mut self,
        contexts: &mut [C],
        block: &mut impl Producer,
        (budget, max_item_bits): (Budget, usize),
        code: impl FnOnce(&mut [C], &[Item]) -> usize,
    ) -> bool {
        self.queue.items.clear();
        block.produce(&mut self.queue);
        let items = &self.queue.items;
        if items.len() > budget.symbols {
            return false;
        }
        if items.len() * max_item_bits / 8 < budget.bytes {
            code(contexts, items);
            return true;
        }
        if self.backup.len() < contexts.len() {
            self.backup.resize_with(contexts.len(), C::default);
        }
        let backup = &mut self.backup[..contexts.len()];
        backup.clone_from_slice(contexts);
        let fits = code(contexts, items) <= budget.bytes;
        if !fits {
            contexts.clone_from_slice(backup);
        }
        fits
    }
}
