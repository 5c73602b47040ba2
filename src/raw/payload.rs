//! What a block says of itself before it is decoded: its method and its length.

use super::coding::Coding;
use crate::Damage;
use crate::bits::take_varint;
use crate::error::Fault;
use crate::format::{Block, OPEN_BLOCK_LIMIT, Parameters};

/// A block whose method is known and whose sizes are within the limits.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    /// `None` for a stored block.
    pub(crate) coding: Option<Coding>,
    /// The length of the content; `None` for an open block.
    pub(crate) len: Option<usize>,
    pub(crate) bytes: &'a [u8],
}

impl Payload<'_> {
    /// The most content that it can hold.
    pub(crate) fn room(&self) -> usize {
        self.len.unwrap_or(OPEN_BLOCK_LIMIT)
    }
}

/// The method that a block repeats by naming none. A segment starts with the stored one.
#[derive(Clone, Default)]
pub(crate) struct CurrentMethod(Option<Coding>);

impl CurrentMethod {
    pub(super) fn coding(&self) -> Option<Coding> {
        self.0
    }

    /// Reads a block's method and content length.
    #[inline(always)]
    pub(crate) fn open<'a>(
        &mut self,
        block: &Block<'a>,
        stream: &Parameters,
    ) -> Result<Payload<'a>, Fault> {
        if let Some(method) = &block.header.method {
            self.0 = Coding::parse(method, stream)?;
        }
        let mut bytes = block.payload;
        let coding = self.0.filter(|_| !bytes.is_empty());
        let size = match coding {
            None => bytes.len() as u64,
            Some(pair) if block.header.short && pair.opens_when_short() => {
                return Ok(Payload { coding, len: None, bytes });
            }
            Some(_) => take_varint(&mut bytes)?.ok_or(Damage::Payload)?,
        };
        let limit = stream.block_limit() as u64;
        if size > limit || (size == 0 && coding.is_some()) {
            return Err(Damage::BlockSize { size, limit }.into());
        }
        Ok(Payload { coding, len: Some(size as usize), bytes })
    }
}
