//! Follows the frames of one segment to its exit, and reads only their first bytes.
//!
//! A damaged size sends a walk astray. It may then hop over the seam between two streams and fall in
//! with the frames of the second, whose positions it would take for the first's. So an exit is
//! believed only if the blocks add up to it, or if no header lies before it.

use std::io::{self, Read, Seek};

use super::gap;
use super::source::{GLANCE, Source};
use crate::Limits;
use crate::format::{Block, Frame, Header, MAGIC, Stop, Summary};
use crate::stream::{CurrentMethod, ParseState, Part, Resumption};

/// After a block as short as this, reading on costs less than seeking.
const SHORT_BLOCK: usize = 2 * GLANCE;
/// Reads double up to this size while blocks are short.
const MAX_BATCH: usize = 16 << 10;

/// What is known of a header or restart point without reading it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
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
    Restart(u64, Mark),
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
    pub(super) agreement: Agreement,
    pub(super) is_last: bool,
}

/// How a stated length compares with the blocks before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Agreement {
    Exact,
    /// Open blocks do not state their lengths, and leave room for it.
    Possible,
    Contradicted,
}

pub(super) struct Walk {
    pub(super) mark: Mark,
    /// Where the segment's frames begin.
    pub(super) point: Resumption,
    /// `None` until it is reached.
    pub(super) exit: Option<Exit>,
    /// Where the next frame is.
    pub(super) offset: u64,
    pub(super) frames: u64,
    /// The bounds of the content in the blocks so far.
    pub(super) least: u64,
    most: u64,
    method: CurrentMethod,
    batch: usize,
}

/// What ends the walk.
enum Last {
    Restart(Summary),
    /// With the offset after it.
    Trailer(Summary, u64),
    Fault,
}

impl Walk {
    /// `None` unless the header or restart point at `offset` is as `mark` says.
    pub(super) fn start(
        source: &mut Source<impl Read + Seek>,
        offset: u64,
        mark: Mark,
    ) -> io::Result<Option<Self>> {
        let Ok((header, len)) = Header::parse(source.peek(offset, GLANCE, 0)?) else {
            return Ok(None);
        };
        let (offset, before) = (offset + len as u64, header.restart.unwrap_or_default());
        let point = Resumption { offset, content: mark.content, stream: header.parameters, before };
        Ok((before.length == mark.content - mark.base).then(|| Self {
            mark,
            point,
            exit: None,
            offset,
            frames: 0,
            least: 0,
            most: 0,
            method: CurrentMethod::default(),
            batch: GLANCE,
        }))
    }

    /// The exit, or `None` if the content at `target` is found to come before it.
    pub(super) fn towards(
        &mut self,
        source: &mut Source<impl Read + Seek>,
        target: u64,
        limits: &Limits,
    ) -> io::Result<Option<Exit>> {
        let distance = target - self.mark.content;
        if self.mark.spacing.is_some_and(|spacing| distance < spacing) {
            return Ok(None);
        }
        // One block further, since a damaged one may overstate its length.
        let enough = distance.saturating_add(self.point.stream.block_limit() as u64);
        self.go_while(source, limits, |walk| walk.least <= enough)
    }

