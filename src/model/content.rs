//! A block together with the history that its model may refer to.

/// A block to encode.
#[derive(Clone, Copy)]
pub(crate) struct Content<'a> {
    pub(crate) data: &'a [u8],
    /// Where in `data` the block begins.
    pub(crate) start: usize,
    /// The position of `data[0]` in its segment.
    pub(crate) origin: u64,
}

impl<'a> Content<'a> {
    pub(crate) fn block(&self) -> &'a [u8] {
        &self.data[self.start..]
    }

    /// The position of the block in its segment.
    pub(crate) fn position(&self) -> u64 {
        self.origin + self.start as u64
    }
}

/// The room for a block to decode. It may hold anything, and none of that may reach the result.
pub(crate) struct Room<'a> {
    pub(crate) data: &'a mut [u8],
    /// Where in `data` the history ends and the room begins.
    pub(crate) start: usize,
    /// The position of `data[0]` in its segment.
    pub(crate) origin: u64,
}

impl Room<'_> {
    pub(crate) fn block(&mut self) -> &mut [u8] {
        &mut self.data[self.start..]
    }

    pub(crate) fn len(&self) -> usize {
        self.data.len() - self.start
    }

    pub(super) fn reborrow(&mut self) -> Room<'_> {
        Room { data: self.data, ..*self }
    }
}
