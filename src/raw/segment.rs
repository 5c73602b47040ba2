//! Everything in a decoder that a restart point resets.

use super::block_decoder::{BlockDecoder, Payload};
use super::tally::{Tally, verify_checksum};
use super::window::Window;
use crate::Damage;
use crate::format::{Block, Parameters, Summary};

#[derive(Default)]
pub(super) struct Segment {
    pub(super) tally: Tally,
    pub(super) window: Window,
    pub(super) blocks: BlockDecoder,
}

impl Segment {
    pub(super) fn restart(&mut self, before: Summary, stream: &Parameters) {
        self.tally = Tally::after(before);
        self.window.restart(stream.window());
        self.blocks.restart();
    }

    /// Decodes and verifies a block, into `direct` or else the window, and returns its length.
    pub(super) fn decode(
        &mut self,
        block: &Block<'_>,
        payload: Payload<'_>,
        direct: Option<&mut [u8]>,
    ) -> Result<usize, Damage> {
        let is_direct = direct.is_some();
        let data = direct.unwrap_or_else(|| match payload.method {
            None => self.window.open_stored(payload.room()),
            Some(_) => self.window.open(0, payload.room()),
        });
        let start = data.len() - payload.room();
        let len = self.blocks.decode(payload, data, start)?;
        let mut tally = self.tally.clone();
        let computed = tally.add_block(&data[start..start + len], block.header.ends_message);
        block.check.map_or(Ok(()), |stored| verify_checksum(stored, computed))?;
        self.tally = tally;
        self.window.advance(if is_direct { 0 } else { len });
        Ok(len)
    }
}
