//! Input that waits to be decoded. A frame is decoded only once all of it is here.

use alloc::vec::Vec;

const FIRST_READ: usize = 1 << 10;
/// Enough for the next block's header, so that a run of long blocks takes one read each.
const LOOKAHEAD: usize = 32;

#[derive(Debug, Default)]
pub(crate) struct Inbox {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The stream offset of `start`.
    offset: u64,
    /// Whether the last read filled all of the buffer, so that a larger one would save calls.
    was_filled: bool,
}

impl Inbox {
    pub(crate) fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn skip(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// Drops all input, and takes what comes next to stand at `offset`.
    #[cfg(feature = "std")]
    pub(crate) fn jump_to(&mut self, offset: u64) {
        (self.start, self.end, self.offset) = (0, 0, offset);
    }

    /// Room for more input, given that the frame in hand is at least `needed` bytes long. Short
    /// frames are read in batches of up to `batch` bytes. Empty if that much is already here.
    pub(crate) fn space(&mut self, needed: usize, batch: usize) -> &mut [u8] {
        let held = self.end - self.start;
        let growth = if self.was_filled { 2 } else { 1 };
        let batch = (growth * self.buffer.len()).clamp(FIRST_READ, batch.max(FIRST_READ));
        let wanted = batch.max(needed + LOOKAHEAD);
        if held >= wanted {
            return &mut [];
        }
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, held);
        }
        if wanted > self.buffer.len() {
            // The margin spares a slightly longer frame another allocation.
            let capacity = if wanted > batch { wanted + wanted / 8 } else { wanted };
            self.buffer.reserve_exact(capacity - self.buffer.len());
            self.buffer.resize(capacity, 0);
        }
        &mut self.buffer[self.end..wanted]
    }

    /// Notes that the first `count` bytes of the space were filled.
    pub(crate) fn commit(&mut self, count: usize) {
        self.end = (self.end + count).min(self.buffer.len());
        self.was_filled = self.end == self.buffer.len();
    }
}
