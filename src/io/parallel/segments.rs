//! Dispatches content to the threads segment by segment, and frames the blocks that come back.

use core::task::Poll;
use std::vec::Vec;

use super::buffers::{CHUNK, Outbox};
use super::pool::{self, Cancelled, Pool, Until, Worker};
use crate::format::Summary;
use crate::io::shared::{Failure, Filter, PollWrite, Step};
use crate::raw;
use crate::stream::{Framer, SegmentStart, Spacing, join};
use crate::{Error, Options};

/// Threads can only overlap if whole segments are held, so longer ones are left to one thread.
const MAX_SPACING: u64 = 64 << 20;

pub(super) struct SegmentDispatcher {
    pub(super) pool: Pool<Compressor>,
    spacing: Spacing,
    /// Has been advanced over all content that was dispatched.
    start: SegmentStart,
    /// How much of the current segment was dispatched.
    dispatched: u64,
    /// Content that was taken and not dispatched.
    chunk: Vec<u8>,
    /// Whether a thread may hold content that is in no block yet.
    is_pending: bool,
    pub(super) total_in: u64,
    /// Writes all that is no block.
    framer: Framer,
    pub(super) outbox: Outbox,
    stage: Stage,
}

#[derive(PartialEq, Eq)]
enum Stage {
    Open,
    /// All content is dispatched, and the trailer waits for the last of it.
    Ending,
    Ended,
    Failed(Error),
}

impl SegmentDispatcher {
    /// `None` where threads cannot help.
    pub(super) fn new(options: &Options, threads: usize) -> Option<Self> {
        let spacing = options.restart.filter(|&spacing| spacing <= MAX_SPACING)?;
        let start = SegmentStart::new(options.clone()).ok()?;
        let pool = Pool::new(pool::size(threads)?, (spacing as usize).div_ceil(CHUNK));
        Some(Self::with_pool(pool, Spacing::new(options), start))
    }

    /// As new for the same `options`, but with the threads and buffers of this one.
    pub(super) fn renewed(mut self, options: &Options) -> Option<Self> {
        self.pool.cancel();
        self.pool.buffers.give(self.chunk);
        let start = SegmentStart::new(options.clone()).ok()?;
        Some(Self::with_pool(self.pool, Spacing::new(options), start))
    }

    fn with_pool(pool: Pool<Compressor>, spacing: Spacing, start: SegmentStart) -> Self {
        Self {
            pool,
            spacing,
            framer: Framer::new(start.parameters(), start.wants_index()),
            start,
            dispatched: 0,
            chunk: Vec::new(),
            is_pending: false,
            total_in: 0,
            outbox: Outbox::default(),
            stage: Stage::Open,
        }
    }

    fn dispatch(&mut self, then: AfterContent) {
        let chunk = core::mem::take(&mut self.chunk);
        let start = (self.dispatched == 0).then(|| self.start.clone());
        let ends_task = matches!(then, AfterContent::EndSegment | AfterContent::EndStream);
        self.start.advance(&chunk);
        self.dispatched = if ends_task { 0 } else { self.dispatched + chunk.len() as u64 };
        if ends_task {
            self.spacing.begin_segment();
        }
        self.is_pending = then == AfterContent::Wait;
        self.pool.submit(EncodeJob { start, then }, chunk, ends_task);
    }

    /// Writes the output that is ready, and waits for more `until` that is no longer needed.
    fn deliver(&mut self, sink: &mut impl PollWrite, until: Until) -> Result<(), Failure> {
        loop {
            self.outbox.write_to(sink, &self.pool.buffers)?;
            if let Stage::Failed(error) = &self.stage {
                return Err(error.clone().into());
            }
            let Some(report) = self.pool.report(until)? else { return Ok(()) };
            if !report.output.is_empty() {
                self.framer.before_block();
                self.outbox.push(core::mem::take(&mut self.framer.output));
            }
            self.framer.count(report.output.len());
            self.outbox.push(report.output);
            match report.outcome {
                Some(Ok(Some(segment))) => {
                    self.framer.restart(join(self.framer.tally.before(), segment));
                }
                Some(Err(error)) => self.stage = Stage::Failed(error),
                Some(Ok(None)) | None => {}
            }
        }
    }
}

