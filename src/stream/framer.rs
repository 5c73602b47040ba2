//! Wraps payloads in frames, and writes the header, restart points and the trailer around them.

use alloc::vec::Vec;

use super::indexer::Indexer;
use super::recovery::find_magic;
use super::tally::Tally;
use crate::codec::{Coding, Payload};
use crate::format::{
    BlockHeader, Header, MAGIC, MAX_SHORT_PAYLOAD, MessageStart, Method, Parameters, Summary,
};

pub(crate) struct Framer {
    pub(crate) parameters: Parameters,
    pub(crate) output: Vec<u8>,
    pub(crate) tally: Tally,
    /// The method that a block header repeats by naming none.
    method: Method,
    /// The header or restart point that must go before the next frame.
    header_due: Option<Header>,
    /// The bytes of the stream so far.
    size: u64,
    indexer: Option<Indexer>,
    /// The messages that have ended, and whether blocks have been written since the last.
    messages: u64,
    is_within_message: bool,
}

impl Framer {
    pub(crate) fn new(parameters: Parameters, wants_index: bool) -> Self {
        Self {
            parameters,
            output: Vec::new(),
            tally: Tally::default(),
            method: Method::STORED,
            header_due: Some(Header { parameters, restart: None }),
            size: 0,
            indexer: wants_index.then(Indexer::new),
            messages: 0,
            is_within_message: false,
        }
    }

    /// Begins a new stream, and keeps the memory.
    pub(super) fn reset(&mut self) {
        let (mut output, mut indexer) = (core::mem::take(&mut self.output), self.indexer.take());
        output.clear();
        indexer.iter_mut().for_each(Indexer::begin_stream);
        *self = Self { output, indexer, ..Self::new(self.parameters, false) };
    }

    /// Begins after the content `before`, and leaves the header or restart point to another framer.
    #[cfg(feature = "std")]
    pub(super) fn begin_within_stream(&mut self, before: Summary) {
        self.restart(before);
        self.header_due = None;
    }

    /// Makes a restart point due, after the content `before`. It waits for the next block, so that a
    /// stream never ends with one. A header that is still due serves in its place.
    pub(crate) fn restart(&mut self, before: Summary) {
        self.header_due
            .get_or_insert(Header { parameters: self.parameters, restart: Some(before) });
        (self.tally, self.method) = (Tally::after(before), Method::STORED);
    }

    /// Writes what must precede a block.
    pub(crate) fn before_block(&mut self) {
        if let Some(header) = self.header_due.take() {
            if let Some((indexer, before)) = self.indexer.as_mut().zip(header.restart) {
                indexer.note(self.size, before.length);
            }
            let start = self.output.len();
            header.write(&mut self.output);
            if self.messages > 0 && !self.is_within_message {
                MessageStart { number: self.messages }.write(&mut self.output);
            }
            self.count(self.output.len() - start);
        }
    }

    /// Counts bytes of the stream, which another framer may have written.
    pub(crate) fn count(&mut self, len: usize) {
        self.size += len as u64;
    }

    pub(crate) fn trailer(&mut self) {
        self.header_due.take_if(|header| header.restart.is_some());
        self.before_block();
        if let Some(indexer) = &mut self.indexer {
            let block_limit = self.parameters.block_limit();
            indexer.write(self.size, self.tally.length(), block_limit, &mut self.output);
        }
        self.tally.mixed(self.tally.summary()).write_trailer(&mut self.output);
    }

    /// Frames a payload that decodes to `content`.
    ///
    /// Content that is itself a huffpipe stream gets stored, and recovery could mistake its header
    /// and restart points for ours. So a stored block ends in the middle of each magic.
    pub(super) fn block(&mut self, payload: Payload<'_>, mut content: &[u8], ends_message: bool) {
        if payload.coding.is_some() {
            return self.write(payload, content, ends_message);
        }
        while let Some(at) = find_magic(content) {
            let (piece, rest) = content.split_at(at + MAGIC.len() / 2);
            self.write(Payload::stored(piece), piece, false);
            content = rest;
        }
        self.write(Payload::stored(content), content, ends_message);
    }

    fn write(
        &mut self,
        Payload { coding, len, bytes }: Payload<'_>,
        content: &[u8],
        ends_message: bool,
    ) {
        /// The longest restart point, block header, check and trailer together.
        const FRAMING: usize = 28 + 23 + 4 + 15;
        self.output.reserve(bytes.len() + FRAMING);
        self.before_block();
        let start = self.output.len();
        // An empty block is the same with any method.
        let stored = if content.is_empty() { self.method } else { Method::STORED };
        let method = coding.map_or(stored, Coding::method);
        // A short header would make the decoder take such a block for open.
        let seems_open = len.is_some() && coding.is_some_and(Coding::opens_when_short);
        let header = BlockHeader {
            method: (method != self.method).then_some(method),
            payload_len: bytes.len(),
            short: !seems_open && bytes.len() <= MAX_SHORT_PAYLOAD,
            ends_message,
        };
        header.write(&mut self.output);
        self.output.extend_from_slice(bytes);
        let check = self.tally.add_block(content, ends_message);
        self.output.extend_from_slice(&check.to_le_bytes()[..self.parameters.check_len()]);
        self.count(self.output.len() - start);
        (self.method, self.is_within_message) = (method, !ends_message);
        self.messages += u64::from(ends_message);
    }
}
