//! Walks the frames of a stream and verifies what they decode to.

use core::fmt;

use super::block_decoder::{BlockDecoder, Payload};
use super::inbox::Inbox;
use super::recovery::{Gap, find_header};
use super::tally::{Tally, verify_checksum};
use super::window::Window;
use crate::error::Fault;
use crate::format::{Block, Frame, Header, Parameters, Stop, Summary};
use crate::{Check, Damage, Error, Limits};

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
    segment: Segment,
    /// How much of the last block has not been consumed.
    unconsumed: usize,
    ends_message: bool,
    total_out: u64,
    /// How much more content the limits allow.
    allowance: u64,
}

#[derive(Clone)]
enum State {
    /// Before the first header.
    Start,
    Stream(Parameters),
    /// After a trailer.
    Between,
    /// In the zeros after the last trailer.
    Padding,
    /// Recovering, and looking for a header or restart point.
    Searching(Gap),
    Ended,
    Failed(Error),
}

/// Everything that a restart point resets.
#[derive(Default)]
struct Segment {
    tally: Tally,
    window: Window,
    blocks: BlockDecoder,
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
            state: State::Start,
            segment: Segment::default(),
            unconsumed: 0,
            ends_message: false,
            total_out: 0,
            allowance: limits.max_output,
            limits,
        }
    }

    /// Takes bytes from the front of `input` and returns how many. After [`Status::NeedsInput`], and
    /// until [`close`](Self::close), that is at least one of them.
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
    pub fn decode(&mut self) -> Result<Status, Error> {
        self.decode_into(&mut []).map(|(status, _)| status)
    }

    /// The decoded content that has not been consumed yet.
    #[inline]
    pub fn output(&self) -> &[u8] {
        self.segment.window.last(self.unconsumed)
    }

    /// Drops the first `count` bytes of the output, or all of it if it is shorter.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        let count = count.min(self.unconsumed);
        self.unconsumed -= count;
        self.total_out += count as u64;
    }

    /// Whether the frame that was just decoded ends a message, as marked by
    /// [`Encoder::end_message`](super::Encoder::end_message).
    pub fn ends_message(&self) -> bool {
        self.ends_message
    }

    /// Input that was taken and not decoded. Once a [single stream](Limits::single_stream) has
    /// ended, these are the bytes after its trailer.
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

    /// Forgets all input and starts anew with the same limits.
    pub fn reset(&mut self) {
        *self = Self::with_limits(self.limits.clone());
    }

    /// Room for an adapter to read into, which saves the copy that `push` makes.
    pub(crate) fn space(&mut self) -> &mut [u8] {
        let batch = match self.state {
            _ if self.closed => return &mut [],
            State::Ended | State::Failed(_) => return &mut [],
            State::Stream(parameters) => parameters.block_limit().min(1 << 17) / 4,
            State::Start => 0,
            _ => 1 << 15,
        };
        self.inbox.space(self.needed, batch)
    }

    /// Notes that the first `count` bytes of [`space`](Self::space) were filled.
    pub(crate) fn commit(&mut self, count: usize) {
        self.inbox.commit(count);
    }

    /// As `decode`, but a block that fits `direct` and is needed as no history goes straight there
    /// and counts as consumed. Returns its length too.
    pub(crate) fn decode_into(&mut self, direct: &mut [u8]) -> Result<(Status, usize), Error> {
        if self.unconsumed > 0 {
            return Ok((Status::Decoded, 0));
        }
        self.ends_message = false;
        let before = self.total_out;
        let status = match self.state {
            State::Stream(parameters) => self.read_frame(parameters, direct),
            State::Start | State::Between => self.read_header(),
            State::Padding => self.read_padding(),
            State::Searching(gap) => self.search(gap),
            State::Ended => Ok(Status::Ended),
            State::Failed(ref error) => return Err(error.clone()),
        };
        let status = status.or_else(|error| self.fail(error))?;
        Ok((status, (self.total_out - before) as usize))
    }

    fn read_header(&mut self) -> Result<Status, Error> {
        if let State::Between = self.state {
            match self.inbox.unread().first() {
                None if self.closed => return self.enter(State::Ended, 0),
                Some(0) if self.limits.zero_padding => return self.enter(State::Padding, 0),
                _ => {}
            }
        }
        match Header::parse(self.inbox.unread()) {
            Ok((header @ Header { restart: None, .. }, len)) => self.begin(header, len),
            Ok(_) => Err(Fault::from(Damage::MisplacedHeader).at(self.inbox.offset())),
            Err(stop) => self.stopped(stop),
        }
    }

    /// Starts decoding at a header or restart point of `len` bytes.
    fn begin(&mut self, header: Header, len: usize) -> Result<Status, Error> {
        let Header { parameters, restart } = header;
        let (offset, limit) = (self.inbox.offset(), self.limits.max_window);
        let needed = parameters.window().max(parameters.block_limit()) as u64;
        if needed > limit {
            return Err(Error::WindowLimit { offset, needed, limit });
        }
        if self.limits.recover && parameters.check == Check::End {
            return Err(Error::Unverifiable { offset });
        }
        self.segment.restart(restart.unwrap_or_default(), &parameters);
        self.enter(State::Stream(parameters), len)
    }

    fn read_frame(&mut self, parameters: Parameters, direct: &mut [u8]) -> Result<Status, Error> {
        let offset = self.inbox.offset();
        let damaged = |cause| Error::Damaged { offset, cause };
        let (frame, len) = match Frame::parse(self.inbox.unread(), &parameters) {
            Ok(parsed) => parsed,
            Err(stop) => return self.stopped(stop),
        };
        match frame {
            Frame::Block(block) => {
                let over_limit = Error::OutputLimit { offset, limit: self.limits.max_output };
                let payload =
                    self.segment.blocks.open(&block, &parameters).map_err(|f| f.at(offset))?;
                if payload.len.is_some_and(|len| len as u64 > self.allowance) {
                    return Err(over_limit);
                }
                let direct = direct.get_mut(..payload.room()).filter(|_| parameters.window() == 0);
                let is_direct = direct.is_some();
                let decoded = self.segment.decode(&block, payload, direct);
                // A failed block counts too, so that the limit bounds a recovering decoder's work.
                let cost = decoded.unwrap_or(payload.room()) as u64;
                let allowance = self.allowance.checked_sub(cost);
                self.allowance = allowance.unwrap_or(0);
                let content_len = decoded.map_err(damaged)?;
                allowance.ok_or(over_limit)?;
                match is_direct {
                    true => self.total_out += content_len as u64,
                    false => self.unconsumed = content_len,
                }
                self.ends_message = block.header.ends_message;
            }
            Frame::Restart(before) => {
                self.segment.tally.verify(before).map_err(damaged)?;
                self.segment.restart(before, &parameters);
            }
            Frame::Metadata => {}
            Frame::Trailer(all) => {
                self.segment.tally.verify(all).map_err(damaged)?;
                let next = if self.limits.single_stream { State::Ended } else { State::Between };
                return self.enter(next, len);
            }
        }
        self.enter(State::Stream(parameters), len)
    }

    fn read_padding(&mut self) -> Result<Status, Error> {
        let zeros = self.inbox.unread().iter().take_while(|&&byte| byte == 0).count();
        self.inbox.skip(zeros);
        match self.inbox.unread().first() {
            Some(&byte) => Err(Error::NotHuffpipe { offset: self.inbox.offset(), byte }),
            None if self.closed => self.enter(State::Ended, 0),
            None => Ok(Status::NeedsInput),
        }
    }

    /// Skips to the next header or restart point, and reports what was lost before it.
    fn search(&mut self, gap: Gap) -> Result<Status, Error> {
        let (at, header, len) = match find_header(self.inbox.unread()) {
            Ok(found) => found,
            Err(_) if self.closed => {
                self.enter(State::Ended, self.inbox.unread().len())?;
                return Err(gap.lost(None));
            }
            Err(useless) => {
                self.inbox.skip(useless);
                return Ok(Status::NeedsInput);
            }
        };
        self.inbox.skip(at);
        match header.restart {
            Some(before) if before.length >= gap.delivered => {
                self.begin(header, len)?;
                Err(gap.lost(Some(before.length)))
            }
            // A new stream, or a step back, which only a later stream explains. The header stays
            // unread, so that whatever that stream lacks is reported next.
            _ => {
                let over = self.limits.single_stream && gap.inside_stream;
                self.enter(if over { State::Ended } else { State::Start }, 0)?;
                Err(gap.lost(None))
            }
        }
    }

    /// Moves past `len` bytes of input, into `state`.
    fn enter(&mut self, state: State, len: usize) -> Result<Status, Error> {
        self.inbox.skip(len);
        self.needed = 0;
        self.state = state;
        Ok(if let State::Ended = self.state { Status::Ended } else { Status::Decoded })
    }

    fn stopped(&mut self, stop: Stop) -> Result<Status, Error> {
        let offset = self.inbox.offset();
        match stop {
            Stop::Fault(fault) => Err(fault.at(offset)),
            Stop::Needs(_) if self.closed => {
                Err(Error::Truncated { offset: offset + self.inbox.unread().len() as u64 })
            }
            Stop::Needs(len) => {
                self.needed = len;
                Ok(Status::NeedsInput)
            }
        }
    }

    /// Makes `error` final, or starts the search for a way on. That search begins at the faulty
    /// frame's first byte, because a damaged length may have swallowed the next restart point.
    fn fail(&mut self, error: Error) -> Result<Status, Error> {
        match error {
            Error::Lost { .. } => Err(error),
            Error::Truncated { offset }
            | Error::NotHuffpipe { offset, .. }
            | Error::Unsupported { offset, .. }
            | Error::Damaged { offset, .. }
                if self.limits.recover =>
            {
                let inside_stream = matches!(self.state, State::Stream(_));
                let delivered = if inside_stream { self.segment.tally.length() } else { 0 };
                self.enter(State::Searching(Gap { offset, delivered, inside_stream }), 0)
            }
            _ => {
                self.state = State::Failed(error.clone());
                Err(error)
            }
        }
    }
}

impl Segment {
    fn restart(&mut self, before: Summary, parameters: &Parameters) {
        self.tally = Tally::after(before);
        self.window.restart(parameters.window());
        self.blocks.restart();
    }

    /// Decodes and verifies a block, into `direct` or else the window, and returns its length.
    fn decode(
        &mut self,
        block: &Block<'_>,
        payload: Payload<'_>,
        direct: Option<&mut [u8]>,
    ) -> Result<usize, Damage> {
        let (start, is_direct) = (self.window.history(), direct.is_some());
        let data = direct.unwrap_or_else(|| self.window.open(0, payload.room()));
        let len = self.blocks.decode(payload, data, start)?;
        let mut tally = self.tally.clone();
        let computed = tally.add_block(&data[start..start + len], block.header.ends_message);
        block.check.map_or(Ok(()), |stored| verify_checksum(stored, computed))?;
        self.tally = tally;
        self.window.advance(if is_direct { 0 } else { len });
        Ok(len)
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
