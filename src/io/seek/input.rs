//! The input, read by offset.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::vec::Vec;

use crate::raw::{self, Status};

/// Holds any header, restart point or trailer, and the start of a block up to its content's length.
pub(super) const PEEK_LEN: usize = 64;

/// Offsets count from where `R` stood at first.
pub(super) struct SeekInput<R> {
    pub(super) inner: R,
    /// `None` until a seek is called for.
    origin: Option<u64>,
    /// The offset that `R` stands at; `None` after a seek has failed.
    offset: Option<u64>,
    peeked: Vec<u8>,
    peeked_from: u64,
    pub(super) total_read: u64,
}

impl<R> SeekInput<R> {
    pub(super) fn new(inner: R) -> Self {
        Self {
            inner,
            origin: None,
            offset: Some(0),
            peeked: Vec::new(),
            peeked_from: 0,
            total_read: 0,
        }
    }
}

impl<R: Read + Seek> SeekInput<R> {
    pub(super) fn is_seekable(&mut self) -> io::Result<bool> {
        match self.origin() {
            Err(error) if error.kind() == ErrorKind::NotSeekable => Ok(false),
            origin => origin.map(|_| true),
        }
    }

    pub(super) fn len(&mut self) -> io::Result<u64> {
        let origin = self.origin()?;
        self.offset = None;
        Ok(self.inner.seek(SeekFrom::End(0))?.saturating_sub(origin))
    }

    /// At least `needed` bytes from `offset`, unless the input ends first. If that takes a read, it is
    /// of `batch` bytes or more.
    pub(super) fn peek(&mut self, offset: u64, needed: usize, batch: usize) -> io::Result<&[u8]> {
        let skip = offset.checked_sub(self.peeked_from).and_then(|skip| skip.try_into().ok());
        if let Some(skip) =
            skip.filter(|&skip: &usize| skip.saturating_add(needed) <= self.peeked.len())
        {
            return Ok(&self.peeked[skip..]);
        }
        // It stays empty if a read fails.
        let (mut buffer, mut len) = (core::mem::take(&mut self.peeked), 0);
        buffer.resize(needed.max(batch), 0);
        while len < needed {
            match self.read_at(offset + len as u64, &mut buffer[len..])? {
                0 => break,
                count => len += count,
            }
        }
        buffer.truncate(len);
        (self.peeked, self.peeked_from) = (buffer, offset);
        Ok(&self.peeked)
    }

    /// The `len` bytes before `end`, or as many as there are.
    pub(super) fn peek_before(&mut self, end: u64, len: usize) -> io::Result<&[u8]> {
        let len = end.min(len as u64) as usize;
        let bytes = self.peek(end - len as u64, len, 0)?;
        Ok(bytes.get(..len).unwrap_or_default())
    }

    /// Lets `decoder` take one frame, and gives it the input that it needs for that. The outer error is
    /// the source's.
    pub(super) fn decode(
        &mut self,
        decoder: &mut raw::Decoder,
    ) -> io::Result<Result<Status, crate::Error>> {
        loop {
            match decoder.decode() {
                Ok(Status::NeedsInput) => {}
                outcome => return Ok(outcome),
            }
            let offset = decoder.total_in() + decoder.unread().len() as u64;
            match self.read_at(offset, decoder.space())? {
                0 => decoder.close(),
                count => decoder.commit(count),
            }
        }
    }

    fn read_at(&mut self, offset: u64, buf: &mut [u8]) -> io::Result<usize> {
        if self.offset != Some(offset) {
            let origin = self.origin()?;
            self.offset = None;
            self.inner.seek(SeekFrom::Start(origin.saturating_add(offset)))?;
            self.offset = Some(offset);
        }
        let count = loop {
            match self.inner.read(buf) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        self.offset = Some(offset + count as u64);
        self.total_read += count as u64;
        Ok(count)
    }

    fn origin(&mut self) -> io::Result<u64> {
        let origin = match self.origin {
            Some(origin) => origin,
            None => self.inner.stream_position()?.saturating_sub(self.offset.unwrap_or(0)),
        };
        Ok(*self.origin.insert(origin))
    }
}
