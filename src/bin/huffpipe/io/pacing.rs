//! Decides when what has been read from a live input must be passed on.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::time::{Duration, Instant};

use super::input::Input;
use crate::system::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flush {
    /// Once the input has kept a byte waiting for this long.
    After(Duration),
    Line,
    Never,
}

impl Flush {
    /// Long enough for a slow writer to finish what it is saying, and too short for a person to mind.
    pub const SOON: Self = Self::After(Duration::from_millis(100));

    /// The rule between an input and an output, given the user's `choice`.
    pub fn between(input: Kind, output: Kind, choice: Option<Self>) -> Self {
        match (choice, input, output) {
            (None | Some(Self::After(_)), Kind::Regular | Kind::Disk, _) => Self::Never,
            (Some(choice), ..) => choice,
            (None, Kind::Socket, _) | (None, _, Kind::Socket) => Self::After(Duration::ZERO),
            (None, ..) => Self::SOON,
        }
    }
}

/// Reads an input, and gives `WouldBlock` once wherever a flush is due.
#[derive(Debug)]
pub struct Paced<'a> {
    /// Has a buffer only where line ends must be found.
    input: BufReader<&'a mut Input>,
    flush: Flush,
    /// The most bytes that the reader of this holds back by itself.
    stretch: u64,
    /// `None` while everything read has been flushed.
    held: Option<Held>,
    line_ended: bool,
}

/// How long the bytes that an encoder may still hold have waited for more input.
///
/// They lie in the current stretch or the one before. Older waits are forgotten and time spent on
/// work is not counted, so a fast pipe is never flushed, however long it runs.
#[derive(Debug, Default)]
struct Held {
    stretch_len: u64,
    this_stretch: Duration,
    last_stretch: Duration,
}

impl<'a> Paced<'a> {
    pub fn new(input: &'a mut Input, flush: Flush, stretch: u64) -> Self {
        let input = BufReader::with_capacity(if flush == Flush::Line { 1 << 16 } else { 0 }, input);
        Self { input, flush, stretch, held: None, line_ended: false }
    }

    pub fn input(&self) -> &Input {
        self.input.get_ref()
    }

    fn read_line(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.line_ended) {
            return Err(ErrorKind::WouldBlock.into());
        }
        let available = self.input.fill_buf()?;
        let available = &available[..available.len().min(buf.len())];
        let line_end = available.iter().position(|&byte| byte == b'\n');
        let count = line_end.map_or(available.len(), |at| at + 1);
        self.line_ended = line_end.is_some();
        self.input.read(&mut buf[..count])
    }

    fn read_within(&mut self, limit: Duration, buf: &mut [u8]) -> io::Result<usize> {
        let input = self.input.get_mut();
        if let Some(held) = &mut self.held {
            let start = Instant::now();
            let left = limit.saturating_sub(held.last_stretch + held.this_stretch);
            if !input.is_ready_within(left)? {
                self.held = None;
                return Err(ErrorKind::WouldBlock.into());
            }
            held.this_stretch += start.elapsed();
        }
        let count = input.read(buf)?;
        let held = self.held.get_or_insert_default();
        held.stretch_len += count as u64;
        if held.stretch_len >= self.stretch {
            *held = Held { last_stretch: held.this_stretch, ..Held::default() };
        }
        Ok(count)
    }
}

impl Read for Paced<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        match self.flush {
            Flush::After(limit) => self.read_within(limit, buf),
            Flush::Line => self.read_line(buf),
            Flush::Never => self.input.get_mut().read(buf),
        }
    }
}

impl Seek for Paced<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.seek(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_follows_from_both_ends() {
        let after = |millis| Flush::After(Duration::from_millis(millis));
        let cases = [
            (Kind::Pipe, Kind::Regular, after(100)),
            (Kind::Device, Kind::Pipe, after(100)),
            (Kind::Socket, Kind::Pipe, after(0)),
            (Kind::Pipe, Kind::Socket, after(0)),
            (Kind::Regular, Kind::Socket, Flush::Never),
        ];
        for (input, output, expected) in cases {
            assert_eq!(Flush::between(input, output, None), expected, "{input:?} to {output:?}");
        }
    }
}
