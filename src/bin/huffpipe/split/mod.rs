//! Finds where the messages of a byte stream end. There is no I/O here, and no clock.
//!
//! A [`Splitter`] gives back every byte that it takes, in order, so a wrong [`Rule`] costs only size. It
//! holds back no more than one frame, and a long message comes out in pieces.

pub mod cobs;
mod encoder;
mod frames;
mod mavlink;
mod prefix;
mod scanner;
#[cfg(test)]
mod tests;
mod ubx;

use std::fmt;
use std::num::NonZeroU64;

pub use encoder::{SplitEncoder, compress};
use frames::Frames;
pub use prefix::Prefix;
use scanner::{Delimiter, FixedSize, Lines, Scanner, Step, Supply};

/// Where a message ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Line,
    Byte(u8),
    Size(NonZeroU64),
    Prefixed(Prefix),
    Mavlink,
    Ubx,
}

impl Rule {
    /// Those that take no number.
    pub const PLAIN: [Self; 8] = [
        Self::Line,
        Self::Prefixed(Prefix::U16Le),
        Self::Prefixed(Prefix::U16Be),
        Self::Prefixed(Prefix::U32Le),
        Self::Prefixed(Prefix::U32Be),
        Self::Prefixed(Prefix::Varint),
        Self::Mavlink,
        Self::Ubx,
    ];

    fn scanner(self) -> Box<dyn Scanner> {
        match self {
            Self::Line => Box::new(Lines::default()),
            Self::Byte(byte) => Box::new(Delimiter(byte)),
            Self::Size(size) => Box::new(FixedSize::new(size)),
            Self::Prefixed(prefix) => Box::new(prefix::Prefixed::new(prefix)),
            Self::Mavlink => Box::new(Frames::<mavlink::Mavlink>::default()),
            Self::Ubx => Box::new(Frames::<ubx::Ubx>::default()),
        }
    }
}

/// As `--split` takes it.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line => f.write_str("line"),
            Self::Byte(byte) => write!(f, "byte:{byte}"),
            Self::Size(size) => write!(f, "size:{size}"),
            Self::Prefixed(prefix) => f.write_str(prefix.name()),
            Self::Mavlink => f.write_str("mavlink"),
            Self::Ubx => f.write_str("ubx"),
        }
    }
}

/// How content is cut into blocks, apart from where they are full or time is up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// `--flush line`: a block ends after each LF, and the stream marks no message.
    Lines,
    /// `--split`: each message ends a block, which is marked as its end.
    Messages(Rule),
}

impl Framing {
    pub fn rule(self) -> Rule {
        match self {
            Self::Lines => Rule::Byte(b'\n'),
            Self::Messages(rule) => rule,
        }
    }

    /// What selects this on the command line.
    pub fn flag(self) -> String {
        match self {
            Self::Lines => "--flush line".into(),
            Self::Messages(rule) => format!("--split {rule}"),
        }
    }
}

/// The next bytes of a message. The last piece of one may be empty, but a message never is.
#[derive(Debug)]
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    pub ends_message: bool,
}

/// After each `push`, `pause` or `close`, call [`next_piece`](Self::next_piece) until it has none.
pub struct Splitter {
    scanner: Box<dyn Scanner>,
    supply: Supply,
    buffer: Vec<u8>,
    /// How much of the buffer the scanner is done with.
    scanned: usize,
    /// How much has been given out, which after a pause may be more.
    given: usize,
    is_inside_message: bool,
}

impl Splitter {
    pub fn new(rule: Rule) -> Self {
        Self {
            scanner: rule.scanner(),
            supply: Supply::Flowing,
            buffer: Vec::new(),
            scanned: 0,
            given: 0,
            is_inside_message: false,
        }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
        self.supply = Supply::Flowing;
    }

    /// Makes it give out all that it holds, because that can wait no longer. The message goes on.
    pub fn pause(&mut self) {
        self.supply = Supply::Paused;
    }

    /// Says that no more will come, which ends the last message.
    pub fn close(&mut self) {
        self.supply = Supply::Ended;
    }

    pub fn next_piece(&mut self) -> Option<Piece<'_>> {
        while self.scanned < self.buffer.len() {
            let (count, ends) = match self.scanner.scan(&self.buffer[self.scanned..], self.supply) {
                Step::Pass(count) => (count, false),
                Step::End(count) => (count, true),
                Step::Wait => break,
            };
            self.scanned += count;
            // An end among bytes that have been given out can no longer be marked.
            let ends_here = ends && self.scanned == self.given && self.is_inside_message;
            if self.scanned > self.given || ends_here {
                return Some(self.give(self.scanned, ends));
            }
        }
        let has_ended = self.supply == Supply::Ended;
        let is_due = self.supply != Supply::Flowing && self.given < self.buffer.len();
        if is_due || (has_ended && self.is_inside_message) {
            return Some(self.give(self.buffer.len(), has_ended));
        }
        if self.scanned > 0 {
            // A new buffer, so that an idle stream holds no memory for having been busy.
            self.buffer = self.buffer[self.scanned..].to_vec();
            self.given -= std::mem::take(&mut self.scanned);
        }
        None
    }

    fn give(&mut self, end: usize, ends_message: bool) -> Piece<'_> {
        let start = std::mem::replace(&mut self.given, end);
        self.is_inside_message = !ends_message;
        Piece { bytes: &self.buffer[start..end], ends_message }
    }
}
