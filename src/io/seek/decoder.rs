//! Decodes from the best known point to the caller's position.

use core::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::input::SeekInput;
use super::map::{ContentEnd, Map};
use super::unverified::{Unverified, tail};
use crate::Limits;
use crate::raw::{self, Status};

/// Reads the content of the streams in `R` from any position.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use huffpipe::{Options, read::SeekDecoder};
///
/// let stream = huffpipe::compress(b"only the last word", &Options::default())?;
/// let mut decoder = SeekDecoder::new(Cursor::new(stream));
/// assert_eq!(decoder.content_len()?, 18);
/// decoder.seek(SeekFrom::End(-4))?;
/// assert_eq!(std::io::read_to_string(decoder)?, "word");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// A read after a seek decodes from the last restart point before its position, so
/// [`Options::restart`](crate::Options::restart) sets what it costs. That point is found from the
/// stream's index, or else from the headers of the frames. Reading on, and seeking forward within a
/// segment, continue from where the decoder stands.
///
/// The input runs from where `R` stands to its end, needs no buffering, and must not change. If
/// seeking `R` gives `NotSeekable`, as a pipe does, seeks go forward only, by decoding.
///
/// Only verified content is handed out, also with [`Check::End`](crate::Check::End): such a segment
/// is decoded to its end first, and as much of it is held as [`Limits::max_window`] allows. What did
/// not fit is decoded again.
///
/// # Errors
///
/// Damage fails the reads that need it, with an [`Error`](crate::Error) inside the `io::Error`, and a
/// seek to another segment goes on. Any error from `R` can be retried.
pub struct SeekDecoder<R> {
    source: SeekInput<R>,
    limits: Limits,
    map: Map,
    /// Its output stays unconsumed until the next frame is due, so seeks within a block are free.
    raw: raw::Decoder,
    /// The content before that output.
    block_start: u64,
    unverified: Unverified,
    position: u64,
    total_out: u64,
    /// Whether a seek has changed the position, and the decoder has not been aimed at it.
    has_moved: bool,
}

impl<R: Read + Seek> SeekDecoder<R> {
    /// A decoder with the default limits. Nothing is read yet.
    pub fn new(inner: R) -> Self {
        Self::with_limits(inner, Limits::default())
    }

    /// A decoder with the given limits. [`Limits::max_output`] bounds the positions that can be read.
    /// [`Limits::recover`] has no effect, since closing a gap would shift the positions after it.
    /// Nor has [`Limits::max_message`].
    pub fn with_limits(inner: R, limits: Limits) -> Self {
        let mut limits = limits.recover(false);
        limits.max_message = None;
        Self {
            source: SeekInput::new(inner),
            map: Map::new(limits.clone(), false),
            raw: raw::Decoder::with_limits(limits.clone()),
            limits,
            block_start: 0,
            unverified: Unverified::default(),
            position: 0,
            total_out: 0,
            has_moved: false,
        }
    }

    /// Finds restart points by walking the frames alone. Set it before the first read.
    ///
    /// An index is checked against the stream, but only in a few places. Whoever crafts a whole file
    /// can make it lead to other content than decoding in order gives. A walk cannot be misled so.
    #[must_use]
    pub fn ignore_indexes(self, ignore_indexes: bool) -> Self {
        Self { map: Map::new(self.limits.clone(), ignore_indexes), ..self }
    }

    /// The length of the content. The position stays.
    ///
    /// A trailer has no checksum, so its length is held against an index or the blocks before it. If
    /// those are too short to state their lengths, the last segment is decoded, within the limits.
    ///
    /// # Errors
    ///
    /// If the input is cut or foreign, if damage hides where a stream ends, or if `R` cannot seek.
    pub fn content_len(&mut self) -> io::Result<u64> {
        if self.map.end.is_none() {
            self.map.locate(&mut self.source, u64::MAX)?;
        }
        if let Some(end) = self.map.end {
            return Ok(end.length);
        }
        // The frames do not tell. Decoding does, or names the fault.
        let position = core::mem::replace(&mut self.position, u64::MAX);
        self.has_moved = true;
        let outcome = self.fill_buf().map(drop);
        (self.position, self.has_moved) = (position, true);
        outcome.map(|()| self.block_start)
    }

