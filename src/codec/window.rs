//! The recent content of a segment, followed by the block in hand, in one piece of memory.

use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(crate) struct Window {
    buffer: Vec<u8>,
    /// Where finished content ends and the next block begins.
    end: usize,
    /// How much finished content a block may refer to.
    reach: usize,
    /// How much finished content there has been.
    position: u64,
    /// How much of the latest content was kept elsewhere, up to the reach.
    absent: usize,
}

impl Window {
    /// Forgets all content.
    pub(crate) fn restart(&mut self, reach: usize) {
        (self.end, self.reach, self.position, self.absent) = (0, reach, 0, 0);
    }

    /// Begins anew with the end of content that is `position` bytes long, and with room for a block.
    pub(crate) fn start_from(
        &mut self,
        reach: usize,
        (content, position): (&[u8], u64),
        room: usize,
    ) {
        self.restart(reach);
        let history = &content[content.len().saturating_sub(reach)..];
        self.buffer.clear();
        self.buffer.reserve_exact(history.len() + self.spare().min(history.len() / 16) + room);
        self.buffer.extend_from_slice(history);
        (self.end, self.position) = (history.len(), position);
    }

    pub(crate) fn reach(&self) -> usize {
        self.reach
    }

    pub(crate) fn heap(&self) -> usize {
        self.buffer.capacity()
    }

    /// The position of the next block in its segment.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// How many bytes of history precede the next block.
    pub(crate) fn history(&self) -> usize {
        self.end.min(self.reach)
    }

    /// The history, followed by `len` bytes for the next block. The first `kept` of those hold what
    /// the caller put there before; the others hold anything.
    #[inline]
    pub(crate) fn open(&mut self, kept: usize, len: usize) -> &mut [u8] {
        if self.end + len > self.buffer.len() {
            self.make_room(self.history(), kept, len);
        }
        let start = self.end - self.history();
        &mut self.buffer[start..self.end + len]
    }

    /// The `len` bytes after the history, of which the first `kept` stay as the caller left them.
    #[inline]
    pub(crate) fn block(&mut self, kept: usize, len: usize) -> &mut [u8] {
        let data = self.open(kept, len);
        let start = data.len() - len;
        &mut data[start..]
    }

    /// As `open`, for a block of just `len` bytes that refers to nothing. The history that it will
    /// push out of reach may be dropped at once, which spares a slide most of its copying.
    #[inline]
    pub(crate) fn open_stored(&mut self, len: usize) -> &mut [u8] {
        if self.end + len > self.buffer.len() {
            self.make_room(self.end.min(self.reach.saturating_sub(len)), 0, len);
        }
        self.open(0, len)
    }

    /// Turns the first `len` bytes of the block into history.
    pub(crate) fn advance(&mut self, len: usize) {
        self.end += len;
        self.position += len as u64;
    }

    /// Counts a block that was kept elsewhere. It must be [recalled](Self::recall) before the next
    /// `open`.
    pub(crate) fn pass(&mut self, len: usize) {
        self.position += len as u64;
        self.absent = (self.absent + len).min(self.reach);
    }

    /// The part of a caller's `buffer` with the history of a block and `room` for it, if it has both.
    /// Its first `filled` bytes are the latest content, of which `own` are of this segment. Otherwise
    /// the window is made ready.
    pub(crate) fn place_in<'a>(
        &mut self,
        buffer: &'a mut [u8],
        (filled, own): (usize, u64),
        room: usize,
    ) -> Option<&'a mut [u8]> {
        let history = (self.history() + self.absent).min(self.reach);
        // A lone block that is needed as history would only be copied the other way.
        let is_worth_it = filled > 0 || self.reach == 0;
        if is_worth_it && history as u64 <= own.min(filled as u64) && room <= buffer.len() - filled
        {
            return Some(&mut buffer[filled - history..filled + room]);
        }
        self.recall(&buffer[..filled]);
        None
    }

    /// Copies in the history that was kept elsewhere, from the end of `content`.
    #[inline]
    pub(crate) fn recall(&mut self, content: &[u8]) {
        let absent = core::mem::take(&mut self.absent).min(content.len());
        if absent > 0 {
            let data = self.open_stored(absent);
            let start = data.len() - absent;
            data[start..].copy_from_slice(&content[content.len() - absent..]);
            self.end += absent;
        }
    }

    /// The last `len` bytes that were advanced over, until the next `open`.
    pub(crate) fn last(&self, len: usize) -> &[u8] {
        &self.buffer[self.end - len..self.end]
    }

    /// Keeps no more memory than blocks of up to `room` bytes need. No block may be in hand.
    pub(crate) fn trim(&mut self, room: usize) {
        let (history, size) = (self.history(), self.reach + self.spare() + room);
        if self.buffer.capacity() > size {
            // A new buffer fills the hole that growing left in the heap. Shrinking in place would keep
            // both resident.
            let mut buffer = Vec::with_capacity(size);
            buffer.extend_from_slice(self.last(history));
            (self.buffer, self.end) = (buffer, history);
        }
    }

    /// Slides `history` bytes to the front once the spare room is used up, and grows otherwise.
    fn make_room(&mut self, history: usize, kept: usize, len: usize) {
        if self.end >= self.history() + self.spare() {
            let stale = self.end - history;
            self.buffer.copy_within(stale..self.end + kept, 0);
            self.end -= stale;
        }
        let needed = self.end + len;
        if needed > self.buffer.len() {
            if needed > self.buffer.capacity() {
                // Growing holds the old buffer too for a moment, so the last step is a large one, and
                // leaves a margin for longer blocks.
                let margin = len.next_multiple_of(self.spare().clamp(1, 1 << 12));
                let full = needed.max(self.reach + self.spare() + margin);
                let grown = needed.max(self.buffer.capacity().saturating_mul(4));
                let capacity = if grown > full / 4 { full } else { grown };
                self.buffer.reserve_exact(capacity - self.buffer.len());
            }
            self.buffer.resize(needed, 0);
        }
    }

    /// The content between two slides. It bounds the copying per byte: small windows slide often to
    /// stay small, and large ones seldom to stay fast.
    fn spare(&self) -> usize {
        match self.reach {
            ..=0x1_0000 => self.reach / 16,
            _ => self.reach.min(1 << 20).max(self.reach / 4),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn a_block_sees_all_history_in_reach_whatever_was_stored_before(
            reach in prop::sample::select(&[0, 64, 1024]),
            blocks in prop::collection::vec((any::<bool>(), 0..700usize), 1..60),
        ) {
            let (mut window, mut content) = (Window::default(), Vec::new());
            window.restart(reach);
            for (is_stored, len) in blocks {
                let data = if is_stored { window.open_stored(len) } else { window.open(0, len) };
                let (history, block) = data.split_at_mut(data.len() - len);
                let start = content.len();
                prop_assert!(is_stored || *history == content[start.saturating_sub(reach)..]);
                content.extend((start..start + len).map(|at| (at % 251) as u8));
                block.copy_from_slice(&content[start..]);
                window.advance(len);
                prop_assert_eq!(window.last(len), &content[start..]);
            }
        }
    }
}
