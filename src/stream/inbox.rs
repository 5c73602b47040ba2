//! Input that waits to be decoded. A frame is decoded only once all of it is here.

use alloc::vec::Vec;

const FIRST_READ: usize = 1 << 10;
/// Enough for the next block's header, so that a run of long blocks takes one read each.
const LOOKAHEAD: usize = 32;
/// The most bytes that are moved to the front for each one skipped. Recovery can skip a few bytes
/// of a long frame again and again, and moving the rest each time would take quadratic time.
const MOVED_PER_SKIPPED: usize = 16;
/// A long frame gets this fraction more room, which spares a slightly longer one another
/// allocation. Skipped bytes that stay in front take at most half of that.
const MARGIN_DIVISOR: usize = MOVED_PER_SKIPPED / 2;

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
    #[inline]
    pub(crate) fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    #[inline]
    pub(crate) fn skip(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// Drops all input, and takes what comes next to stand at `offset`.
    pub(crate) fn jump_to(&mut self, offset: u64) {
        // Reads start small again, or a stream like the last could outgrow the memory.
        self.buffer.clear();
        (self.start, self.end, self.offset, self.was_filled) = (0, 0, offset, false);
    }

    /// Keeps no more memory than the unread input and short frames need.
    pub(crate) fn trim(&mut self) {
        if self.buffer.len() > FIRST_READ.max(2 * self.unread().len()) {
            self.buffer = self.unread().to_vec();
            (self.start, self.end, self.was_filled) = (0, self.buffer.len(), false);
        }
    }

    /// Room for more input, given that the frame in hand is at least `needed` bytes long. Short
    /// frames are read in batches of up to `batch` bytes. Empty if that much is already here.
    #[inline]
    pub(crate) fn space(&mut self, needed: usize, batch: usize) -> &mut [u8] {
        // On a link, all that came before has usually been decoded.
        if self.start == self.end
            && !self.was_filled
            && (needed + LOOKAHEAD..=batch).contains(&self.buffer.len())
            && self.buffer.len() >= FIRST_READ
        {
            (self.start, self.end) = (0, 0);
            return &mut self.buffer;
        }
        self.make_space(needed, batch)
    }

    fn make_space(&mut self, needed: usize, batch: usize) -> &mut [u8] {
        let held = self.end - self.start;
        let growth = if self.was_filled { 2 } else { 1 };
        let batch = (growth * self.buffer.len()).clamp(FIRST_READ, batch.max(FIRST_READ));
        let wanted = batch.max(needed + LOOKAHEAD);
        if held >= wanted {
            return &mut [];
        }
        if self.start > 0 && (held <= FIRST_READ || self.start >= held / MOVED_PER_SKIPPED) {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, held);
        }
        let wanted_end = self.start + wanted;
        if wanted_end > self.buffer.len() {
            let capacity = wanted + if wanted_end > batch { wanted / MARGIN_DIVISOR } else { 0 };
            self.buffer.reserve_exact(capacity - self.buffer.len());
            self.buffer.resize(capacity, 0);
        }
        &mut self.buffer[self.end..wanted_end]
    }

    /// Notes that the first `count` bytes of the space were filled.
    #[inline]
    pub(crate) fn commit(&mut self, count: usize) {
        self.end = (self.end + count).min(self.buffer.len());
        self.was_filled = self.end == self.buffer.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_frames_are_moved_in_proportion_to_the_input() {
        const STEP: usize = 18;
        const FRAMES: usize = 20_000;
        // Frames of one length, ever longer ones, and short ones in a batch that is kept full.
        for (first_len, growth) in [(1 << 18, 0), (1 << 12, 8 * STEP), (STEP, 0)] {
            let (mut inbox, mut moved) = (Inbox::default(), 0);
            for needed in (0..FRAMES).map(|index| first_len + index * growth) {
                let (held, start, size) = (inbox.unread().len(), inbox.start, inbox.buffer.len());
                let count = inbox.space(needed, 1 << 15).len();
                if inbox.start != start || inbox.buffer.len() != size {
                    moved += held;
                }
                inbox.commit(count);
                assert!(inbox.unread().len() >= needed);
                assert!(inbox.buffer.len() <= needed.max(1 << 15) * 6 / 5);
                inbox.skip(STEP);
            }
            let input = FRAMES * STEP + inbox.unread().len();
            assert!(moved <= 2 * MOVED_PER_SKIPPED * input, "{moved} bytes moved for {input}");
        }
    }
}
