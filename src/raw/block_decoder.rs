//! Joins a coder to a model, to turn one block's payload into content.

use super::block_encoder::opens_when_short;
use crate::bits::take_varint;
use crate::coder::{self, Memory, adaptive, arithmetic, canonical};
use crate::error::Fault;
use crate::format::{Block, Method, OPEN_BLOCK_LIMIT, Parameters};
use crate::model::{Decoders, Spec};
use crate::symbols::Source;
use crate::{Coder, Damage};

/// A block whose method is known and whose sizes are within the limits.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a> {
    /// `None` for a stored block.
    pub(crate) method: Option<(Spec, Coder)>,
    /// The length of the content; `None` for an open block.
    pub(crate) len: Option<usize>,
    bytes: &'a [u8],
}

impl Payload<'_> {
    /// The most content that it can hold.
    pub(crate) fn room(&self) -> usize {
        self.len.unwrap_or(OPEN_BLOCK_LIMIT)
    }
}

#[derive(Default)]
pub(crate) struct BlockDecoder {
    /// The method that a block header repeats by naming none.
    method: Option<(Spec, Coder)>,
    models: Decoders,
    memory: Memory,
    canonical: canonical::Decoder,
}

impl BlockDecoder {
    /// Forgets all that earlier blocks taught.
    pub(super) fn restart(&mut self) {
        *self = Self { canonical: core::mem::take(&mut self.canonical), ..Self::default() };
    }

    /// Reads a block's method and content length.
    pub(crate) fn open<'a>(
        &mut self,
        block: &Block<'a>,
        stream: &Parameters,
    ) -> Result<Payload<'a>, Fault> {
        if let Some(method) = block.header.method {
            self.method = interpret(&method, stream)?;
        }
        let mut bytes = block.payload;
        let method = self.method.filter(|_| !bytes.is_empty());
        let size = match method {
            None => bytes.len() as u64,
            Some((spec, coder)) if block.header.short && opens_when_short(&spec, coder) => {
                return Ok(Payload { method, len: None, bytes });
            }
            Some(_) => take_varint(&mut bytes)?.ok_or(Damage::Payload)?,
        };
        let limit = stream.block_limit() as u64;
        if size > limit || (size == 0 && method.is_some()) {
            return Err(Damage::BlockSize { size, limit }.into());
        }
        Ok(Payload { method, len: Some(size as usize), bytes })
    }

    /// Decodes into `data[start..]`, which is the payload's room, and returns the content's length.
    pub(super) fn decode(
        &mut self,
        payload: Payload<'_>,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        let Payload { method, len, bytes } = payload;
        let Some((spec, coder)) = method else {
            data[start..].copy_from_slice(bytes);
            return Ok(bytes.len());
        };
        let (id, contexts, room) = (spec.id(), spec.contexts(), payload.room());
        match coder {
            Coder::Adaptive => {
                let mut source = adaptive::Decoder::new(
                    self.memory.trees.of(id, contexts),
                    bytes,
                    len.is_none(),
                )?;
                finished(self.models.decode(&spec, &mut source, data, start)?, &source)
            }
            Coder::Arithmetic => {
                let mut source =
                    arithmetic::Decoder::new(self.memory.counts.of(id, contexts), bytes);
                finished(self.models.decode(&spec, &mut source, data, start)?, &source)
            }
            _ if spec.is_bytewise() => {
                let table = &mut self.memory.tables.of(id, 1)[0];
                self.canonical.decode_bytes(coder, table, bytes, &mut data[start..])?;
                spec.restore_bytes(&mut data[start..]);
                Ok(room)
            }
            _ => {
                let mut source = self.canonical.decode(
                    coder,
                    self.memory.tables.of(id, contexts),
                    bytes,
                    room,
                )?;
                finished(self.models.decode_lanes(&spec, &mut source, data, start)?, &source)
            }
        }
    }
}

fn finished(len: usize, source: &impl Source) -> Result<usize, Damage> {
    source.finish()?;
    if len == 0 { Err(Damage::Payload) } else { Ok(len) }
}

fn interpret(method: &Method, stream: &Parameters) -> Result<Option<(Spec, Coder)>, Fault> {
    let spec = Spec::parse(method.model, method.parameters())?;
    match coder::from_id(method.coder) {
        None if method.coder != 0 => {
            Err(Fault::Unsupported { field: "coder", value: method.coder })
        }
        None if spec == Spec::None => Ok(None),
        Some(coder) if stream.lossy || !spec.is_lossy() => Ok(Some((spec, coder))),
        _ => Err(Damage::Frame.into()),
    }
}
