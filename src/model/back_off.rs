//! Says when a search that takes time is due again. All of the encoder's searches wait by it.
//!
//! Time is the position in the segment, so that the bytes do not depend on a clock.

#[derive(Clone, Copy, Default)]
pub(crate) struct BackOff {
    due_at: u64,
}

impl BackOff {
    /// Waits for `bytes` of content after `position`.
    pub(crate) fn after(position: u64, bytes: u64) -> Self {
        Self { due_at: position + bytes }
    }

    /// Waits for as much content again as came before `position`, but for no more than `most`.
    pub(crate) fn doubling(position: u64, most: u64) -> Self {
        Self::after(position, position.min(most))
    }

    pub(crate) fn is_due(self, position: u64) -> bool {
        position >= self.due_at
    }
}