    /// Brings the decoder to where decoding leads to the position. False if there is no content.
    fn aim(&mut self) -> io::Result<bool> {
        let lies_ahead =
            self.position >= self.block_start || self.unverified.is_waiting(self.position);
        if !self.source.is_seekable()? {
            return if lies_ahead { Ok(true) } else { Err(self.cannot_go_back()) };
        }
        let point = self.map.locate(&mut self.source, self.position)?;
        if self.map.end.is_some_and(|end| end.is_certain && self.position >= end.length) {
            return Ok(false);
        }
        match point {
            _ if lies_ahead && point.is_none_or(|point| point.offset <= self.raw.total_in()) => {
                return Ok(true);
            }
            Some(point) => {
                self.limits.admit(&point.stream, point.offset)?;
                self.raw.resume(self.limits.clone(), point);
            }
            None => self.raw.reset(),
        }
        self.block_start = point.map_or(0, |point| point.content);
        self.unverified.abandon();
        Ok(true)
    }

    fn cannot_go_back(&self) -> io::Error {
        let cause = match self.has_moved {
            true => "cannot go back in an input that is not seekable".into(),
            false => std::format!(
                "a segment without block checks must be verified before it is handed out, but it is \
                 longer than the window limit of {} bytes and the input cannot be read again",
                self.limits.max_window
            ),
        };
        io::Error::new(ErrorKind::NotSeekable, cause)
    }

    /// Decodes one frame. False at the end of the input.
    fn advance(&mut self) -> io::Result<bool> {
        self.block_start += self.raw.output().len() as u64;
        self.raw.consume(usize::MAX);
        let status = self.source.decode(&mut self.raw)??;
        match self.raw.has_verified_all() {
            true => self.unverified.verify(self.block_start),
            false => {
                let (block, limit) = (self.raw.output(), self.limits.max_window);
                self.unverified.add(block, self.block_start, self.position, limit);
            }
        }
        if status == Status::Ended {
            self.map.end = Some(ContentEnd { length: self.block_start, is_certain: true });
        }
        Ok(status != Status::Ended)
    }
}

impl<R> SeekDecoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source.inner
    }

    /// The source. If it is read or sought directly, it must be put back to where it stood.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source.inner
    }

    /// Returns the source, at no particular position.
    pub fn into_inner(self) -> R {
        self.source.inner
    }

    /// The compressed bytes read from the source, counting again those that are read again.
    pub fn total_in(&self) -> u64 {
        self.source.total_read
    }

    /// The bytes of content yielded. After a seek, that differs from the position.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// Starts anew on `inner` with the same settings, and returns the old source.
    pub fn reset(&mut self, inner: R) -> R {
        self.raw.reset();
        self.map = Map::new(self.limits.clone(), self.map.ignores_indexes);
        self.unverified = Unverified::default();
        (self.block_start, self.position, self.total_out, self.has_moved) = (0, 0, 0, false);
        core::mem::replace(&mut self.source, SeekInput::new(inner)).inner
    }

    /// The verified content from the position on that needs no decoding.
    fn available(&self) -> &[u8] {
        match tail(self.raw.output(), self.block_start, self.position) {
            block @ [_, ..]
                if self.raw.has_verified_all() || self.unverified.is_verified(self.position) =>
            {
                block
            }
            _ => self.unverified.from(self.position),
        }
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.available().is_empty() {
            let is_behind =
                self.position < self.block_start && !self.unverified.is_waiting(self.position);
            if (self.has_moved || is_behind) && !self.aim()? {
                return Ok(&[]);
            }
            self.has_moved = false;
            if !self.advance()? && self.position >= self.block_start {
                return Ok(&[]);
            }
        }
        self.has_moved = false;
        Ok(self.available())
    }

    fn consume(&mut self, count: usize) {
        let count = count.min(self.available().len()) as u64;
        self.position += count;
        self.total_out += count;
    }
}

impl<R: Read + Seek> Read for SeekDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buf)?;
        self.consume(count);
        Ok(count)
    }
}

/// A seek decodes nothing, and only one from the end reads. As in a file, a position may lie past the
/// end, where reads give nothing.
impl<R: Read + Seek> Seek for SeekDecoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.content_len()?.checked_add_signed(step),
        };
        let cause = "cannot seek to a negative or overflowing position";
        let position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, cause))?;
        self.has_moved |= position != self.position;
        self.position = position;
        Ok(position)
    }
}

impl<R: fmt::Debug> fmt::Debug for SeekDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekDecoder")
            .field("inner", &self.source.inner)
            .field("limits", &self.limits)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
