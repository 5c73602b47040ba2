//! Walks the frames of a stream and verifies what they decode to.

mod recovering;
mod resuming;

use core::fmt;

pub(crate) use resuming::Resumption;

use super::current_message::CurrentMessage;
use super::current_method::CurrentMethod;
use super::idle::IdleTrim;
use super::inbox::Inbox;
use super::parse_state::{ParseState, Part};
use super::recovery::{Gap, WorkBudget};
use super::tally::Tally;
use crate::codec::{Coding, DecoderBuffers, DecoderState, PreparedDictionary};
use crate::coder::CoderId;
use crate::format::{BlockHeader, Frame, MAGIC, MessageStart, Parameters, Stop, Summary};
use crate::model::Spec;
use crate::{Damage, Dictionary, Error, Limits};

/// What a call of [`Decoder::decode`] came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// One more frame is done. [`Decoder::output`] holds its content, if it has any.
    Decoded,
    /// Nothing more can be decoded before a [`Decoder::push`] or [`Decoder::close`].
    NeedsInput,
    /// The input ended cleanly, and all its content has been consumed.
    Ended,
}

/// Decompresses streams, with no I/O.
///
/// Call [`decode`](Self::decode) in a loop and do as its [`Status`] says. Each call does at most one
/// block's work.
pub struct Decoder {
    limits: Limits,
    inbox: Inbox,
    /// The least length of the frame at the front of the inbox.
    needed: usize,
    /// Whether the input has ended.
    closed: bool,
    state: State,
    /// These three start anew with each segment.
    codec: DecoderState,
    method: CurrentMethod,
    tally: Tally,
    buffers: DecoderBuffers,
    idle: IdleTrim,
    /// How much of the last block has not been consumed.
    unconsumed: usize,
    ends_message: bool,
    message: CurrentMessage,
    total_out: u64,
    /// How much more content the limits allow.
    allowance: u64,
    budget: WorkBudget,
}

#[derive(Clone)]
enum State {
    Reading(ParseState),
    /// Recovering, and looking for a header or restart point.
    Searching(Gap),
    Ended,
    Failed(Error),
}

impl Decoder {
    /// A decoder with the default limits.
    pub fn new() -> Self {
        Self::with_limits(Limits::default())
    }

    /// A decoder with the given limits.
    pub fn with_limits(limits: Limits) -> Self {
        Self {
            inbox: Inbox::default(),
            needed: 0,
            closed: false,
            state: State::Reading(ParseState::Start),
            codec: DecoderState::default(),
            method: CurrentMethod::default(),
            tally: Tally::default(),
            buffers: DecoderBuffers::default(),
            idle: IdleTrim::default(),
            unconsumed: 0,
            ends_message: false,
            message: CurrentMessage::default(),
            total_out: 0,
            allowance: limits.max_output,
            budget: WorkBudget::default(),
            limits,
        }
    }

    /// Takes bytes from the front of `input` and returns how many. After [`Status::NeedsInput`], and
    /// until [`close`](Self::close), that is at least one of them.
    #[must_use = "the bytes that it did not take must be pushed again"]
    #[inline]
    pub fn push(&mut self, input: &[u8]) -> usize {
        let space = self.space();
        let count = space.len().min(input.len());
        space[..count].copy_from_slice(&input[..count]);
        self.commit(count);
        count
    }

    /// Says that no more input will come. `decode` then goes through what is left, and ends in
    /// [`Status::Ended`] or an error.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// Decodes the next frame, unless output is still waiting to be consumed.
    ///
    /// # Errors
    ///
    /// If the input is cut, damaged, foreign, from a newer version or beyond the limits. Every later
    /// call fails the same way, except after [`Error::Lost`].
    #[inline]
    pub fn decode(&mut self) -> Result<Status, Error> {
        // Only this caller can see message ends, so the adapters for bytes are not told.
        if self.unconsumed == 0 && core::mem::take(&mut self.message.follows_fragment) {
            let (offset, start) = (self.inbox.offset(), self.tally.length());
            return Err(Error::Lost { offset, start, end: Some(start), exact: true });
        }
        self.decode_after(&mut [], 0).map(|(status, _)| status)
    }

    /// The decoded content that has not been consumed yet.
    #[inline]
    pub fn output(&self) -> &[u8] {
        self.codec.window.last(self.unconsumed)
    }

