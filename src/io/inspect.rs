//! Lists the frames of compressed input without decoding them.
//!
//! ```
//! use huffpipe::inspect::{Frames, Kind};
//!
//! let stream = huffpipe::compress(b"how long is this?", &Default::default())?;
//! let last = Frames::new(&stream[..]).last().expect("a stream has frames")?;
//! assert!(matches!(last.kind, Kind::Trailer { length: 17, .. }));
//! # Ok::<(), std::io::Error>(())
//! ```

use core::fmt;
use std::io::{self, ErrorKind, Read};

use crate::error::Fault;
use crate::format::{self, Stop, Summary};
use crate::model::Spec;
use crate::model::columns::Preface;
use crate::stream::{CurrentMethod, Inbox, ParseState, Part, Tally};
use crate::{Check, Coder, Damage, Error, Model};

const READ_SIZE: usize = 1 << 17;

/// One part of the input. Frames follow each other without gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The bytes of input before it.
    pub offset: u64,
    /// The bytes of input that it takes.
    pub size: u64,
    /// What it is.
    pub kind: Kind,
}

/// What a [`Frame`] is, and what it says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The start of a stream.
    #[non_exhaustive]
    Header {
        /// The version of the format.
        version: u8,
        /// Where the stream carries checksums.
        check: Check,
        /// Whether the content may differ from what the encoder was given.
        lossy: bool,
        /// How many bytes of earlier content a block may refer to.
        window: u64,
        /// The most bytes of content in one block.
        block_limit: u64,
        /// The [id](crate::Dictionary::id) of the dictionary that decoding needs.
        dictionary: Option<u32>,
    },
    /// Content.
    #[non_exhaustive]
    Block {
        /// The bytes of content; `None` for a short block that ends where its bits do.
        content_length: Option<u64>,
        /// How it is coded; `None` if it is stored.
        method: Option<(Model, Coder)>,
        /// Whether a message ends with it.
        ends_message: bool,
    },
    /// A point from which decoding can begin.
    #[non_exhaustive]
    Restart {
        /// The bytes of its stream's content before it.
        length: u64,
        /// Their CRC-32.
        crc: u32,
    },
    /// Data that decoders skip.
    #[non_exhaustive]
    Metadata,
    /// The end of a stream.
    #[non_exhaustive]
    Trailer {
        /// The bytes of its stream's content.
        length: u64,
        /// Their CRC-32.
        crc: u32,
    },
    /// Zero bytes from the last stream to the end of the input.
    Padding,
}

/// An iterator over the frames of the streams in `R`. It holds one frame in memory.
///
/// Payloads are not decoded, so damage inside them goes unnoticed. Input that is cut, foreign, from
/// a newer version or wrongly framed gives an [`Error`] inside the `io::Error`, and that ends the
/// iteration. After an error from `R`, the next call tries again.
pub struct Frames<R> {
    inner: R,
    inbox: Inbox,
    /// `None` once the iteration is over.
    state: Option<ParseState>,
    /// The zeros that have been passed and not yet listed.
    padding: u64,
    /// The length of the frame just listed, which stays in the inbox until the next is due.
    listed: usize,
    /// If that is a `columns` block, how far before the frame's end its preface begins.
    preface_at: Option<usize>,
    segment: SegmentListing,
}

/// What the frames since the last header or restart point have said.
#[derive(Default)]
struct SegmentListing {
    method: CurrentMethod,
    /// Counts each open block as one byte.
    tally: Tally,
    /// How much more those blocks can hold.
    uncounted: u64,
    /// That of the last `columns` block whose layout was asked for.
    preface: Preface,
}

impl<R: Read> Frames<R> {
    /// Lists the frames of `inner`, which needs no buffering.
    pub fn new(inner: R) -> Self {
        Self {
            inner,
            inbox: Inbox::default(),
            state: Some(ParseState::Start),
            padding: 0,
            listed: 0,
            preface_at: None,
            segment: SegmentListing::default(),
        }
    }

    /// The layout of the frame just listed, if that is a `columns` block. It is public for the command
    /// alone. A block may keep the layout of the one before, so ask after every frame or never.
    #[doc(hidden)]
    pub fn layout(&mut self) -> Option<impl fmt::Display> {
        let mut bytes = &self.inbox.unread()[self.listed - self.preface_at?..self.listed];
        self.segment.preface.read(&mut bytes).ok().map(|()| &self.segment.preface)
    }

