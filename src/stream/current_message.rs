//! What a decoder knows of the message that it is in: how long it is so far, and whether its start
//! was lost.
//!
//! A restart point may lie within a message: release 1.1 put them anywhere, and a long message still
//! holds some. So after a gap, what follows counts as the rest of a message, unless a
//! [`MessageStart`](crate::format::MessageStart) says otherwise.

#[derive(Clone, Copy, Default)]
pub(super) struct CurrentMessage {
    pub(super) len: u64,
    /// The offset of the fault whose gap may have taken its start.
    torn_at: Option<u64>,
    /// The same for the message before, until that has been reported.
    pub(super) unreported: Option<u64>,
}

impl CurrentMessage {
    /// The message in which decoding resumes after the fault at `offset`.
    pub(super) fn after_gap(offset: u64) -> Self {
        Self { torn_at: Some(offset), ..Self::default() }
    }

    /// Notes that the stream says that a message starts here, which can be so only before any content.
    pub(super) fn note_start(&mut self) {
        self.torn_at.take_if(|_| self.len == 0);
    }

    /// Counts a block of `len` bytes, and says whether it ends a whole message.
    #[inline]
    pub(super) fn add_block(&mut self, len: usize, is_last: bool) -> bool {
        self.len += len as u64;
        if is_last {
            *self = Self { unreported: self.torn_at, ..Self::default() };
        }
        is_last && self.unreported.is_none()
    }
}
