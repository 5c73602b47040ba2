//! "Streams": the header, and the frames after it.

use super::blocks::Segment;
use super::dictionaries::Dictionary;
use super::terms::{Bytes, crc32, extend_crc32};
use super::{Error, Outcome, Result, Settings, require};

pub const MAGIC: [u8; 4] = [0xF8, 0x48, 0x46, 0x50];

pub const CHECK_END: u8 = 0x01;
pub const LOSSY: u8 = 0x02;
pub const DICTIONARY: u8 = 0x04;
pub const CHECK_SHORT: u8 = 0x08;
pub const CHECK_BLOCK: u8 = 0x10;
pub const RESTART: u8 = 0x80;

pub fn read_all(
    input: &[u8],
    settings: Settings,
    known: &[Dictionary],
    outcome: &mut Outcome,
) -> Result<()> {
    let mut input = Bytes::new(input, Error::Truncated);
    loop {
        read_one(&mut input, settings, known, outcome)?;
        if input.rest.is_empty() {
            return Ok(());
        }
    }
}

/// Returns the stream's last segment.
pub fn read_one(
    input: &mut Bytes,
    settings: Settings,
    known: &[Dictionary],
    outcome: &mut Outcome,
) -> Result<Segment> {
    let mut stream = Stream::open(input, settings, known)?;
    stream.read_frames(input, outcome)?;
    Ok(stream.segment)
}

/// What a header says, and each restart point repeats.
#[derive(Clone, Copy, PartialEq)]
pub struct Header {
    pub version: u8,
    flags: u8,
    pub window: usize,
    pub block_limit: usize,
    dictionary: Option<u64>,
}

impl Header {
    /// Reads the fields with which both a header and a restart point begin.
    fn read(input: &mut Bytes, wrong_magic: Error) -> Result<Self> {
        for expected in MAGIC {
            require(input.byte()? == expected, wrong_magic)?;
        }
        let version = input.byte()?;
        let check_flags: &[u8] = match version {
            1 => &[0, CHECK_END],
            2 => &[CHECK_BLOCK, CHECK_SHORT, CHECK_END],
            _ => return Err(Error::Unsupported),
        };
        let flags = input.byte()?;
        let others = LOSSY | RESTART | if version == 2 { DICTIONARY } else { 0 };
        require(check_flags.contains(&(flags & !others)), Error::Unsupported)?;
        let window = match input.byte()? {
            0 => 0,
            log @ 10..=30 => 1 << log,
            _ => return Err(Error::Unsupported),
        };
        let block_limit = match input.byte()? {
            log @ 12..=22 => 1 << log,
            _ => return Err(Error::Unsupported),
        };
        let dictionary = if flags & DICTIONARY != 0 { Some(input.integer(4)?) } else { None };
        Ok(Self { version, flags, window, block_limit, dictionary })
    }

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

/// The bytes of each block's check in a stream with these `flags`.
pub fn check_size(flags: u8) -> usize {
    match flags & (CHECK_END | CHECK_SHORT) {
        CHECK_END => 0,
        CHECK_SHORT => 2,
        _ => 4,
    }
}

/// The offset and the CRC in a restart point.
type Before = (u64, u64);

impl Settings {
    /// Compares `stored` with the low `size` bytes of `computed`.
    fn verify(self, stored: u64, computed: u32, size: usize, mismatch: Error) -> Result<()> {
        require(self.skip_checksums || stored == u64::from(computed) % (1 << (8 * size)), mismatch)
    }

    /// Reads the checksum of the frame that began at `frame`: the low `size` bytes of its CRC-32.
    fn verify_frame<'a>(self, input: &mut Bytes<'a>, frame: &'a [u8], size: usize) -> Result<()> {
        let computed = crc32(input.since(frame));
        self.verify(input.integer(size)?, computed, size, Error::HeaderChecksum)
    }

    /// Reads a header or a restart point, whichever its flags say, up to and with its checksum.
    fn read_header(
        self,
        input: &mut Bytes,
        wrong_magic: Error,
    ) -> Result<(Header, Option<Before>)> {
        let frame = input.rest;
        let header = Header::read(input, wrong_magic)?;
        let before =
            if header.has(RESTART) { Some((input.integer(8)?, input.integer(4)?)) } else { None };
        self.verify_frame(input, frame, if before.is_some() { 4 } else { 2 })?;
        Ok((header, before))
    }
}

struct Stream<'a> {
    /// The state that its dictionary leaves.
    warm: Option<&'a Segment>,
    settings: Settings,
    header: Header,
    segment: Segment,
    /// The length and the CRC-32 of the content so far.
    length: u64,
    crc: u32,
}

impl<'a> Stream<'a> {
    /// "Header"
    fn open(input: &mut Bytes, settings: Settings, known: &'a [Dictionary]) -> Result<Self> {
        let (header, before) = settings.read_header(input, Error::NotHuffpipe)?;
        require(before.is_none(), Error::MisplacedHeader)?;
        let needed = header.window.max(header.block_limit);
        require(needed as u64 <= settings.max_window, Error::WindowLimit)?;
        let find = |id| {
            known.iter().find(|known| u64::from(known.id) == id).ok_or(Error::MissingDictionary)
        };
        let warm = header.dictionary.map(find).transpose()?.map(|dictionary| &dictionary.state);
        Ok(Self {
            warm,
            settings,
            header,
            segment: Segment::new(header, 0, warm),
            length: 0,
            crc: 0,
        })
    }

    /// "Frames"
    fn read_frames(&mut self, input: &mut Bytes, outcome: &mut Outcome) -> Result<()> {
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
        let size = check_size(self.header.flags);
        self.settings.verify(input.integer(size)?, block.check, size, Error::ContentChecksum)?;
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
        let (found, before) = self.settings.read_header(input, Error::Frame)?;
        let (offset, crc) = before.ok_or(Error::MisplacedHeader)?;
        require(found.version <= self.header.version, Error::Unsupported)?;
        let expected = Header { flags: self.header.flags | RESTART, ..self.header };
        require(found == expected, Error::MisplacedHeader)?;
        self.verify_content(offset, crc)?;
        self.segment = Segment::new(self.header, offset, self.warm);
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
        self.settings.verify(crc, self.crc, 4, Error::ContentChecksum)
    }
}
