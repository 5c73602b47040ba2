//! Decodes the blocks of one segment.

use alloc::vec::Vec;

use super::payload::{CurrentMethod, Payload};
use super::tally::{Tally, verify_checksum};
use super::warmth::Warmth;
use super::window::Window;
use crate::format::{Block, OPEN_BLOCK_LIMIT, Parameters, Summary};
use crate::model::{BlockToDecode, Room};
use crate::{Damage, Dictionary, coder, model};

/// Everything in a decoder that a restart point resets.
#[derive(Clone, Default)]
pub(super) struct Segment {
    pub(super) tally: Tally,
    pub(super) window: Window,
    pub(super) method: CurrentMethod,
    models: model::Decoders,
    memory: coder::Memory,
}

/// Memory that no block leaves anything in for the next.
#[derive(Default)]
pub(super) struct Workspace {
    coders: coder::Decoders,
    scratch: Vec<u8>,
}

impl Segment {
    /// Begins the segment that follows the content `before`, and keeps all allocations.
    pub(super) fn restart(
        &mut self,
        before: Summary,
        stream: &Parameters,
        dictionary: Option<&Dictionary>,
    ) {
        let Self { tally, window, method, models, memory } = self;
        (*tally, *method) = (Tally::after(before), CurrentMethod::default());
        if let Some(warmth) = dictionary.map(Dictionary::warmth) {
            window.start_from(
                stream.window(),
                (&warmth.history, warmth.position),
                OPEN_BLOCK_LIMIT,
            );
            models.start_from(&warmth.decoders);
            memory.start_from(&warmth.memory);
        } else {
            window.restart(stream.window());
            models.restart();
            memory.restart();
        }
    }

    /// What its blocks have left behind.
    pub(super) fn into_warmth(self) -> Warmth {
        let Self { window, method, models, memory, .. } = self;
        let history = (window.last(window.history()), window.position(), window.reach());
        Warmth::new(history, (models, method.coding().map(|coding| coding.spec)), memory)
    }

    /// Gives back the memory that only long blocks need.
    pub(super) fn trim(&mut self) {
        self.window.trim(OPEN_BLOCK_LIMIT);
        self.models.trim();
    }

    /// The part of a caller's `buffer` with the history of a block and `room` for it, if it has both.
    /// Its first `filled` bytes are the latest content. Otherwise the window is made ready.
    pub(super) fn place_in<'a>(
        &mut self,
        buffer: &'a mut [u8],
        filled: usize,
        room: usize,
    ) -> Option<&'a mut [u8]> {
        let history = self.window.full_history();
        // A lone block that is needed as history would only be copied the other way.
        let is_worth_it = filled > 0 || !self.window.has_reach();
        let own = self.tally.segment_length().min(filled as u64);
        if is_worth_it && history as u64 <= own && room <= buffer.len() - filled {
            return Some(&mut buffer[filled - history..filled + room]);
        }
        self.window.recall(&buffer[..filled]);
        None
    }

    /// Decodes and verifies a block, into `direct` or else the window, and returns its length.
    pub(super) fn decode(
        &mut self,
        block: &Block<'_>,
        payload: Payload<'_>,
        direct: Option<&mut [u8]>,
        workspace: &mut Workspace,
    ) -> Result<usize, Damage> {
        let (is_direct, position) = (direct.is_some(), self.window.position());
        let data = direct.unwrap_or_else(|| match payload.coding {
            None => self.window.open_stored(payload.room()),
            Some(_) => self.window.open(0, payload.room()),
        });
        let start = data.len() - payload.room();
        let len = match payload.coding {
            None => {
                data[start..].copy_from_slice(payload.bytes);
                payload.bytes.len()
            }
            Some(coding) => {
                let mut bytes = payload.bytes;
                self.models.read_preface(coding.spec, &mut bytes)?;
                let room = Room { data, start, origin: position - start as u64 };
                let (models, scratch) = (&mut self.models, &mut workspace.scratch);
                let mut block = BlockToDecode { models, spec: coding.spec, room, scratch };
                let contexts = (&mut self.memory, coding.contexts());
                let (coder, has_stop) = (coding.coder, coding.needs_stop(payload.len.is_none()));
                let len = workspace.coders.decode(coder, contexts, bytes, has_stop, &mut block)?;
                if len == 0 || payload.len.is_some_and(|stated| stated != len) {
                    return Err(Damage::Payload);
                }
                len
            }
        };
        let mut tally = self.tally.clone();
        let computed = tally.add_block(&data[start..start + len], block.header.ends_message);
        match *block.check {
            [a, b, c, d] => verify_checksum(u32::from_le_bytes([a, b, c, d]), computed)?,
            [a, b] => verify_checksum(u16::from_le_bytes([a, b]).into(), computed & 0xFFFF)?,
            _ => {}
        }
        self.tally = tally;
        match is_direct {
            true => self.window.pass(len),
            false => self.window.advance(len),
        }
        Ok(len)
    }
}
