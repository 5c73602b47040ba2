//! What a block says of itself before it is decoded: its method and its length.

use crate::Damage;
use crate::bits::take_varint;
use crate::codec::{Coding, Payload};
use crate::coder::CoderId;
use crate::error::Fault;
use crate::format::{Block, Method, Parameters};
use crate::model::Spec;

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
            self.0 = parse_method(method, stream)?;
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

/// `None` is the stored method.
fn parse_method(method: &Method, stream: &Parameters) -> Result<Option<Coding>, Fault> {
    let spec = Spec::parse(method.model, method.parameters(), stream.version)?;
    if *method == Method::STORED {
        return Ok(None);
    }
    match CoderId::parse(method.coder).filter(|coder| coder.version() <= stream.version) {
        None if method.coder != Method::STORED.coder => {
            Err(Fault::Unsupported { field: "coder", value: method.coder })
        }
        Some(coder) if stream.lossy || !spec.is_lossy() => Ok(Some(Coding { spec, coder })),
        None | Some(_) => Err(Damage::Frame.into()),
    }
}
