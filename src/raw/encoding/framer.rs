//! Wraps payloads in frames, and writes the header, restart points and the trailer around them.

use alloc::vec::Vec;

use super::block::Workspace;
use super::indexer::Indexer;
use crate::format::{
    BlockHeader, Header, MAGIC, MAX_SHORT_PAYLOAD, MessageStart, Method, Parameters, Summary,
};
use crate::raw::recovery::find_magic;
use crate::raw::tally::Tally;

pub(crate) struct Framer {
    pub(crate) parameters: Parameters,
    pub(crate) output: Vec<u8>,
    /// The header or restart point that must go before the next frame.
    header_due: Option<Header>,
    /// The bytes of the stream so far.
    size: u64,
    indexer: Option<Indexer>,
    /// The messages that have ended, and whether blocks have been written since the last.
    messages: u64,
    is_within_message: bool,
}

/// What a segment's frames have said so far.
#[derive(Clone, Default)]
pub(in crate::raw) struct Framed {
    pub(in crate::raw) tally: Tally,
    /// The method that a block header repeats by naming none.
    method: Method,
}

/// A payload, ready to be framed.
struct Frame<'a> {
    method: Method,
    payload: &'a [u8],
    /// False where a short header would make the decoder take the block for open.
    may_be_short: bool,
    content: &'a [u8],
    ends_message: bool,
}

impl Framed {
    pub(super) fn after(before: Summary) -> Self {
        Self { tally: Tally::after(before), method: Method::STORED }
    }
}

impl<'a> Frame<'a> {
    fn stored(content: &'a [u8], ends_message: bool) -> Self {
        Self { method: Method::STORED, payload: content, may_be_short: true, content, ends_message }
    }
}

impl Framer {
    pub(crate) fn new(parameters: Parameters, wants_index: bool) -> Self {
        let indexer = wants_index.then(Indexer::new);
        let mut framer = Self {
            parameters,
            output: Vec::new(),
            header_due: None,
            size: 0,
            indexer,
            messages: 0,
            is_within_message: false,
        };
        framer.begin_stream();
        framer
    }

    /// Drops the output, and makes the header due.
    pub(in crate::raw) fn begin_stream(&mut self) {
        self.output.clear();
        self.header_due = Some(Header { parameters: self.parameters, restart: None });
        (self.size, self.messages, self.is_within_message) = (0, 0, false);
        self.indexer.iter_mut().for_each(Indexer::begin_stream);
    }

    /// Drops the output, and leaves the next header or restart point to another framer.
    #[cfg(feature = "std")]
    pub(in crate::raw) fn begin_within_stream(&mut self) {
        self.output.clear();
        self.header_due = None;
    }

    /// Makes a restart point due, after the content `before`. It waits for the next block, so that a
    /// stream never ends with one. A header that is still due serves in its place.
    pub(crate) fn restart(&mut self, before: Summary) {
        self.header_due
            .get_or_insert(Header { parameters: self.parameters, restart: Some(before) });
    }

    /// Whether blocks have been written since the last message ended.
    pub(in crate::raw) fn is_within_message(&self) -> bool {
        self.is_within_message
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

    /// Ends the stream, whose last segment has the tally `last`.
    pub(crate) fn trailer(&mut self, last: &Tally) {
        self.header_due.take_if(|header| header.restart.is_some());
        self.before_block();
        if let Some(indexer) = &mut self.indexer {
            indexer.write(
                self.size,
                last.length(),
                self.parameters.block_limit(),
                &mut self.output,
            );
        }
        last.mixed(last.summary()).write_trailer(&mut self.output);
    }

    /// Frames `content` as the workspace has coded it.
    pub(in crate::raw) fn block(
        &mut self,
        segment: &mut Framed,
        Workspace { coded, .. }: &Workspace,
        content: &[u8],
        ends_message: bool,
    ) {
        let Some(coding) = coded.coding else { return self.stored(segment, content, ends_message) };
        let (method, payload) = (coding.method(), &coded.payload[..]);
        let may_be_short = coded.is_open || !coding.opens_when_short();
        self.write(segment, Frame { method, payload, may_be_short, content, ends_message });
    }

    pub(in crate::raw) fn empty_message(&mut self, segment: &mut Framed) {
        self.write(segment, Frame { method: segment.method, ..Frame::stored(&[], true) });
    }

    /// Content that is itself a huffpipe stream gets stored, and recovery could mistake its header
    /// and restart points for ours. So a stored block ends in the middle of each magic.
    fn stored(&mut self, segment: &mut Framed, mut content: &[u8], ends_message: bool) {
        while let Some(at) = find_magic(content) {
            let (piece, rest) = content.split_at(at + MAGIC.len() / 2);
            self.write(segment, Frame::stored(piece, false));
            content = rest;
        }
        self.write(segment, Frame::stored(content, ends_message));
    }

    fn write(&mut self, segment: &mut Framed, frame: Frame<'_>) {
        /// The longest restart point, block header, check and trailer together.
        const FRAMING: usize = 28 + 23 + 4 + 15;
        let Frame { method, payload, may_be_short, content, ends_message } = frame;
        self.output.reserve(payload.len() + FRAMING);
        self.before_block();
        let start = self.output.len();
        let header = BlockHeader {
            method: (method != segment.method).then_some(method),
            payload_len: payload.len(),
            short: may_be_short && payload.len() <= MAX_SHORT_PAYLOAD,
            ends_message,
        };
        header.write(&mut self.output);
        (segment.method, self.is_within_message) = (method, !ends_message);
        self.messages += u64::from(ends_message);
        self.output.extend_from_slice(payload);
        let check = segment.tally.add_block(content, ends_message);
        self.output.extend_from_slice(&check.to_le_bytes()[..self.parameters.check_len()]);
        self.count(self.output.len() - start);
    }
}
