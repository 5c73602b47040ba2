//! Follows the frames of one segment to its exit, and reads only their first bytes.
//!
//! A damaged size sends a walk astray. It may then hop over the seam between two streams and fall in
//! with the frames of the second, whose positions it would take for the first's. So an exit is
//! believed only if the blocks add up to it, or if no header lies before it.

use std::io::{self, Read, Seek};

use super::gap;
use super::input::{PEEK_LEN, SeekInput};
use crate::Limits;
use crate::format::{Block, Frame, Header, MAGIC, Stop, Summary};
use crate::stream::{CurrentMethod, ParseState, Part, Resumption};

/// After a block as short as this, reading on costs less than seeking.
const SHORT_BLOCK: usize = 2 * PEEK_LEN;
/// Reads double up to this size while blocks are short.
const MAX_BATCH: usize = 16 << 10;

/// What is known of a header or restart point without reading it.
#[derive(Clone, Copy, Debug)]
pub(super) struct KnownPoint {
    /// The content of the streams before its own.
    pub(super) base: u64,
    /// All content before it.
    pub(super) content: u64,
    /// The content of a segment, if its stream has an index.
    pub(super) spacing: Option<u64>,
}

/// How a segment ends.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// With the restart point at this offset, or with a gap that leads to it.
    Restart(u64, KnownPoint),
    Trailer(Trailer),
    /// Only decoding can tell.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Trailer {
    /// The offset after it.
    pub(super) end: u64,
    /// All content before it, as it says.
    pub(super) content: u64,
    /// Whether the blocks add up to that.
    pub(super) is_exact: bool,
    pub(super) is_last: bool,
}

pub(super) struct Walk {
    pub(super) known: KnownPoint,
    /// Where the segment's frames begin.
    pub(super) point: Resumption,
    /// `None` until it is reached.
    pub(super) exit: Option<Exit>,
    /// Where the next frame is.
    pub(super) offset: u64,
    pub(super) frames: u64,
    /// The least content in the blocks so far, and whether each has stated its length.
    pub(super) least: u64,
    is_counted: bool,
    method: CurrentMethod,
    batch: usize,
}

/// What ends the walk.
enum LastFrame {
    Restart(Summary),
    /// With the offset after it.
    Trailer(Summary, u64),
    Fault,
}

impl Walk {
    /// `None` unless the header or restart point at `offset` is as `known` says.
    pub(super) fn start(
        source: &mut SeekInput<impl Read + Seek>,
        offset: u64,
        known: KnownPoint,
    ) -> io::Result<Option<Self>> {
        let Ok((header, len)) = Header::parse(source.peek(offset, PEEK_LEN, 0)?) else {
            return Ok(None);
        };
        let (offset, before) = (offset + len as u64, header.restart.unwrap_or_default());
        let point =
            Resumption { offset, content: known.content, stream: header.parameters, before };
        Ok((before.length == known.content - known.base).then(|| Self {
            known,
            point,
            exit: None,
            offset,
            frames: 0,
            least: 0,
            is_counted: true,
            method: CurrentMethod::default(),
            batch: PEEK_LEN,
        }))
    }

    /// The exit, or `None` if the content at `target` is found to come before it.
    pub(super) fn towards(
        &mut self,
        source: &mut SeekInput<impl Read + Seek>,
        target: u64,
        limits: &Limits,
    ) -> io::Result<Option<Exit>> {
        let distance = target - self.known.content;
        if self.known.spacing.is_some_and(|spacing| distance < spacing) {
            return Ok(None);
        }
        // One block further, since a damaged one may overstate its length.
        let enough = distance.saturating_add(self.point.stream.block_limit() as u64);
        self.go_while(source, limits, |walk| walk.least <= enough)
    }

    /// The exit, or `None` if `is_wanted` stops the walk before it.
    pub(super) fn go_while(
        &mut self,
        source: &mut SeekInput<impl Read + Seek>,
        limits: &Limits,
        is_wanted: impl Fn(&Self) -> bool,
    ) -> io::Result<Option<Exit>> {
        while self.exit.is_none() && is_wanted(self) {
            if let Some(last) = self.step(source)? {
                self.exit = Some(self.judge(source, last, limits)?);
            }
        }
        Ok(self.exit)
    }

    /// What is known of a restart point in the same stream, unless it lies backwards or out of range.
    pub(super) fn point_after(&self, before: Summary) -> Option<KnownPoint> {
        let content = self.known.base.checked_add(before.length)?;
        (content >= self.known.content).then_some(KnownPoint { content, ..self.known })
    }

