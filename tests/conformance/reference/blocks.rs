//! "Blocks": method, size, payload and check.

use super::coders::{self, Coder, periodic};
use super::models::template::after_key;
use super::models::{self, Content, Model};
use super::streams::{Header, LOSSY};
use super::terms::{Bytes, extend_crc32};
use super::{Error, Result, require};

/// The most that an open block holds.
pub const OPEN_ROOM: usize = 4096;

#[derive(Clone, Copy)]
enum Method {
    Stored,
    Coded(Model, Coder),
}

impl Method {
    /// "Method"
    fn read(input: &mut Bytes, header: Header) -> Result<Self> {
        let (_tag, ids, count) = (input.byte()?, input.byte()?, input.byte()?);
        require(count <= 15, Error::Frame)?;
        let parameters = input.take(count.into())?;
        require(ids / 8 < 8 || header.version >= 2, Error::Unsupported)?;
        let model = Model::new(ids / 8, parameters)?;
        require(!model.is_lossy() || header.has(LOSSY), Error::Frame)?;
        match (model, ids % 8) {
            (Model::None, 0) => Ok(Self::Stored),
            (_, 0) => Err(Error::Frame),
            (_, 1) => Ok(Self::Coded(model, Coder::Canonical)),
            (_, 2) => Ok(Self::Coded(model, Coder::Adaptive)),
            (_, 3) => Ok(Self::Coded(model, Coder::Arithmetic)),
            (_, 4) => Ok(Self::Coded(model, Coder::LocalPath)),
            (_, 5) if header.version >= 2 => Ok(Self::Coded(model, Coder::Periodic)),
            _ => Err(Error::Unsupported),
        }
    }
}

struct Size {
    length: usize,
    is_short: bool,
    ends_message: bool,
}

impl Size {
    /// "Size"
    fn read(input: &mut Bytes, header: Header) -> Result<Self> {
        let first = input.byte()?;
        let (ends_message, t) = (first >= 0x80, u64::from(first & 0x7F));
        let length = match t {
            0x00..=0x5F => t,
            0x60..=0x6F => 96 + 256 * (t - 0x60) + input.integer(1)?,
            0x70 => input.varint()?,
            _ => return Err(Error::Frame),
        };
        require(length <= header.block_limit as u64 + 16, Error::BlockSize)?;
        require(length > 0 || ends_message, Error::BlockSize)?;
        Ok(Self { length: length as usize, is_short: t != 0x70, ends_message })
    }
}

pub struct Block<'a> {
    pub content: &'a [u8],
    pub ends_message: bool,
    /// The check that must follow, if the stream has checks.
    pub check: u32,
}

/// All that passes from block to block, and that a restart point clears.
pub struct Segment {
    header: Header,
    offset: u64,
    method: Method,
    coders: coders::State,
    models: models::State,
    /// It begins with that of a dictionary, whose first bytes may be out of reach.
    content: Vec<u8>,
    unreachable: usize,
    crc: u32,
    pub ends: u64,
}

impl Segment {
    pub fn new(header: Header, offset: u64, warm: Option<&Self>) -> Self {
        Self {
            header,
            offset,
            method: Method::Stored,
            coders: warm.map(|warm| warm.coders.clone()).unwrap_or_default(),
            models: warm.map(|warm| warm.models.handed_on()).unwrap_or_default(),
            content: warm.map(|warm| warm.content.clone()).unwrap_or_default(),
            unreachable: warm
                .map_or(0, |warm| warm.content.len().saturating_sub(warm.header.window)),
            crc: 0,
            ends: 0,
        }
    }

    /// What packets start from, if this is the last segment of their dictionary.
    pub fn state_for_packets(&self) -> after_key::State {
        after_key::State {
            content: self.content.clone(),
            oldest: self.content.len().saturating_sub(self.header.window.min(32_768)),
            memory: self.models.template.clone(),
        }
    }

    /// The codes that `periodic` has for `template`.
    pub fn template_codes(&self) -> Vec<periodic::Code> {
        self.coders.codes[8].clone()
    }

    /// Reads a block up to its check.
    pub fn read_block(&mut self, input: &mut Bytes) -> Result<Block<'_>> {
        if input.peek()? == 0x71 {
            self.method = Method::read(input, self.header)?;
        }
        let size = Size::read(input, self.header)?;
        let start = self.content.len();
        self.decode_payload(input.take(size.length)?, size.is_short)?;

        let content = &self.content[start..];
        self.crc = extend_crc32(self.crc, content);
        self.ends += u64::from(size.ends_message);
        let check = self.crc ^ (self.offset + self.ends) as u32;
        Ok(Block { content, ends_message: size.ends_message, check })
    }

    /// "Payload"
    fn decode_payload(&mut self, payload: &[u8], is_short: bool) -> Result<()> {
        if payload.is_empty() {
            return Ok(());
        }
        let Method::Coded(model, coder) = self.method else {
            require(payload.len() <= self.header.block_limit, Error::BlockSize)?;
            self.content.extend(payload);
            return Ok(());
        };

        let is_open =
            is_short && matches!(coder, Coder::Adaptive | Coder::Periodic) && model.can_be_open();
        let mut payload = Bytes::new(payload, Error::Payload);
        let room = if is_open { OPEN_ROOM as u64 } else { payload.varint()? };
        require((1..=self.header.block_limit as u64).contains(&room), Error::BlockSize)?;
        let room = room as usize;
        model.read_preface(&mut self.models, &mut payload)?;

        let mut source = self.coders.start(coder, payload.rest, model, room, is_open)?;
        let window = self.header.window.min(self.content.len() - self.unreachable);
        let mut content = Content::new(&mut self.content, window, room, is_open);
        model.decode(&mut self.models, &mut *source, &mut content)?;
        let length = content.block().len();
        require(if is_open { length > 0 } else { length == room }, Error::Payload)?;
        source.finish()
    }
}
