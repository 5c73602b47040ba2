//! Walks the frames of compressed input, and dispatches them to the threads.
//!
//! A task ends with a header or restart point, and the next begins just after it. The first thread
//! thus verifies all that the second is told, and its errors come first. No fault is judged here:
//! what cannot be walked goes to the thread whose task it is, which fails as any decoder would.

use core::task::Poll;
use std::vec::Vec;

use super::buffers::{CAPACITY, CHUNK, Outbox};
use super::pool::{self, Cancelled, Pool, Until, Worker};
use crate::format::{Frame, Stop, Summary};
use crate::io::shared::{Failure, Filter, PollWrite, Step};
use crate::raw;
use crate::stream::{ParseState, Part, Resumption, Status};
use crate::{Error, Limits};

/// A segment of the default spacing.
const TASK_CHUNKS: usize = (8 << 20) / CHUNK;
/// Less content than this is not worth waking another thread for.
const MIN_TASK: u64 = 32 << 10;

pub(super) struct FrameDispatcher {
    pub(super) pool: Pool<Decompressor>,
    limits: Limits,
    /// Input that was taken and not dispatched: `whole` bytes of whole frames, and the start of the next.
    chunk: Vec<u8>,
    whole: usize,
    /// The least length of that next frame, and where it stands.
    needed: usize,
    state: ParseState,
    offset: u64,
    /// The content of the streams that have ended, as their trailers give it.
    earlier_streams: u64,
    /// How much content came before the current task.
    task_start: u64,
    /// How the current task begins, until its thread has been told.
    opening: Option<Opening>,
    /// Whether the last job has been given.
    is_closed: bool,
    failure: Option<Error>,
    pub(super) total_in: u64,
    pub(super) outbox: Outbox,
}

impl FrameDispatcher {
    /// `None` where threads cannot help. After a gap, only decoding can tell where the frames are, and
    /// a message may be longer than what any one thread sees of it.
    pub(super) fn new(limits: &Limits, threads: usize) -> Option<Self> {
        let size =
            pool::size(threads).filter(|_| !limits.recover && limits.max_message.is_none())?;
        Some(Self::with_pool(Pool::new(size, TASK_CHUNKS), limits))
    }

    /// As new, but with the threads and buffers of this one.
    pub(super) fn renewed(mut self) -> Self {
        self.pool.cancel();
        self.pool.buffers.give(self.chunk);
        Self::with_pool(self.pool, &self.limits)
    }

    fn with_pool(pool: Pool<Decompressor>, limits: &Limits) -> Self {
        Self {
            pool,
            limits: limits.clone(),
            chunk: Vec::new(),
            whole: 0,
            needed: 1,
            state: ParseState::Start,
            offset: 0,
            earlier_streams: 0,
            task_start: 0,
            opening: Some(Opening { limits: limits.clone(), point: None }),
            is_closed: false,
            failure: None,
            total_in: 0,
            outbox: Outbox::default(),
        }
    }

    /// Looks at the frame in hand, and says whether and how the chunk must now be dispatched.
    fn walk(&mut self) -> Option<AfterFrames> {
        let frame = &self.chunk[self.whole..];
        let (part, len) = match self.state.parse(frame, self.limits.zero_padding) {
            Ok(parsed) => parsed,
            Err(Stop::Fault(_)) => return Some(AfterFrames::Close),
            Err(Stop::Needs(needed)) => {
                self.needed = needed;
                return (self.whole > 0 && self.whole + needed > CAPACITY)
                    .then_some(AfterFrames::Wait);
            }
        };
        (self.whole, self.needed) = (self.whole + len, 1);
        (self.state, self.offset) = (part.state_after(), self.offset + len as u64);
        let entry = match part {
            Part::Header(stream) if self.limits.admit(&stream, self.offset).is_err() => {
                return Some(AfterFrames::Close);
            }
            Part::Header(stream) => Some((stream, Summary::default())),
            Part::Frame(Frame::Restart(before), stream) => Some((stream, before)),
            Part::Frame(Frame::Trailer(_), _) if self.limits.single_stream => {
                return Some(AfterFrames::Close);
            }
            Part::Frame(Frame::Trailer(all), _) => {
                self.earlier_streams = self.earlier_streams.saturating_add(all.length);
                None
            }
            _ => None,
        };
        if let Some((stream, before)) = entry {
            let content = self.earlier_streams.saturating_add(before.length);
            if content.saturating_sub(self.task_start) >= MIN_TASK {
                self.task_start = content;
                return Some(AfterFrames::Pass(Resumption {
                    offset: self.offset,
                    content,
                    stream,
                    before,
                }));
            }
        }
        (self.whole >= CHUNK).then_some(AfterFrames::Wait)
    }