    /// Drops the first `count` bytes of the output, or all of it if it is shorter.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        let count = count.min(self.unconsumed);
        self.unconsumed -= count;
        self.total_out += count as u64;
        if self.unconsumed == 0 && (count > 0 || self.ends_message) {
            self.rest();
        }
    }

    /// Gives back what long blocks took, unless more input is waiting.
    #[inline]
    fn rest(&mut self) {
        if self.inbox.unread().is_empty() && self.idle.pause() {
            self.trim();
        }
    }

    #[cold]
    fn trim(&mut self) {
        self.codec.trim();
        self.inbox.trim();
        self.buffers = DecoderBuffers::default();
    }

    /// Whether the frame that was just decoded ends a message, as marked by
    /// [`Encoder::end_message`](super::Encoder::end_message).
    ///
    /// A [recovering](Limits::recover) decoder may resume within a message. The rest of that is handed
    /// out as content, but this stays false, and an [`Error::Lost`] of no bytes follows. So drop what
    /// you have gathered at each `Lost`, and every message is whole.
    pub fn ends_message(&self) -> bool {
        self.ends_message
    }

    /// Input that was taken and not decoded. Once a [single stream](Limits::single_stream) has
    /// ended, these are the bytes after its trailer.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        self.inbox.unread()
    }

    /// The bytes of input decoded, which leaves out the [`unread`](Self::unread) ones.
    pub fn total_in(&self) -> u64 {
        self.inbox.offset()
    }

    /// The bytes of content consumed.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// Forgets all input and starts anew with the same limits. The memory is kept, so a stream like
    /// the last one allocates nothing, unless it is a link with long messages.
    pub fn reset(&mut self) {
        let limits = core::mem::take(&mut self.limits);
        self.renew(limits, 0);
    }

    /// Changes [`Limits::max_message`], also for the message under way.
    #[cfg(feature = "tokio")]
    pub(crate) fn set_max_message(&mut self, bytes: u64) {
        self.limits.max_message = Some(bytes);
    }

    /// What the last segment has left behind.
    pub(crate) fn into_prepared(self) -> PreparedDictionary {
        self.codec.into_prepared(self.method.coding())
    }

    /// Becomes a new decoder whose input begins at `offset`, with the memory of this one.
    fn renew(&mut self, limits: Limits, offset: u64) {
        let Self { mut inbox, codec, buffers, .. } = core::mem::take(self);
        inbox.jump_to(offset);
        *self = Self { inbox, codec, buffers, ..Self::with_limits(limits) };
    }

    /// Whether a trailer has been verified, and no stream has begun since.
    pub(crate) fn is_after_trailer(&self) -> bool {
        match self.state {
            State::Reading(parse_state) => parse_state.may_end(),
            State::Ended => true,
            State::Searching(_) | State::Failed(_) => false,
        }
    }

    /// Room for an adapter to read into, which saves the copy that `push` makes.
    #[inline]
    pub(crate) fn space(&mut self) -> &mut [u8] {
        let batch = match self.state {
            _ if self.closed => return &mut [],
            State::Ended | State::Failed(_) => return &mut [],
            State::Reading(ParseState::Stream(stream)) => stream.block_limit().min(1 << 17) / 4,
            State::Reading(ParseState::Start) => 0,
            _ => 1 << 15,
        };
        self.inbox.space(self.needed, batch)
    }

    /// Notes that the first `count` bytes of [`space`](Self::space) were filled.
    #[inline]
    pub(crate) fn commit(&mut self, count: usize) {
        self.inbox.commit(count);
    }

    /// As `decode`, but a block that fits `direct` and is needed as no history goes straight there
    /// and counts as consumed. Returns its length too.
    #[cfg(feature = "std")]
    pub(crate) fn decode_into(&mut self, direct: &mut [u8]) -> Result<(Status, usize), Error> {
        self.decode_after(direct, 0)
    }

    /// Decodes until `buffer` is full or the input has ended, and returns how much it holds. `feed`
    /// gives more input, or closes it. Once the buffer holds a window of content it serves as the
    /// window, so that blocks are neither copied out nor slid.
    #[cfg(feature = "std")]
    pub(crate) fn fill<E: From<Error>>(
        &mut self,
        buffer: &mut [u8],
        mut feed: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<usize, E> {
        let mut filled = 0;
        let mut run = || loop {
            let count = self.output().len().min(buffer.len() - filled);
            buffer[filled..filled + count].copy_from_slice(&self.output()[..count]);
            self.consume(count);
            filled += count;
            if filled == buffer.len() {
                return Ok(filled);
            }
            match self.decode_after(buffer, filled)? {
                (Status::Decoded, count) => filled += count,
                (Status::NeedsInput, _) => feed(self)?,
                (Status::Ended, _) => return Ok(filled),
            }
        };
        let result = run();
        self.codec.window.recall(&buffer[..filled]);
        result
    }

    /// As `decode_into`, where the first `filled` bytes of `direct` are the latest content.
    fn decode_after(&mut self, direct: &mut [u8], filled: usize) -> Result<(Status, usize), Error> {
        if self.unconsumed > 0 {
            return Ok((Status::Decoded, 0));
        }
        self.ends_message = false;
        match (filled == 0).then(|| self.read_message()).flatten() {
            Some(Ok(())) => Ok((Status::Decoded, 0)),
            Some(Err(error)) => self.fail(error).map(|status| (status, 0)),
            None => self.decode_any(direct, filled),
        }
    }

    /// The short way for the usual frame of a link: a whole open block that repeats the method
    /// `template` with `periodic`. `None` for any other, which [`read`](Self::read) takes.
    #[inline(always)]
    fn read_message(&mut self) -> Option<Result<(), Error>> {
        let State::Reading(ParseState::Stream(stream)) = &self.state else { return None };
        let Coding { spec: Spec::Template(style), coder: CoderId::Periodic } =
            self.method.coding()?
        else {
            return None;
        };
        let (Frame::Block(block), len) = Frame::parse(self.inbox.unread(), stream).ok()? else {
            return None;
        };
        let BlockHeader { method: None, payload_len: 1.., short: true, ends_message } =
            block.header
        else {
            return None;
        };
        if self.limits.recover || stream.window() == 0 {
            return None;
        }
        let content_len = match self.codec.decode_message(style, block.payload) {
            Ok(content) => self.tally.verify_block(content, &block),
            Err(cause) => Err(cause),
        };
        let content_len = match content_len {
            Ok(len) => len,
            Err(cause) => return Some(Err(Error::Damaged { offset: self.inbox.offset(), cause })),
        };
        self.codec.window.advance(content_len);
        if let Err(error) = self.admit_content(content_len) {
            return Some(Err(error));
        }
        self.allowance -= content_len as u64;
        (self.unconsumed, self.needed) = (content_len, 0);
        self.ends_message = self.message.add_block(content_len, ends_message);
        self.idle.note_block(content_len, stream);
        self.inbox.skip(len);
        Some(Ok(()))
    }

    #[inline(never)]
    fn decode_any(&mut self, direct: &mut [u8], filled: usize) -> Result<(Status, usize), Error> {
        let before = self.total_out;
        let status = match self.state {
            State::Reading(parse_state) => self.read(parse_state, direct, filled),
            State::Searching(gap) => self.search(gap),
            State::Ended => Ok(Status::Ended),
            State::Failed(ref error) => return Err(error.clone()),
        };
        let status = status.or_else(|error| self.fail(error))?;
        if self.total_out > before {
            self.rest();
        }
        Ok((status, (self.total_out - before) as usize))
    }

    fn read(
        &mut self,
        parse_state: ParseState,
        direct: &mut [u8],
        filled: usize,
    ) -> Result<Status, Error> {
        let offset = self.inbox.offset();
        let damaged = |cause| Error::Damaged { offset, cause };
        let (part, len) = match parse_state.parse(self.inbox.unread(), self.limits.zero_padding) {
            Ok(parsed) => parsed,
            Err(stop) => return self.stopped(parse_state, stop),
        };
        let next = State::Reading(part.state_after());
        match part {
            Part::Header(stream) => self.begin(stream, Summary::default())?,
            Part::Frame(Frame::Block(block), stream) => {
                let opened = self.method.open(&block, &stream).map_err(|f| f.at(offset));
                let payload = opened.inspect_err(|_| self.budget.spend(len))?;
                // The length may be the damage, so recovery believes it only once it is verified.
                if let Some(stated) = payload.len.filter(|_| !self.limits.recover) {
                    self.admit_content(stated)?;
                }
                let latest = (filled, self.tally.segment_length());
                let direct = self.codec.window.place_in(direct, latest, payload.room());
                let is_direct = direct.is_some();
                let content = self.codec.decode(payload, direct, &mut self.buffers);
                let verified = content.and_then(|content| self.tally.verify_block(content, &block));
                let content_len = verified
                    .map_err(damaged)
                    .inspect_err(|_| self.budget.spend(len + payload.room()))?;
                match is_direct {
                    true => self.codec.window.pass(content_len),
                    false => self.codec.window.advance(content_len),
                }
                self.admit_content(content_len)?;
                self.allowance -= content_len as u64;
                match is_direct {
                    true => self.total_out += content_len as u64,
                    false => self.unconsumed = content_len,
                }
                self.ends_message = self.message.add_block(content_len, block.header.ends_message);
                self.idle.note_block(content_len, &stream);
                let has_tables = payload.coding.is_some_and(|it| !it.coder.is_in_order());
                self.idle.note_tables(has_tables, &stream);
            }
            Part::Frame(Frame::Restart(before), stream) => {
                self.tally.verify(before).map_err(damaged)?;
                self.restart(&stream, before);
            }
            Part::Frame(Frame::Trailer(all), _) => {
                self.tally.verify(self.tally.mixed(all)).map_err(damaged)?;
                if self.limits.single_stream {
                    return Ok(self.enter(State::Ended, len));
                }
            }
            Part::Frame(Frame::Metadata, _) => {
                if MessageStart::parse(&self.inbox.unread()[..len]).is_some() {
                    self.message.note_start();
                }
            }
            Part::Zeros => {}
        }
        Ok(self.enter(next, len))
    }

    /// Checks that the limits have room for the block at hand, which has `len` bytes of content.
    #[inline(always)]
    fn admit_content(&self, len: usize) -> Result<(), Error> {
        let (offset, len) = (self.inbox.offset(), len as u64);
        match self.limits.max_message {
            _ if len > self.allowance => {
                Err(Error::OutputLimit { offset, limit: self.limits.max_output })
            }
            Some(limit) if self.message.len + len > limit => {
                Err(Error::MessageLimit { offset, limit })
            }
            _ => Ok(()),
        }
    }

    /// Starts decoding a stream, after its content `before`, if the limits allow it.
    fn begin(&mut self, stream: Parameters, before: Summary) -> Result<(), Error> {
        self.limits.admit(&stream, self.inbox.offset())?;
        self.restart(&stream, before);
        self.message = CurrentMessage::default();
        Ok(())
    }

    /// Begins the segment that follows the content `before`.
    fn restart(&mut self, stream: &Parameters, before: Summary) {
        (self.tally, self.method) = (Tally::after(before), CurrentMethod::default());
        let dictionary = self.limits.dictionary_of(stream).map(Dictionary::prepared);
        self.codec.restart(stream.window(), dictionary);
    }

    /// Moves past `len` bytes of input, into `state`.
    fn enter(&mut self, state: State, len: usize) -> Status {
        self.inbox.skip(len);
        self.needed = 0;
        self.state = state;
        if let State::Ended = self.state { Status::Ended } else { Status::Decoded }
    }

    fn stopped(&mut self, parse_state: ParseState, stop: Stop) -> Result<Status, Error> {
        let (offset, unread) = (self.inbox.offset(), self.inbox.unread().len());
        match stop {
            Stop::Fault(fault) => {
                // Parsing takes a few steps, except that it sums all of a metadata frame.
                let is_header = self.inbox.unread().starts_with(&MAGIC);
                if fault == Damage::HeaderChecksum.into() && !is_header {
                    self.budget.spend(unread);
                }
                Err(fault.at(offset))
            }
            Stop::Needs(len) if !self.closed => {
                self.needed = len;
                self.rest();
                Ok(Status::NeedsInput)
            }
            Stop::Needs(_) if parse_state.may_end() && unread == 0 => {
                Ok(self.enter(State::Ended, 0))
            }
            Stop::Needs(_) => Err(Error::Truncated { offset: offset + unread as u64 }),
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("limits", &self.limits)
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
