//! Decides where segments end.
//!
//! Content without messages is cut at every multiple of the spacing. Otherwise a segment goes on to
//! the end of the message that passes the spacing, and only a longer message than that is cut.

use crate::Options;

#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    spacing: u64,
    /// The length at which the segment ends, unless a message ends first.
    limit: u64,
    /// Whether a flush counts as the end of a message. It does not once real ends are marked, nor in
    /// a file, whose index needs segments of equal length.
    heeds_flushes: bool,
}

impl Spacing {
    pub(crate) fn new(options: &Options) -> Self {
        let spacing = options.restart.unwrap_or(u64::MAX);
        Self { spacing, limit: spacing, heeds_flushes: !options.wants_index() }
    }

    /// The content that a segment of `len` bytes still takes.
    pub(crate) fn left(&self, len: u64) -> u64 {
        self.limit - len
    }

    pub(crate) fn begin_segment(&mut self) {
        self.limit = self.spacing;
    }

    /// Ends the segment, which has `len` bytes.
    pub(super) fn end_segment(&mut self, len: u64) {
        self.limit = len;
    }

    /// Notes a flush after `len` bytes of the segment.
    pub(crate) fn note_flush(&mut self, len: u64) {
        if self.heeds_flushes {
            self.note_boundary(len);
        }
    }

    pub(super) fn note_message_end(&mut self, len: u64) {
        self.heeds_flushes = false;
        self.note_boundary(len);
    }

    fn note_boundary(&mut self, len: u64) {
        if self.left(len) > 0 {
            self.limit = if len < self.spacing { len.saturating_add(self.spacing) } else { len };
        }
    }
}
