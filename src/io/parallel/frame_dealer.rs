//! Walks the frames of compressed input, and deals them to the threads.
//!
//! A turn ends with a header or restart point, and the next begins just after it. The first thread
//! thus verifies all that the second is told, and its errors come first. No fault is judged here:
//! what cannot be walked goes to the thread whose turn it is, which fails as any decoder would.

use std::io::Write;
use std::vec::Vec;

use super::buffers::{CAPACITY, CHUNK, Outbox};
use super::pool::{self, Cancelled, Pool, Until, Worker};
use crate::format::{Frame, Stop, Summary};
use crate::io::shared::Failure;
use crate::raw;
use crate::stream::{ParseState, Part, Resumption, Status};
use crate::{Error, Limits};

/// A segment of the default spacing.
const TURN_CHUNKS: usize = (8 << 20) / CHUNK;
/// Less content than this is not worth waking another thread for.
const MIN_TURN: u64 = 32 << 10;

pub(super) struct FrameDealer {
    pool: Pool<Decompressor>,
    limits: Limits,
    /// Input that was taken and not dealt: `whole` bytes of whole frames, and the start of the next.
    chunk: Vec<u8>,
    whole: usize,
    /// The least length of that next frame, and where it stands.
    needed: usize,
    place: ParseState,
    offset: u64,
    /// The content of the streams that have ended, as their trailers give it.
    earlier_streams: u64,
    /// How much content came before the current turn.
    turn_start: u64,
    /// How the current turn begins, until its thread has been told.
    opening: Option<Opening>,
    /// Whether the last job has been given.
    is_closed: bool,
    failure: Option<Error>,
    pub(super) total_in: u64,
    pub(super) outbox: Outbox,
}

impl FrameDealer {
    /// `None` where threads cannot help. After a gap, only decoding can tell where the frames are.
    pub(super) fn new(limits: &Limits, threads: usize) -> Option<Self> {
        let size = pool::size(threads).filter(|_| !limits.recover)?;
        Some(Self::with_pool(Pool::new(size, TURN_CHUNKS), limits))
    }

    /// As new, but with the threads and buffers of this one.
    pub(super) fn renewed(mut self) -> Self {
        self.pool.cancel();
        self.pool.spares.give(self.chunk);
        Self::with_pool(self.pool, &self.limits)
    }

    fn with_pool(pool: Pool<Decompressor>, limits: &Limits) -> Self {
        Self {
            pool,
            limits: limits.clone(),
            chunk: Vec::new(),
            whole: 0,
            needed: 1,
            place: ParseState::Start,
            offset: 0,
            earlier_streams: 0,
            turn_start: 0,
            opening: Some(Opening { limits: limits.clone(), point: None }),
            is_closed: false,
            failure: None,
            total_in: 0,
            outbox: Outbox::default(),
        }
    }

    /// Whether there is a thread to deal to. No other call may be made unless there is.
    pub(super) fn start(&mut self) -> bool {
        self.pool.start()
    }

    /// Takes input until it runs out or a job has been given.
    pub(super) fn write(
        &mut self,
        writer: &mut impl Write,
        input: &[u8],
    ) -> Result<usize, Failure> {
        if self.is_closed {
            self.deliver(writer, Until::Idle)?;
            return Err(Error::Finished.into());
        }
        self.deliver(writer, Until::Room)?;
        let mut rest = input;
        while !rest.is_empty() {
            let missing = self.whole + self.needed - self.chunk.len();
            let piece;
            (piece, rest) = rest.split_at(missing.min(rest.len()));
            self.pool.spares.append(&mut self.chunk, piece);
            if let Some(then) = (piece.len() == missing).then(|| self.walk()).flatten() {
                self.deal(then);
                break;
            }
        }
        Ok(input.len() - rest.len())
    }

    pub(super) fn flush(&mut self, writer: &mut impl Write) -> Result<(), Failure> {
        if self.whole > 0 {
            self.deliver(writer, Until::Room)?;
            self.deal(Then::Wait);
        }
        self.deliver(writer, Until::Idle)
    }

    /// Ends the input, so that the next flush says whether it was whole.
    pub(super) fn close(&mut self, writer: &mut impl Write) -> Result<(), Failure> {
        if !self.is_closed {
            self.deliver(writer, Until::Room)?;
            self.deal(Then::Close);
        }
        Ok(())
    }

