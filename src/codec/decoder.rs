//! Decodes blocks, each against what the earlier ones have left behind.

use alloc::vec::Vec;

use super::encoder::LINK_WINDOW;
use super::window::Window;
use super::{Coding, Payload, PreparedDictionary};
use crate::coder::CoderId;
use crate::format::OPEN_BLOCK_LIMIT;
use crate::model::template::Style;
use crate::model::{BlockToDecode, Content, Decode, Room, Spec};
use crate::symbols::Source;
use crate::{Damage, coder, model};

#[derive(Default)]
pub(crate) struct DecoderState {
    pub(crate) window: Window,
    models: model::Decoders,
    memory: coder::Memory,
}

/// Memory that no block leaves anything in for the next.
#[derive(Default)]
pub(crate) struct DecoderBuffers {
    coders: coder::Decoders,
    scratch: Vec<u8>,
}

impl DecoderState {
    /// Begins anew with a window of `reach` bytes, and keeps all allocations.
    pub(crate) fn restart(&mut self, reach: usize, dictionary: Option<&PreparedDictionary>) {
        let Self { window, models, memory } = self;
        if let Some(prepared) = dictionary {
            window.start_from(reach, (&prepared.history, prepared.position), OPEN_BLOCK_LIMIT);
            models.start_from(&prepared.decoders);
            memory.start_from(&prepared.memory);
        } else {
            window.restart(reach);
            models.restart();
            if reach == LINK_WINDOW {
                memory.free_if_large();
            }
            memory.restart();
        }
    }

    /// Becomes a dictionary. `last` is the method of its last block, which most likely goes on.
    pub(crate) fn into_prepared(self, last: Option<Coding>) -> PreparedDictionary {
        let Self { window, models: decoders, memory } = self;
        let (history, position) = (window.last(window.history()).to_vec(), window.position());
        let origin = position - history.len() as u64;
        let content = Content { data: &history, start: history.len(), origin };
        let last = last.map(|coding| coding.spec);
        let encoders = model::Encoders::prepared(&decoders, (content, window.reach()), last);
        PreparedDictionary { history, position, decoders, encoders, memory }
    }

    /// Gives back the memory that only long blocks need.
    pub(crate) fn trim(&mut self) {
        self.window.trim(OPEN_BLOCK_LIMIT);
        self.models.trim();
    }

    /// Decodes a block into the window, or into the end of `direct`, which then begins with the
    /// history. The caller moves the window past the content once it has verified that.
    pub(crate) fn decode<'a>(
        &'a mut self,
        payload: Payload<'_>,
        direct: Option<&'a mut [u8]>,
        DecoderBuffers { coders, scratch }: &mut DecoderBuffers,
    ) -> Result<&'a [u8], Damage> {
        let (Self { window, models, memory }, mut bytes) = (self, payload.bytes);
        let position = window.position();
        let data = match (direct, payload.coding) {
            (Some(direct), _) => direct,
            (None, None) => window.open_stored(payload.room()),
            (None, Some(_)) => window.open(0, payload.room()),
        };
        let start = data.len() - payload.room();
        let Some(coding @ Coding { spec, coder }) = payload.coding else {
            data[start..].copy_from_slice(bytes);
            return Ok(&data[start..]);
        };
        models.read_preface(spec, &mut bytes)?;
        let room = Room { data, start, origin: position - start as u64 };
        let mut block = BlockToDecode { models, spec, room, scratch };
        let has_stop = coding.needs_stop(payload.len.is_none());
        let len = coders.decode(coder, (memory, coding.contexts()), bytes, has_stop, &mut block)?;
        if len == 0 || payload.len.is_some_and(|stated| stated != len) {
            return Err(Damage::Payload);
        }
        Ok(&data[start..start + len])
    }

    /// The same for an open block of `template` with `periodic`, into the window. Messages are so
    /// short that the dispatch would be a tenth of their time.
    #[inline(always)]
    pub(crate) fn decode_message(&mut self, style: Style, bytes: &[u8]) -> Result<&[u8], Damage> {
        let Self { window, models, memory } = self;
        let (start, position) = (window.history(), window.position());
        let data = window.open(0, OPEN_BLOCK_LIMIT);
        let room = Room { data, start, origin: position - start as u64 };
        let contexts = Coding { spec: Spec::Template(style), coder: CoderId::Periodic }.contexts();
        let len = memory.read_periodic(
            contexts,
            bytes,
            #[inline(always)]
            |reader| {
                let len = style.decode(&mut models.template, reader, room, &mut Vec::new())?;
                reader.finish().map(|()| len)
            },
        )?;
        Ok(&data[start..start + len])
    }
}
