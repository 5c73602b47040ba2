//! The raw machines and the codec do no I/O. These drive them as their documentation says.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use bytes::{Buf, Bytes, BytesMut};
use huffpipe::raw::{self, Status};
use huffpipe::tokio::MessageCodec;
use tokio_util::codec::{Decoder as _, Encoder as _};

use super::{Adapter, Writer};
use crate::peers::Peer;

/// An encoder that appends to `wire`.
pub trait Encode {
    fn write(&mut self, content: &[u8], wire: &mut BytesMut) -> io::Result<usize>;
    fn flush(&mut self, wire: &mut BytesMut) -> io::Result<()>;
    fn finish(&mut self, wire: &mut BytesMut) -> io::Result<()>;
    fn reset(&mut self);
}

fn move_output(encoder: &mut raw::Encoder, wire: &mut BytesMut) {
    wire.extend_from_slice(encoder.output());
    encoder.consume(usize::MAX);
}

impl Encode for raw::Encoder {
    fn write(&mut self, content: &[u8], wire: &mut BytesMut) -> io::Result<usize> {
        Ok(self.push(content).inspect(|_| move_output(self, wire))?)
    }

    fn flush(&mut self, wire: &mut BytesMut) -> io::Result<()> {
        Ok(self.flush().map(|()| move_output(self, wire))?)
    }

    fn finish(&mut self, wire: &mut BytesMut) -> io::Result<()> {
        Ok(self.finish().map(|()| move_output(self, wire))?)
    }

    fn reset(&mut self) {
        self.reset();
    }
}

/// Each write is a message.
impl Encode for MessageCodec {
    fn write(&mut self, content: &[u8], wire: &mut BytesMut) -> io::Result<usize> {
        let message = &content[..content.len().min(40_000)];
        self.encode(Bytes::copy_from_slice(message), wire).map(|()| message.len())
    }

    fn flush(&mut self, _wire: &mut BytesMut) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, wire: &mut BytesMut) -> io::Result<()> {
        self.finish().map(|trailer| wire.extend_from_slice(&trailer))
    }

    fn reset(&mut self) {
        self.reset();
    }
}

pub struct Pushed<E> {
    encoder: E,
    wire: BytesMut,
    sink: Peer,
}

impl<E> Pushed<E> {
    pub fn new(encoder: E, sink: Peer) -> Self {
        Self { encoder, wire: BytesMut::new(), sink }
    }

    fn drain(&mut self) -> io::Result<()> {
        while !self.wire.is_empty() {
            match self.sink.write(&self.wire)? {
                0 => return Err(ErrorKind::WriteZero.into()),
                count => self.wire.advance(count),
            }
        }
        Ok(())
    }
}

impl<E: Encode> Write for Pushed<E> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        self.drain()?;
        self.encoder.write(buf, &mut self.wire)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush(&mut self.wire)?;
        self.drain()?;
        self.sink.flush()
    }
}

impl<E: Encode> Writer for Pushed<E> {
    fn try_finish(&mut self) -> io::Result<()> {
        self.encoder.finish(&mut self.wire)?;
        self.flush()
    }
}

impl<E: Encode> Adapter for Pushed<E> {
    fn totals(&self) -> Option<(u64, u64)> {
        None
    }

    fn reset(&mut self, sink: Peer) {
        self.encoder.reset();
        (self.wire, self.sink) = (BytesMut::new(), sink);
    }
}

/// A decoder that takes from `wire`.
pub trait Decode {
    /// More content, the end as `Ended`, or else `NeedsInput`.
    fn next(&mut self, wire: &mut BytesMut, is_last: bool) -> io::Result<(Status, Bytes)>;
    fn unread(&self) -> &[u8];
    fn reset(&mut self);
}

impl Decode for raw::Decoder {
    fn next(&mut self, wire: &mut BytesMut, is_last: bool) -> io::Result<(Status, Bytes)> {
        loop {
            match self.decode()? {
                Status::NeedsInput if !wire.is_empty() => wire.advance(self.push(wire)),
                Status::NeedsInput if is_last => self.close(),
                status => {
                    let content = Bytes::copy_from_slice(self.output());
                    self.consume(content.len());
                    return Ok((status, content));
                }
            }
        }
    }

    fn unread(&self) -> &[u8] {
        self.unread()
    }

    fn reset(&mut self) {
        self.reset();
    }
}

impl Decode for MessageCodec {
    fn next(&mut self, wire: &mut BytesMut, is_last: bool) -> io::Result<(Status, Bytes)> {
        Ok(match if is_last { self.decode_eof(wire)? } else { self.decode(wire)? } {
            Some(message) => (Status::Decoded, message),
            None => (if is_last { Status::Ended } else { Status::NeedsInput }, Bytes::new()),
        })
    }

    fn unread(&self) -> &[u8] {
        self.unread()
    }

    fn reset(&mut self) {
        self.reset();
    }
}

pub struct Pulled<D> {
    decoder: D,
    source: Peer,
    wire: BytesMut,
    is_last: bool,
    content: Bytes,
}

impl<D> Pulled<D> {
    pub fn new(decoder: D, source: Peer) -> Self {
        Self { decoder, source, wire: BytesMut::new(), is_last: false, content: Bytes::new() }
    }
}

impl<D: Decode> BufRead for Pulled<D> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.content.is_empty() {
            match self.decoder.next(&mut self.wire, self.is_last)? {
                (Status::Decoded, content) => self.content = content,
                (Status::NeedsInput, _) => {
                    let mut piece = [0; 2048];
                    let count = self.source.read(&mut piece)?;
                    self.wire.extend_from_slice(&piece[..count]);
                    self.is_last = count == 0;
                }
                _ => break,
            }
        }
        Ok(&self.content)
    }

    fn consume(&mut self, count: usize) {
        self.content.advance(count);
    }
}

impl<D: Decode> Read for Pulled<D> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        self.fill_buf()?.read(buf).inspect(|&count| self.consume(count))
    }
}

impl<D: Decode> Adapter for Pulled<D> {
    fn totals(&self) -> Option<(u64, u64)> {
        None
    }

    fn reset(&mut self, source: Peer) {
        self.decoder.reset();
        (self.wire, self.content) = Default::default();
        (self.source, self.is_last) = (source, false);
    }

    fn unread(&self) -> Vec<u8> {
        [self.decoder.unread(), &self.wire].concat()
    }
}