impl Filter for SegmentDispatcher {
    fn poll_take(&mut self, sink: &mut impl PollWrite, input: &[u8]) -> Step<usize> {
        // While a chunk fills, nothing changes that needs looking at.
        if self.chunk.is_empty() || self.stage != Stage::Open {
            self.deliver(sink, Until::Room)?;
        }
        if self.stage != Stage::Open {
            return Poll::Ready(Err(Error::Finished.into()));
        }
        let left = self.spacing.left(self.dispatched);
        let full = left.min(CHUNK as u64) as usize;
        let count = input.len().min(full - self.chunk.len());
        self.pool.buffers.append(&mut self.chunk, &input[..count]);
        self.total_in += count as u64;
        if self.chunk.len() == full {
            self.dispatch(if full as u64 == left {
                AfterContent::EndSegment
            } else {
                AfterContent::Wait
            });
        }
        Poll::Ready(Ok(count))
    }

    fn poll_drain(&mut self, sink: &mut impl PollWrite) -> Step {
        if self.is_pending || !self.chunk.is_empty() {
            self.deliver(sink, Until::Room)?;
            let len = self.dispatched + self.chunk.len() as u64;
            self.spacing.note_flush(len);
            self.dispatch(if self.spacing.left(len) == 0 {
                AfterContent::EndSegment
            } else {
                AfterContent::Flush
            });
        }
        self.deliver(sink, Until::Idle)?;
        if self.stage == Stage::Ending {
            self.framer.trailer();
            self.outbox.push(core::mem::take(&mut self.framer.output));
            self.stage = Stage::Ended;
            self.deliver(sink, Until::Idle)?;
        }
        Poll::Ready(Ok(()))
    }

    fn poll_close(&mut self, sink: &mut impl PollWrite) -> Step {
        if self.stage == Stage::Open {
            self.deliver(sink, Until::Room)?;
            // Even a segment without content must judge the end: a header may be left open.
            if self.total_in > 0 {
                self.dispatch(AfterContent::EndStream);
            }
            self.stage = Stage::Ending;
        }
        Poll::Ready(Ok(()))
    }
}

pub(super) struct EncodeJob {
    /// Comes with a segment's first chunk.
    start: Option<SegmentStart>,
    then: AfterContent,
}

/// What follows a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AfterContent {
    Wait,
    Flush,
    EndSegment,
    EndStream,
}

#[derive(Default)]
pub(super) struct Compressor(raw::Encoder);

impl Worker for Compressor {
    type Job = EncodeJob;
    /// The content of the segment, if that has ended.
    type Outcome = Result<Option<Summary>, Error>;

    fn work(
        &mut self,
        EncodeJob { start, then }: EncodeJob,
        mut input: &[u8],
        mut emit: impl FnMut(&[u8]) -> Result<(), Cancelled>,
    ) -> Result<Self::Outcome, Cancelled> {
        let encoder = &mut self.0;
        if let Some(start) = start {
            *encoder = raw::Encoder::for_segment(&start);
        }
        let mut pass_on = |encoder: &mut raw::Encoder| {
            emit(encoder.output()).inspect(|()| encoder.consume(usize::MAX))
        };
        while !input.is_empty() {
            let pushed = encoder.push(input);
            pass_on(encoder)?;
            match pushed {
                Ok(count) => input = &input[count..],
                Err(error) => return Ok(Err(error)),
            }
        }
        let outcome = match then {
            AfterContent::Wait => Ok(None),
            AfterContent::Flush => encoder.flush().map(|()| None),
            AfterContent::EndSegment => encoder.end_segment(false).map(Some),
            AfterContent::EndStream => encoder.end_segment(true).map(Some),
        };
        pass_on(encoder)?;
        Ok(outcome)
    }
}
