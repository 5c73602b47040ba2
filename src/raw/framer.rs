//! Wraps payloads in frames, and writes the header, restart points and the trailer around them.

use alloc::vec::Vec;

use super::block_encoder::Coded;
use super::tally::Tally;
use crate::Check;
use crate::format::{BlockHeader, Header, MAGIC, MAX_SHORT_PAYLOAD, Method, Parameters};

pub(super) struct Framer {
    pub(super) parameters: Parameters,
    pub(super) tally: Tally,
    pub(super) output: Vec<u8>,
    /// The header or restart point that must go before the next frame.
    header_due: Option<Header>,
    /// The method that a block header repeats by naming none.
    method: Method,
}

impl Framer {
    pub(super) fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            tally: Tally::default(),
            output: Vec::new(),
            header_due: Some(Header { parameters, restart: None }),
            method: Method::default(),
        }
    }

    /// Leaves out the header, and checks blocks as those of the segment at content `offset`.
    #[cfg(feature = "std")]
    pub(super) fn start_at(&mut self, offset: u64) {
        self.header_due = None;
        self.tally = Tally::after(crate::format::Summary { length: offset, crc: 0 });
    }

    /// Frames `content`, as `coded` or else stored.
    pub(super) fn block(&mut self, coded: Option<Coded<'_>>, content: &[u8], ends_message: bool) {
        match coded {
            Some(coded) => self.frame(coded, content, ends_message),
            None => self.stored(content, ends_message),
        }
    }

    pub(super) fn empty_message(&mut self) {
        self.frame(Coded { method: self.method, payload: &[], may_be_short: true }, &[], true);
    }

    pub(super) fn restart(&mut self) {
        let before = self.tally.summary();
        self.header_due = Some(Header { parameters: self.parameters, restart: Some(before) });
        self.tally = Tally::after(before);
        self.method = Method::default();
    }

    pub(super) fn trailer(&mut self) {
        // An adapter may have made room for content that never came.
        self.header_due.take_if(|header| header.restart.is_some());
        self.write_due_header();
        self.tally.mixed(self.tally.summary()).write_trailer(&mut self.output);
    }

    /// Content that is itself a huffpipe stream gets stored, and recovery could mistake its header
    /// and restart points for ours. So a stored block ends in the middle of each magic.
    fn stored(&mut self, mut content: &[u8], ends_message: bool) {
        let stored = |payload| Coded { method: Method::default(), payload, may_be_short: true };
        while let Some(at) = super::recovery::find_magic(content) {
            let (piece, rest) = content.split_at(at + MAGIC.len() / 2);
            self.frame(stored(piece), piece, false);
            content = rest;
        }
        self.frame(stored(content), content, ends_message);
    }

    fn frame(&mut self, coded: Coded<'_>, content: &[u8], ends_message: bool) {
        /// The longest restart point, block header, check and trailer together.
        const FRAMING: usize = 24 + 23 + 4 + 15;
        self.output.reserve(coded.payload.len() + FRAMING);
        self.write_due_header();
        let header = BlockHeader {
            method: (coded.method != self.method).then_some(coded.method),
            payload_len: coded.payload.len(),
            short: coded.may_be_short && coded.payload.len() <= MAX_SHORT_PAYLOAD,
            ends_message,
        };
        header.write(&mut self.output);
        self.method = coded.method;
        self.output.extend_from_slice(coded.payload);
        let check = self.tally.add_block(content, ends_message);
        if self.parameters.check == Check::Block {
            self.output.extend(check.to_le_bytes());
        }
    }

    fn write_due_header(&mut self) {
        if let Some(header) = self.header_due.take() {
            header.write(&mut self.output);
        }
    }
}
