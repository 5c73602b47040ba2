//! The running length and checksums of a stream's content.

use crc32fast::Hasher;

use crate::Damage;
use crate::format::{Block, Summary, checksum_holds};

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// The content before this segment.
    before: Summary,
    /// The content of this segment so far.
    segment: Summary,
    /// The message ends in this segment, modulo 2^32.
    messages: u32,
}

impl Tally {
    /// Starts a segment that follows the content `before`.
    pub(crate) fn after(before: Summary) -> Self {
        Self { before, ..Self::default() }
    }

    /// The content before this segment.
    pub(crate) fn before(&self) -> Summary {
        self.before
    }

    /// The content of this segment alone.
    #[cfg(feature = "std")]
    pub(crate) fn segment(&self) -> Summary {
        self.segment
    }

    pub(crate) fn segment_length(&self) -> u64 {
        self.segment.length
    }

    /// Wraps, because a recovering decoder takes `before` from its input.
    pub(crate) fn length(&self) -> u64 {
        self.before.length.wrapping_add(self.segment.length)
    }

    /// Counts a block and returns the check that follows it. The segment's offset and the message
    /// count are mixed in, so that moved blocks and altered message ends fail too.
    #[inline(always)]
    pub(crate) fn add_block(&mut self, content: &[u8], ends_message: bool) -> u32 {
        let mut hasher = Hasher::new_with_initial(self.segment.crc);
        hasher.update(content);
        self.segment.crc = hasher.finalize();
        self.count(content.len(), ends_message);
        self.segment.crc ^ (self.before.length as u32).wrapping_add(self.messages)
    }

    /// Counts `block`, which has decoded to `content`, if its check holds. Returns the length.
    #[inline(always)]
    pub(super) fn verify_block(
        &mut self,
        content: &[u8],
        block: &Block<'_>,
    ) -> Result<usize, Damage> {
        let mut tally = self.clone();
        let computed = tally.add_block(content, block.header.ends_message);
        match *block.check {
            [a, b, c, d] => verify_checksum(u32::from_le_bytes([a, b, c, d]), computed)?,
            [a, b] => verify_checksum(u16::from_le_bytes([a, b]).into(), computed & 0xFFFF)?,
            _ => {}
        }
        *self = tally;
        Ok(content.len())
    }

    /// Counts a block whose content is not at hand. From then on only lengths can be verified.
    #[cfg(feature = "std")]
    pub(crate) fn skip_block(&mut self, len: usize, ends_message: bool) {
        self.count(len, ends_message);
    }

    #[inline]
    fn count(&mut self, len: usize, ends_message: bool) {
        self.segment.length += len as u64;
        self.messages = self.messages.wrapping_add(ends_message.into());
    }

    /// All content so far.
    pub(crate) fn summary(&self) -> Summary {
        join(self.before, self.segment)
    }

    /// Turns the summary of all content into the trailer's fields, and back. The message count is
    /// mixed in, or the loss of a last, empty message would go unnoticed.
    pub(crate) fn mixed(&self, summary: Summary) -> Summary {
        Summary { crc: summary.crc ^ self.messages, ..summary }
    }

    /// Compares the content so far with what a restart point or trailer says of it.
    pub(crate) fn verify(&self, stored: Summary) -> Result<(), Damage> {
        self.verify_length(stored.length, 0)?;
        verify_checksum(stored.crc, self.summary().crc)
    }

    /// The same for the length alone, which may be up to `uncounted` bytes more than was counted.
    pub(crate) fn verify_length(&self, stored: u64, uncounted: u64) -> Result<(), Damage> {
        match stored.clamp(self.length(), self.length().saturating_add(uncounted)) {
            decoded if decoded == stored => Ok(()),
            decoded => Err(Damage::ContentLength { stored, decoded }),
        }
    }
}

/// The summary of one piece of content followed by another.
pub(crate) fn join(first: Summary, second: Summary) -> Summary {
    if first == Summary::default() {
        return second;
    }
    let mut hasher = Hasher::new_with_initial(first.crc);
    hasher.combine(&Hasher::new_with_initial_len(second.crc, second.length));
    Summary { length: first.length.wrapping_add(second.length), crc: hasher.finalize() }
}

#[inline]
fn verify_checksum(stored: u32, computed: u32) -> Result<(), Damage> {
    match checksum_holds(stored, computed) {
        true => Ok(()),
        false => Err(Damage::ContentChecksum { stored, computed }),
    }
}
