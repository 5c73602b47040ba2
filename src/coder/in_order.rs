//! What the coders share that take symbols in order: they learn as they code, so a block that turns
//! out too long must be unlearnt.

use alloc::vec::Vec;

use super::{Budget, Context};
use crate::symbols::{Item, Producer, Queue};

/// A message seldom needs a backup of more contexts than this, and a link cannot afford to keep one.
const KEPT_BACKUPS: usize = 10;
/// A link keeps room for this many items, which only a message that hardly shrinks needs.
const KEPT_ITEMS: usize = 2560;
const SHORT_BLOCK: usize = 4096;

#[derive(Default)]
pub(super) struct InOrder<C> {
    queue: Queue,
    /// The contexts that the block uses, in their order.
    backup: Vec<C>,
}

/// What can be said of a block's size before it is coded.
#[derive(Clone, Copy)]
pub(super) enum Outlook {
    Fits,
    Overflows,
    Open,
}

impl Outlook {
    /// For `items` that take at most `max_item_bits` each, and one bit more.
    pub(super) fn of(items: &[Item], max_item_bits: usize, budget: Budget) -> Self {
        if items.len() * max_item_bits / 8 < budget.bytes { Self::Fits } else { Self::Open }
    }
}

impl<C: Context> InOrder<C> {
    /// What it has allocated, at most.
    #[inline]
    pub(super) fn heap(&self) -> usize {
        size_of::<Item>() * self.queue.items.capacity()
            + size_of::<C>() * self.backup.capacity()
            + self.backup.iter().map(C::link_heap).sum::<usize>()
    }

    /// Hands a block's items to `code`, which returns the bytes that they took. False, with the
    /// `contexts` as they were, if that is over the budget.
    pub(super) fn attempt(
        &mut self,
        contexts: &mut [C],
        (block, budget): (&mut impl Producer, Budget),
        outlook: impl FnOnce(&mut [C], &[Item]) -> Outlook,
        code: impl FnOnce(&mut [C], &[Item]) -> usize,
    ) -> bool {
        let fits = self.code_queued(contexts, (block, budget), outlook, code);
        let is_short = block.content_len() < SHORT_BLOCK;
        if budget.is_frugal && is_short && self.queue.items.capacity() > KEPT_ITEMS {
            self.queue = Queue::default();
        }
        fits
    }

    fn code_queued(
        &mut self,
        contexts: &mut [C],
        (block, budget): (&mut impl Producer, Budget),
        outlook: impl FnOnce(&mut [C], &[Item]) -> Outlook,
        code: impl FnOnce(&mut [C], &[Item]) -> usize,
    ) -> bool {
        self.queue.items.clear();
        block.produce(&mut self.queue);
        let items = &self.queue.items;
        match outlook(contexts, items) {
            _ if items.len() > budget.symbols => return false,
            Outlook::Overflows => return false,
            Outlook::Fits => return code(contexts, items) <= budget.bytes,
            Outlook::Open => {}
        }
        let used = items.iter().fold(0u64, |used, item| match item {
            Item::Symbol { context, .. } => used | 1 << context,
            Item::Bits { .. } => used,
        });
        let used = (0..contexts.len()).filter(move |context| used >> context & 1 == 1);
        let count = used.clone().count();
        self.backup.resize_with(self.backup.len().max(count), C::default);
        used.clone()
            .zip(&mut self.backup)
            .for_each(|(at, backup)| backup.clone_from(&contexts[at]));
        let fits = code(contexts, items) <= budget.bytes;
        if !fits {
            used.zip(&self.backup).for_each(|(at, backup)| contexts[at].clone_from(backup));
        }
        if budget.is_frugal && items.len() <= SHORT_BLOCK && count > KEPT_BACKUPS {
            self.backup = Vec::new();
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use super::super::{CoderId, Contexts, Encoders, Memory};
    use super::*;
    use crate::symbols::Sink;

    /// Bytes in three contexts by turns.
    struct Turns<'a>(&'a [u8]);

    impl Producer for Turns<'_> {
        fn content_len(&self) -> usize {
            self.0.len()
        }

        fn needs_stop(&self) -> bool {
            true
        }

        fn produce(&mut self, sink: &mut impl Sink) {
            self.0.iter().enumerate().for_each(|(at, &byte)| sink.symbol(2 * (at % 3), byte));
        }

        fn only_lane(&mut self) -> Option<&[u8]> {
            None
        }
    }

    #[test]
    fn a_refused_block_teaches_nothing() {
        let text = b"one fish, two fish, red fish, blue fish. ".repeat(9);
        let noise: Vec<u8> =
            (0..3000u32).map(|at| (at.pow(2).wrapping_mul(at ^ 0x5BD1) >> 5) as u8).collect();
        for coder in [CoderId::Adaptive, CoderId::Arithmetic, CoderId::Periodic] {
            let outputs = [0, 12, 3000].map(|refused| {
                let (mut memory, mut coders, mut out) =
                    (Memory::default(), Encoders::default(), Vec::new());
                let mut encode = |bytes: &[u8], budget: usize, out: &mut Vec<u8>| {
                    let contexts = (&mut memory, Contexts { model: 0, count: 5 });
                    coders
                        .encode(coder, contexts, &mut Turns(bytes), Budget::of(budget), out)
                        .is_some()
                };
                assert!(encode(&text, 1000, &mut out));
                assert!(refused == 0 || !encode(&noise[..refused], refused / 2, &mut Vec::new()));
                assert!(encode(&text, 1000, &mut out));
                out
            });
            assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2], "{coder:?}");
        }
    }
}