    fn dispatch(&mut self, then: AfterFrames) {
        let mut chunk = core::mem::take(&mut self.chunk);
        self.is_closed = matches!(then, AfterFrames::Close);
        if !self.is_closed {
            self.pool.buffers.append(&mut self.chunk, &chunk[self.whole..]);
            chunk.truncate(self.whole);
        }
        self.whole = 0;
        let job = DecodeJob { opening: self.opening.take(), closes: self.is_closed };
        if let AfterFrames::Pass(point) = then {
            self.opening = Some(Opening { limits: self.limits.clone(), point: Some(point) });
        }
        self.pool.submit(job, chunk, self.opening.is_some());
    }

    /// Writes the output that is ready, and waits for more `until` that is no longer needed.
    fn deliver(&mut self, sink: &mut impl PollWrite, until: Until) -> Result<(), Failure> {
        loop {
            self.outbox.write_to(sink, &self.pool.buffers)?;
            self.failure.clone().map_or(Ok(()), Err)?;
            let Some(report) = self.pool.report(until)? else { return Ok(()) };
            self.outbox.push(report.output);
            if let Some(outcome) = report.outcome {
                (self.total_in, self.failure) = outcome;
            }
        }
    }
}

impl Filter for FrameDispatcher {
    /// Takes input until it runs out or a job has been given.
    fn poll_take(&mut self, sink: &mut impl PollWrite, input: &[u8]) -> Step<usize> {
        if self.is_closed {
            self.deliver(sink, Until::Idle)?;
            return Poll::Ready(Err(Error::Finished.into()));
        }
        self.deliver(sink, Until::Room)?;
        let mut rest = input;
        while !rest.is_empty() {
            let missing = self.whole + self.needed - self.chunk.len();
            let piece;
            (piece, rest) = rest.split_at(missing.min(rest.len()));
            self.pool.buffers.append(&mut self.chunk, piece);
            if let Some(then) = (piece.len() == missing).then(|| self.walk()).flatten() {
                self.dispatch(then);
                break;
            }
        }
        Poll::Ready(Ok(input.len() - rest.len()))
    }

    fn poll_drain(&mut self, sink: &mut impl PollWrite) -> Step {
        if self.whole > 0 {
            self.deliver(sink, Until::Room)?;
            self.dispatch(AfterFrames::Wait);
        }
        Poll::Ready(self.deliver(sink, Until::Idle))
    }

    fn poll_close(&mut self, sink: &mut impl PollWrite) -> Step {
        if !self.is_closed {
            self.deliver(sink, Until::Room)?;
            self.dispatch(AfterFrames::Close);
        }
        Poll::Ready(Ok(()))
    }
}

/// What follows a chunk.
#[derive(Clone, Copy)]
enum AfterFrames {
    Wait,
    /// The next thread's task.
    Pass(Resumption),
    Close,
}

struct Opening {
    limits: Limits,
    /// `None` at the start of the input.
    point: Option<Resumption>,
}

pub(super) struct DecodeJob {
    opening: Option<Opening>,
    closes: bool,
}

#[derive(Default)]
pub(super) struct Decompressor(raw::Decoder);

impl Worker for Decompressor {
    type Job = DecodeJob;
    /// How far the input is decoded, and the fault that stands there.
    type Outcome = (u64, Option<Error>);

    fn work(
        &mut self,
        DecodeJob { opening, closes }: DecodeJob,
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