    /// Looks at the frame in hand, and says whether and how the chunk must now be dealt.
    fn walk(&mut self) -> Option<Then> {
        let frame = &self.chunk[self.whole..];
        let (part, len) = match self.place.parse(frame, self.limits.zero_padding) {
            Ok(parsed) => parsed,
            Err(Stop::Fault(_)) => return Some(Then::Close),
            Err(Stop::Needs(needed)) => {
                self.needed = needed;
                return (self.whole > 0 && self.whole + needed > CAPACITY).then_some(Then::Wait);
            }
        };
        (self.whole, self.needed) = (self.whole + len, 1);
        (self.place, self.offset) = (part.state_after(), self.offset + len as u64);
        let entry = match part {
            Part::Header(stream) if self.limits.admit(&stream, self.offset).is_err() => {
                return Some(Then::Close);
            }
            Part::Header(stream) => Some((stream, Summary::default())),
            Part::Frame(Frame::Restart(before), stream) => Some((stream, before)),
            Part::Frame(Frame::Trailer(_), _) if self.limits.single_stream => {
                return Some(Then::Close);
            }
            Part::Frame(Frame::Trailer(all), _) => {
                self.earlier_streams = self.earlier_streams.saturating_add(all.length);
                None
            }
            _ => None,
        };
        if let Some((stream, before)) = entry {
            let content = self.earlier_streams.saturating_add(before.length);
            if content.saturating_sub(self.turn_start) >= MIN_TURN {
                self.turn_start = content;
                return Some(Then::Pass(Resumption {
                    offset: self.offset,
                    content,
                    stream,
                    before,
                }));
            }
        }
        (self.whole >= CHUNK).then_some(Then::Wait)
    }

    fn deal(&mut self, then: Then) {
        let mut chunk = core::mem::take(&mut self.chunk);
        self.is_closed = matches!(then, Then::Close);
        if !self.is_closed {
            self.pool.spares.append(&mut self.chunk, &chunk[self.whole..]);
            chunk.truncate(self.whole);
        }
        self.whole = 0;
        let job = Job { opening: self.opening.take(), closes: self.is_closed };
        if let Then::Pass(point) = then {
            self.opening = Some(Opening { limits: self.limits.clone(), point: Some(point) });
        }
        self.pool.submit(job, chunk, self.opening.is_some());
    }

    /// Writes the output that is ready, and waits for more `until` that is no longer needed.
    fn deliver(&mut self, writer: &mut impl Write, until: Until) -> Result<(), Failure> {
        loop {
            self.outbox.write_to(writer, &self.pool.spares)?;
            self.failure.clone().map_or(Ok(()), Err)?;
            let Some(report) = self.pool.report(until)? else { return Ok(()) };
            self.outbox.push(report.output);
            if let Some(outcome) = report.outcome {
                (self.total_in, self.failure) = outcome;
            }
        }
    }
}

/// What follows a chunk.
#[derive(Clone, Copy)]
enum Then {
    Wait,
    /// The next thread's turn.
    Pass(Resumption),
    Close,
}

struct Opening {
    limits: Limits,
    /// `None` at the start of the input.
    point: Option<Resumption>,
}

struct Job {
    opening: Option<Opening>,
    closes: bool,
}

#[derive(Default)]
struct Decompressor(raw::Decoder);

impl Worker for Decompressor {
    type Job = Job;
    /// How far the input is decoded, and the fault that stands there.
    type Outcome = (u64, Option<Error>);

    fn work(
        &mut self,
        Job { opening, closes }: Job,
        mut input: &[u8],
        mut emit: impl FnMut(&[u8]) -> Result<(), Cancelled>,
    ) -> Result<Self::Outcome, Cancelled> {
        let decoder = &mut self.0;
        match opening {
            Some(Opening { limits, point: None }) => *decoder = raw::Decoder::with_limits(limits),
            Some(Opening { limits, point: Some(point) }) => decoder.resume(limits, point),
            None => {}
        }
        loop {
            match decoder.decode() {
                Ok(Status::Decoded) => {
                    emit(decoder.output())?;
                    decoder.consume(usize::MAX);
                }
                Ok(Status::NeedsInput) if !input.is_empty() => {
                    input = &input[decoder.push(input)..]
                }
                Ok(Status::NeedsInput) if closes => decoder.close(),
                result => return Ok((decoder.total_in(), result.err())),
            }
        }
    }
}