    /// Reads towards a frame of at least `needed` bytes. False at the end of the input.
    fn read_more(&mut self, needed: usize) -> io::Result<bool> {
        match self.inner.read(self.inbox.space(needed, READ_SIZE)) {
            Ok(0) => return Ok(false),
            Ok(count) => self.inbox.commit(count),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(true)
    }

    /// Passes the part at the front of the inbox. Zeros give no frame before their end is known.
    fn step(&mut self, state: ParseState) -> Result<Option<Frame>, Stop> {
        let (offset, input) = (self.inbox.offset(), self.inbox.unread());
        let (part, len) = state.parse(input, true)?;
        let kind = self.segment.describe(&part, &mut self.preface_at)?;
        self.state = Some(part.state_after());
        if kind == Kind::Padding {
            self.inbox.skip(len);
            self.padding += len as u64;
            return Ok(None);
        }
        self.listed = len;
        Ok(Some(Frame { offset, size: len as u64, kind }))
    }

    /// What is left to say when the input ends in `state`.
    fn end(&self, state: ParseState) -> Option<Result<Frame, Error>> {
        let (offset, unread) = (self.inbox.offset(), self.inbox.unread().len() as u64);
        if !state.may_end() || unread > 0 {
            return Some(Err(Error::Truncated { offset: offset + unread }));
        }
        let size = self.padding;
        (size > 0).then_some(Ok(Frame { offset: offset - size, size, kind: Kind::Padding }))
    }
}

impl<R: Read> Iterator for Frames<R> {
    type Item = io::Result<Frame>;

    fn next(&mut self) -> Option<Self::Item> {
        self.inbox.skip(core::mem::take(&mut self.listed));
        self.preface_at = None;
        let last = loop {
            let state = self.state?;
            match self.step(state) {
                Ok(Some(frame)) => return Some(Ok(frame)),
                Ok(None) => {}
                Err(Stop::Fault(fault)) => break Some(Err(fault.at(self.inbox.offset()))),
                Err(Stop::Needs(needed)) => match self.read_more(needed) {
                    Ok(true) => {}
                    Ok(false) => break self.end(state),
                    Err(error) => return Some(Err(error)),
                },
            }
        };
        self.state = None;
        last.map(|last| last.map_err(Into::into))
    }
}

impl SegmentListing {
    /// What `part` is. For a `columns` block, it also sets `preface_at`.
    fn describe(&mut self, part: &Part<'_>, preface_at: &mut Option<usize>) -> Result<Kind, Fault> {
        Ok(match *part {
            Part::Header(stream) => {
                *self = Self::default();
                Kind::Header {
                    version: stream.version,
                    check: stream.check,
                    lossy: stream.lossy,
                    window: stream.window() as u64,
                    block_limit: stream.block_limit() as u64,
                    dictionary: stream.dictionary,
                }
            }
            Part::Frame(format::Frame::Block(ref block), ref stream) => {
                let payload = self.method.open(block, stream)?;
                if payload.coding.is_some_and(|coding| matches!(coding.spec, Spec::Columns(_))) {
                    *preface_at = Some(payload.bytes.len() + block.check.len());
                }
                let least = payload.len.unwrap_or(1);
                self.tally.skip_block(least, block.header.ends_message);
                self.uncounted += (payload.room() - least) as u64;
                Kind::Block {
                    content_length: payload.len.map(|len| len as u64),
                    method: payload.coding.map(|coding| (coding.spec.model(), coding.coder.name())),
                    ends_message: block.header.ends_message,
                }
            }
            Part::Frame(format::Frame::Restart(Summary { length, crc }), _) => {
                self.end_at(length)?;
                Kind::Restart { length, crc }
            }
            Part::Frame(format::Frame::Trailer(fields), _) => {
                let Summary { length, crc } = self.tally.mixed(fields);
                self.end_at(length)?;
                Kind::Trailer { length, crc }
            }
            Part::Frame(format::Frame::Metadata, _) => Kind::Metadata,
            Part::Zeros => Kind::Padding,
        })
    }

    /// Holds a stated length against the blocks before it, and starts the next segment there.
    fn end_at(&mut self, stored: u64) -> Result<(), Damage> {
        self.tally.verify_length(stored, self.uncounted)?;
        *self = Self { tally: Tally::after(Summary { length: stored, crc: 0 }), ..Self::default() };
        Ok(())
    }
}

impl<R: fmt::Debug> fmt::Debug for Frames<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frames")
            .field("inner", &self.inner)
            .field("offset", &self.inbox.offset())
            .finish_non_exhaustive()
    }
}
