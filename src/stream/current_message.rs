//! What a decoder knows of the message that it is in: how long it is so far, and whether its start
//! was lost.
//!
//! A restart point may lie within a message: release 1.1 put them anywhere, and a long message still
//! holds some. So after a gap, what follows counts as the rest of a message, unless a
//! [`MessageStart`](crate::format::MessageStart) says otherwise.

#[derive(Clone, Copy, Default)]
pub(super) struct CurrentMessage {
    pub(super) len: u64,
    /// Whether a gap may have taken its start.
    is_torn: bool,
    /// Whether the message before was torn, and the caller has yet to be told to drop its rest.
    pub(super) follows_fragment: bool,
}

impl CurrentMessage {
    /// The message in which decoding resumes after a gap.
    pub(super) fn after_gap() -> Self {
        Self { is_torn: true, ..Self::default() }
    }

    /// Notes that the stream says that a message starts here, which can be so only before any content.
    pub(super) fn note_start(&mut self) {
        self.is_torn &= self.len > 0;
    }

    /// Counts a block of `len` bytes, and says whether it ends a whole message.
    #[inline]
    pub(super) fn add_block(&mut self, len: usize, is_last: bool) -> bool {
        self.len += len as u64;
        let ends_whole = is_last && !self.is_torn;
        if is_last {
            *self = Self { follows_fragment: self.is_torn && self.len > 0, ..Self::default() };
        }
        ends_whole
    }
}
