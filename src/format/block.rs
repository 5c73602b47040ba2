//! The block header.

use alloc::vec::Vec;

use super::cursor::{Cursor, Stop};
use crate::Damage;
use crate::bits::put_varint;
use crate::error::Fault;

/// Tags below this one are the payload's length.
const TAG_TWO_BYTES: u8 = 0x60;
const TAG_LONG: u8 = 0x70;
const TAG_METHOD: u8 = 0x71;
const MESSAGE_END: u8 = 0x80;

/// The longest payload that a short header can state.
pub(crate) const MAX_SHORT_PAYLOAD: usize =
    TAG_TWO_BYTES as usize + ((TAG_LONG - TAG_TWO_BYTES) as usize) * 256 - 1;
/// The most content in a block that does not state its length.
pub(crate) const OPEN_BLOCK_LIMIT: usize = 4096;
/// How far a payload may exceed the block limit.
pub(crate) const PAYLOAD_SLACK: usize = 16;
const MAX_PARAMETERS: usize = 15;

/// A block's model and coder, by their ids. The default is a stored block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Method {
    pub(crate) model: u8,
    pub(crate) coder: u8,
    count: u8,
    parameters: [u8; MAX_PARAMETERS],
}

impl Method {
    pub(crate) const STORED: Self =
        Self { model: 0, coder: 0, count: 0, parameters: [0; MAX_PARAMETERS] };

    pub(crate) fn new(model: u8, coder: u8, parameters: &[u8]) -> Self {
        let mut method = Self { model, coder, count: parameters.len() as u8, ..Self::default() };
        method.parameters[..parameters.len()].copy_from_slice(parameters);
        method
    }

    /// The model's parameters.
    pub(crate) fn parameters(&self) -> &[u8] {
        &self.parameters[..self.count.into()]
    }

    fn parse(cursor: &mut Cursor<'_>) -> Result<Self, Stop> {
        let [_tag, ids, count] = cursor.array()?;
        if usize::from(count) > MAX_PARAMETERS {
            return Err(Damage::Frame.into());
        }
        Ok(Self::new(ids >> 3, ids & 7, cursor.bytes(count.into())?))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlockHeader {
    /// `None` repeats the method of the block before.
    pub(crate) method: Option<Method>,
    pub(crate) payload_len: usize,
    /// Whether the length takes one of the two short forms.
    pub(crate) short: bool,
    pub(crate) ends_message: bool,
}

impl BlockHeader {
    #[inline(always)]
    pub(super) fn parse(cursor: &mut Cursor<'_>, block_limit: usize) -> Result<Self, Stop> {
        let method = (cursor.peek()? == TAG_METHOD).then(|| Method::parse(cursor)).transpose()?;
        let tag = cursor.byte()?;
        let (form, ends_message) = (tag & !MESSAGE_END, tag & MESSAGE_END != 0);
        let size = match form {
            ..TAG_TWO_BYTES => form.into(),
            TAG_TWO_BYTES..TAG_LONG => {
                let excess = u16::from_be_bytes([form - TAG_TWO_BYTES, cursor.byte()?]);
                u64::from(TAG_TWO_BYTES) + u64::from(excess)
            }
            TAG_LONG => cursor.varint()?,
            _ if method.is_some() => return Err(Damage::Frame.into()),
            _ => return Err(Fault::Unsupported { field: "frame tag", value: tag }.into()),
        };
        let limit = (block_limit + PAYLOAD_SLACK) as u64;
        if size > limit || (size == 0 && !ends_message) {
            return Err(Damage::BlockSize { size, limit }.into());
        }
        Ok(Self { method, payload_len: size as usize, short: form != TAG_LONG, ends_message })
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        if let Some(method) = self.method {
            out.extend([TAG_METHOD, method.model << 3 | method.coder, method.count]);
            out.extend_from_slice(method.parameters());
        }
        let end = MESSAGE_END * u8::from(self.ends_message);
        if !self.short {
            out.push(TAG_LONG | end);
            put_varint(out, self.payload_len as u64);
        } else if let Some(excess) = self.payload_len.checked_sub(TAG_TWO_BYTES.into()) {
            out.extend([(TAG_TWO_BYTES + (excess >> 8) as u8) | end, excess as u8]);
        } else {
            out.push(self.payload_len as u8 | end);
        }
    }
}