    /// Passes one frame, unless it is the last.
    fn step(&mut self, source: &mut SeekInput<impl Read + Seek>) -> io::Result<Option<LastFrame>> {
        let (stream, mut needed) = (self.point.stream, PEEK_LEN);
        let (block, len) = loop {
            let input = source.peek(self.offset, needed, self.batch)?;
            match Frame::parse(input, &stream) {
                _ if is_restart_with_wrong_tag(input) => return Ok(Some(LastFrame::Fault)),
                Ok((Frame::Block(block), len)) => break (Some(block), len),
                Ok((Frame::Metadata, len)) => break (None, len),
                Ok((Frame::Restart(before), _)) => return Ok(Some(LastFrame::Restart(before))),
                Ok((Frame::Trailer(all), len)) => {
                    return Ok(Some(LastFrame::Trailer(all, self.offset + len as u64)));
                }
                Err(Stop::Needs(len)) if input.len() >= needed => {
                    match Block::parse_start(input, &stream) {
                        Some(block) => break (Some(block), len),
                        None => needed = len + PEEK_LEN,
                    }
                }
                Err(_) => return Ok(Some(LastFrame::Fault)),
            }
        };
        if let Some(block) = block {
            self.count(&block);
            self.batch = if len <= SHORT_BLOCK { MAX_BATCH.min(2 * self.batch) } else { PEEK_LEN };
        }
        (self.offset, self.frames) = (self.offset + len as u64, self.frames + 1);
        Ok(None)
    }

    /// Counts a block of which the payload's start is at hand.
    fn count(&mut self, block: &Block<'_>) {
        let len = match self.method.open(block, &self.point.stream) {
            Ok(payload) if payload.coding.is_none() => Some(block.header.payload_len),
            opened => opened.ok().and_then(|payload| payload.len),
        };
        self.least += len.unwrap_or(1) as u64;
        self.is_counted &= len.is_some();
    }

    fn adds_up_to(&self, stated: Summary) -> bool {
        self.is_counted && stated.length.checked_sub(self.point.before.length) == Some(self.least)
    }

    fn judge(
        &self,
        source: &mut SeekInput<impl Read + Seek>,
        last: LastFrame,
        limits: &Limits,
    ) -> io::Result<Exit> {
        let (exit, is_certain) = match last {
            LastFrame::Restart(before) => {
                // An index shows that there is no seam to hop over.
                let len = before.length.checked_sub(self.point.before.length);
                let is_indexed = len.is_some() && self.known.spacing == len;
                let exit = self.point_after(before).map(|known| Exit::Restart(self.offset, known));
                (exit, is_indexed || self.adds_up_to(before))
            }
            LastFrame::Trailer(all, end) => {
                let (is_exact, next) = (self.adds_up_to(all), after_trailer(source, end, limits)?);
                let is_last = next == AfterTrailer::Nothing;
                let known =
                    self.point_after(all).filter(|_| is_exact || next != AfterTrailer::Junk);
                let trailer =
                    known.map(|it| Trailer { end, content: it.content, is_exact, is_last });
                (trailer.map(Exit::Trailer), is_exact)
            }
            LastFrame::Fault => (None, false),
        };
        if let Some(exit) = exit.filter(|_| is_certain) {
            return Ok(exit);
        }
        let next = gap::next_header(source, self.point.offset..u64::MAX)?;
        match (exit, next) {
            (Some(exit), _) if next.is_none_or(|(at, _)| at >= self.offset) => Ok(exit),
            (_, Some((at, header))) => gap::cross(source, self, at, header, limits),
            (_, None) => Ok(Exit::Unknown),
        }
    }
}

/// Such a one would pass for a block, and the walk would not know where its segment ended.
fn is_restart_with_wrong_tag(input: &[u8]) -> bool {
    let Some((&tag, rest)) = input[..input.len().min(PEEK_LEN)].split_first() else { return false };
    tag != MAGIC[0]
        && rest.starts_with(&MAGIC[1..])
        && Header::parse(&[&MAGIC[..1], rest].concat()).is_ok()
}

/// What follows a trailer.
#[derive(PartialEq, Eq)]
enum AfterTrailer {
    Stream,
    /// Or nothing that the limits let a decoder look at.
    Nothing,
    Junk,
}

fn after_trailer(
    source: &mut SeekInput<impl Read + Seek>,
    mut offset: u64,
    limits: &Limits,
) -> io::Result<AfterTrailer> {
    let (mut state, mut batch) = (ParseState::Between, PEEK_LEN);
    loop {
        let input = source.peek(offset, PEEK_LEN, batch)?;
        match state.parse(input, limits.zero_padding) {
            _ if input.is_empty() || limits.single_stream => return Ok(AfterTrailer::Nothing),
            Ok((Part::Zeros, len)) => {
                (state, offset, batch) = (ParseState::Padding, offset + len as u64, MAX_BATCH);
            }
            Ok(_) => return Ok(AfterTrailer::Stream),
            Err(_) => return Ok(AfterTrailer::Junk),
        }
    }
}
