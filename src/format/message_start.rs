//! The metadata frame after a restart point that lies between two messages. Without it, a reader that
//! joins there cannot know whether the first message is whole.

use alloc::vec::Vec;

use super::frame::TAG_METADATA;
use crate::bits::{put_varint, take_varint};

const KIND_MESSAGE_START: u8 = 0x4D;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MessageStart {
    /// How many messages have ended in the stream before.
    pub(crate) number: u64,
}

impl MessageStart {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([TAG_METADATA, KIND_MESSAGE_START, 0]);
        put_varint(out, self.number);
        out[start + 2] = (out.len() - start - 3) as u8;
        out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
    }

    /// Reads a whole metadata frame whose checksum has been verified. `None` if it is of another kind.
    pub(crate) fn parse(frame: &[u8]) -> Option<Self> {
        let mut data = frame.strip_prefix(&[TAG_METADATA, KIND_MESSAGE_START])?;
        take_varint(&mut data).ok()??;
        let number = take_varint(&mut data).ok()??;
        (data.len() == size_of::<u32>()).then_some(Self { number })
    }
}
