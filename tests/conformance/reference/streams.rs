//! "Streams": the header, and the frames after it.

use super::blocks::Segment;
use super::terms::{Bytes, crc32, extend_crc32};
use super::{Error, Outcome, Result, Settings, require};

pub const MAGIC: [u8; 4] = [0xF8, 0x48, 0x46, 0x50];

pub const CHECK_END: u8 = 0x01;
pub const LOSSY: u8 = 0x02;
pub const RESTART: u8 = 0x80;

pub fn read_all(input: &[u8], settings: Settings, outcome: &mut Outcome) -> Result<()> {
    let mut input = Bytes::new(input, Error::Truncated);
    loop {
        Stream::open(&mut input, settings)?.read_frames(&mut input, outcome)?;
        if input.rest.is_empty() {
            return Ok(());
        }
    }
}

/// What a header says, and each restart point repeats.
#[derive(Clone, Copy, PartialEq)]
pub struct Header {
    flags: u8,
    pub window: usize,
    pub block_limit: usize,
}

impl Header {
    /// Reads the eight bytes with which both a header and a restart point begin.
    fn read(input: &mut Bytes, wrong_magic: Error) -> Result<Self> {
        for expected in MAGIC {
            require(input.byte()? == expected, wrong_magic)?;
        }
        require(input.byte()? == 1, Error::Unsupported)?;
        let flags = input.byte()?;
        require(flags & !(CHECK_END | LOSSY | RESTART) == 0, Error::Unsupported)?;
        let window = match input.byte()? {
            0 => 0,
            log @ 10..=30 => 1 << log,
            _ => return Err(Error::Unsupported),
        };
        let block_limit = match input.byte()? {
            log @ 12..=22 => 1 << log,
            _ => return Err(Error::Unsupported),
        };
        Ok(Self { flags, window, block_limit })
    }

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

impl Settings {
    fn verify(self, stored: u64, computed: u32, mismatch: Error) -> Result<()> {
        require(self.skip_checksums || stored == u64::from(computed), mismatch)
    }

    /// Reads the checksum of the frame that began at `frame`: the low `size` bytes of its CRC-32.
    fn verify_frame<'a>(self, input: &mut Bytes<'a>, frame: &'a [u8], size: usize) -> Result<()> {
        let computed = crc32(input.since(frame)) & (u32::MAX >> (32 - 8 * size));
        self.verify(input.integer(size)?, computed, Error::HeaderChecksum)
    }
}

struct Stream {
    settings: Settings,
    header: Header,
    segment: Segment,
    /// The length and the CRC-32 of the content so far.
    length: u64,
    crc: u32,
}

impl Stream {
    /// "Header"
    fn open(input: &mut Bytes, settings: Settings) -> Result<Self> {
        let frame = input.rest;
        let header = Header::read(input, Error::NotHuffpipe)?;
        require(!header.has(RESTART), Error::MisplacedHeader)?;
        settings.verify_frame(input, frame, 2)?;
        let needed = header.window.max(header.block_limit);
        require(needed as u64 <= settings.max_window, Error::WindowLimit)?;
        Ok(Self { settings, header, segment: Segment::new(header, 0), length: 0, crc: 0 })
    }

    /// "Frames"
    fn read_frames(mut self, input: &mut Bytes, outcome: &mut Outcome) -> Result<()> {
        loop {
            match input.peek()? {
                0x00..=0x71 | 0x80..=0xF0 => self.block(input, outcome)?,
                0x72 => self.metadata(input)?,
                0x7F => return self.trailer(input),
                0xF8 => self.restart_point(input)?,
                _ => return Err(Error::Unsupported),
            }
        }
    }

    /// Hands out a block once its check has passed.
    fn block(&mut self, input: &mut Bytes, outcome: &mut Outcome) -> Result<()> {
        let block = self.segment.read_block(input)?;
        if !self.header.has(CHECK_END) {
            self.settings.verify(input.integer(4)?, block.check, Error::ContentChecksum)?;
        }
        let total = outcome.content.len() + block.content.len();
        require(total as u64 <= self.settings.max_output, Error::OutputLimit)?;

        self.length += block.content.len() as u64;
        self.crc = extend_crc32(self.crc, block.content);
        outcome.content.extend(block.content);
        if block.ends_message {
            outcome.message_ends.push(total);
        }
        Ok(())
    }

    /// "Restart point"
    fn restart_point(&mut self, input: &mut Bytes) -> Result<()> {
        let frame = input.rest;
        let found = Header::read(input, Error::Frame)?;
        if !found.has(RESTART) {
            self.settings.verify_frame(input, frame, 2)?;
            return Err(Error::MisplacedHeader);
        }
        let (offset, crc) = (input.integer(8)?, input.integer(4)?);
        self.settings.verify_frame(input, frame, 4)?;
        let expected = Header { flags: self.header.flags | RESTART, ..self.header };
        require(found == expected, Error::MisplacedHeader)?;
        self.verify_content(offset, crc)?;
        self.segment = Segment::new(self.header, offset);
        Ok(())
    }

    /// "Metadata"
    fn metadata(&self, input: &mut Bytes) -> Result<()> {
        let frame = input.rest;
        let (_tag, _kind, length) = (input.byte()?, input.byte()?, input.varint()?);
        require(length <= self.header.block_limit as u64, Error::BlockSize)?;
        input.take(length as usize)?;
        self.settings.verify_frame(input, frame, 4)
    }

    /// "Trailer"
    fn trailer(&self, input: &mut Bytes) -> Result<()> {
        let (_tag, length, crc) = (input.byte()?, input.varint()?, input.integer(4)?);
        self.verify_content(length, crc ^ (self.segment.ends % (1 << 32)))
    }

    fn verify_content(&self, length: u64, crc: u64) -> Result<()> {
        require(length == self.length, Error::ContentLength)?;
        self.settings.verify(crc, self.crc, Error::ContentChecksum)
    }
}