    /// The exit, or `None` if `is_wanted` stops the walk before it.
    pub(super) fn go_while(
        &mut self,
        source: &mut Source<impl Read + Seek>,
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

    /// The mark of a restart point in the same stream, unless it lies backwards or out of range.
    pub(super) fn mark_after(&self, before: Summary) -> Option<Mark> {
        let content = self.mark.base.checked_add(before.length)?;
        (content >= self.mark.content).then_some(Mark { content, ..self.mark })
    }

    /// Passes one frame, unless it is the last.
    fn step(&mut self, source: &mut Source<impl Read + Seek>) -> io::Result<Option<Last>> {
        let (stream, mut needed) = (self.point.stream, GLANCE);
        let (block, len) = loop {
            let input = source.peek(self.offset, needed, self.batch)?;
            match Frame::parse(input, &stream) {
                _ if is_restart_with_wrong_tag(input) => return Ok(Some(Last::Fault)),
                Ok((Frame::Block(block), len)) => break (Some(block), len),
                Ok((Frame::Metadata, len)) => break (None, len),
                Ok((Frame::Restart(before), _)) => return Ok(Some(Last::Restart(before))),
                Ok((Frame::Trailer(all), len)) => {
                    return Ok(Some(Last::Trailer(all, self.offset + len as u64)));
                }
                Err(Stop::Needs(len)) if input.len() >= needed => {
                    match Block::parse_start(input, &stream) {
                        Some(block) => break (Some(block), len),
                        None => needed = len + GLANCE,
                    }
                }
                Err(_) => return Ok(Some(Last::Fault)),
            }
        };
        if let Some(block) = block {
            self.count(&block);
            self.batch = if len <= SHORT_BLOCK { MAX_BATCH.min(2 * self.batch) } else { GLANCE };
        }
        (self.offset, self.frames) = (self.offset + len as u64, self.frames + 1);
        Ok(None)
    }

    /// Counts a block of which the payload's start is at hand.
    fn count(&mut self, block: &Block<'_>) {
        let (least, most) = match self.method.open(block, &self.point.stream) {
            Ok(payload) if payload.coding.is_none() => {
                (block.header.payload_len, block.header.payload_len)
            }
            Ok(payload) => (payload.len.unwrap_or(1), payload.room()),
            Err(_) => (0, self.point.stream.block_limit()),
        };
        self.least += least as u64;
        self.most = self.most.saturating_add(most as u64);
    }

    fn agreement(&self, stated: Summary) -> Agreement {
        match stated.length.checked_sub(self.point.before.length) {
            Some(len) if len == self.least && len == self.most => Agreement::Exact,
            Some(len) if (self.least..=self.most).contains(&len) => Agreement::Possible,
            _ => Agreement::Contradicted,
        }
    }

    fn judge(
        &self,
        source: &mut Source<impl Read + Seek>,
        last: Last,
        limits: &Limits,
    ) -> io::Result<Exit> {
        let (exit, is_certain) = match last {
            Last::Restart(before) => (
                self.mark_after(before).map(|mark| Exit::Restart(self.offset, mark)),
                // An index shows that there is no seam to hop over.
                match self.agreement(before) {
                    Agreement::Exact => true,
                    Agreement::Possible | Agreement::Contradicted => {
                        let spacing = before.length.checked_sub(self.point.before.length);
                        self.mark.spacing.is_some() && self.mark.spacing == spacing
                    }
                },
            ),
            Last::Trailer(all, end) => {
                let (agreement, sequel) = (self.agreement(all), sequel(source, end, limits)?);
                let is_last = sequel == Sequel::Nothing;
                let is_exact = agreement == Agreement::Exact;
                let content = self.mark_after(all).filter(|_| is_exact || sequel != Sequel::Junk);
                let trailer = |Mark { content, .. }| Trailer { end, content, agreement, is_last };
                (content.map(trailer).map(Exit::Trailer), is_exact)
            }
            Last::Fault => (None, false),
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
    let Some((&tag, rest)) = input[..input.len().min(GLANCE)].split_first() else { return false };
    tag != MAGIC[0]
        && rest.starts_with(&MAGIC[1..])
        && Header::parse(&[&MAGIC[..1], rest].concat()).is_ok()
}

/// What follows a trailer.
#[derive(PartialEq, Eq)]
enum Sequel {
    Stream,
    /// Or nothing that the limits let a decoder look at.
    Nothing,
    Junk,
}

fn sequel(
    source: &mut Source<impl Read + Seek>,
    mut offset: u64,
    limits: &Limits,
) -> io::Result<Sequel> {
    let (mut place, mut batch) = (ParseState::Between, GLANCE);
    loop {
        let input = source.peek(offset, GLANCE, batch)?;
        match place.parse(input, limits.zero_padding) {
            _ if input.is_empty() || limits.single_stream => return Ok(Sequel::Nothing),
            Ok((Part::Zeros, len)) => {
                (place, offset, batch) = (ParseState::Padding, offset + len as u64, MAX_BATCH);
            }
            Ok(_) => return Ok(Sequel::Stream),
            Err(_) => return Ok(Sequel::Junk),
        }
    }
}
