//! Working memory for the kernels.

use alloc::vec::Vec;

use super::kernels::CHUNK;

/// Keeps its memory from block to block. Its contents never reach a result.
#[derive(Default)]
pub(super) struct Scratch(Vec<u8>);

impl Scratch {
    /// Two areas of at least `len` bytes, aligned so that whole vectors cross no cache line.
    pub(super) fn pair(&mut self, len: usize) -> (&mut [u8], &mut [u8]) {
        let len = len.next_multiple_of(CHUNK);
        let needed = 2 * len + CHUNK;
        if self.0.len() < needed {
            // Nothing needs to survive, and the margin spares a slightly longer lane another turn.
            self.0 = Vec::new();
            self.0 = alloc::vec![0; needed + needed / 16];
        }
        let skip = self.0.as_ptr().addr().wrapping_neg() % CHUNK;
        self.0[skip..skip + 2 * len].split_at_mut(len)
    }
}
