//! Assembles streams frame by frame, with all the freedom that the format gives an encoder.

pub mod coders;
pub mod packets;

use crate::common::Rng;
use crate::reference::coders::{Source, periodic};
use crate::reference::models::{self, Content, Model};
use crate::reference::streams::{MAGIC, RESTART, check_size};
use crate::reference::terms::{Bytes, crc32};
use crate::reference::{self, Error, Result};

/// What a model takes from its coder.
#[derive(Clone, Copy)]
pub enum Item {
    Symbol { context: usize, symbol: u8 },
    Raw { count: u32, bits: u32 },
}

pub struct Builder {
    pub bytes: Vec<u8>,
    /// Decides what the format leaves to an encoder: tables, lane modes and so on.
    pub rng: Rng,
    pub version: u8,
    /// The flags, the window log and the block log.
    pub header: [u8; 3],
    /// The content of the segments before this one.
    pub earlier: Vec<u8>,
    pub segment: Segment,
}

#[derive(Default)]
pub struct Segment {
    pub content: Vec<u8>,
    pub ends: usize,
    /// The model, and the coder's id.
    pub method: Option<(Model, u8)>,
    pub models: models::State,
    pub coders: reference::coders::State,
}

impl Builder {
    /// A stream of format 1.
    pub fn new(flags: u8, window_log: u8, block_log: u8) -> Self {
        Self::of_version(1, flags, window_log, block_log)
    }

    pub fn of_version(version: u8, flags: u8, window_log: u8, block_log: u8) -> Self {
        let header = [flags, window_log, block_log];
        let (bytes, earlier) = (Vec::new(), Vec::new());
        let mut builder =
            Self { bytes, rng: Rng(1), version, header, earlier, segment: Segment::default() };
        builder.sealed(&[&MAGIC, &[version], &header], 2);
        builder
    }

    /// Appends a frame, and `size` bytes of its CRC-32.
    pub fn sealed(&mut self, fields: &[&[u8]], size: usize) -> &mut Self {
        let frame = fields.concat();
        self.bytes.extend(frame.iter().chain(&crc32(&frame).to_le_bytes()[..size]));
        self
    }

    pub fn metadata(&mut self, kind: u8, data: &[u8]) -> &mut Self {
        self.sealed(&[&[0x72, kind], &varint(data.len()), data], 4)
    }

    pub fn restart(&mut self) -> &mut Self {
        self.earlier.extend(std::mem::take(&mut self.segment).content);
        let [flags, window_log, block_log] = self.header;
        let offset = (self.earlier.len() as u64).to_le_bytes();
        let crc = crc32(&self.earlier).to_le_bytes();
        self.sealed(
            &[&MAGIC, &[self.version, flags | RESTART, window_log, block_log], &offset, &crc],
            4,
        )
    }

    /// The stream with its trailer.
    pub fn finish(&self) -> Vec<u8> {
        let content = [&self.earlier[..], &self.segment.content].concat();
        let check = crc32(&content) ^ self.segment.ends as u32;
        [&self.bytes[..], &[0x7F], &varint(content.len()), &check.to_le_bytes()].concat()
    }

    pub fn method(&mut self, model: u8, coder: u8, parameters: &[u8]) -> &mut Self {
        self.bytes.extend([0x71, 8 * model + coder, parameters.len() as u8]);
        self.bytes.extend(parameters);
        self.segment.method = Model::new(model, parameters).ok().map(|model| (model, coder));
        self
    }

    /// Writes a size, `payload` and the check. The block's content must be in `segment` already.
    pub fn block(&mut self, payload: &[u8], is_long: bool, ends_message: bool) -> &mut Self {
        let mut size = match payload.len() {
            length @ ..96 if !is_long => vec![length as u8],
            length @ ..4192 if !is_long => (0x6000 + length as u16 - 96).to_be_bytes().to_vec(),
            length => [vec![0x70], varint(length)].concat(),
        };
        size[0] |= u8::from(ends_message) << 7;
        self.bytes.extend(size.iter().chain(payload));
        self.segment.ends += usize::from(ends_message);
        if let size @ 1.. = check_size(self.header[0]) {
            let position = (self.earlier.len() + self.segment.ends) as u32;
            self.bytes.extend(&(crc32(&self.segment.content) ^ position).to_le_bytes()[..size]);
        }
        self
    }

    pub fn stored(&mut self, content: &[u8]) -> &mut Self {
        self.segment.content.extend(content);
        self.block(content, false, false)
    }

    /// Lets the current model make `length` bytes of content, and returns what it took. `answer`
    /// gives it each symbol, when called with a context, and all raw bits, when called with none.
    /// If the model fails, the builder stays as it was.
    pub fn items(
        &mut self,
        length: usize,
        answer: impl FnMut(Option<usize>) -> u32,
    ) -> (Vec<Item>, Result<()>) {
        let Segment { content, models, method, .. } = &mut self.segment;
        let before = (content.len(), models.clone());
        let window = if self.header[1] == 0 { 0 } else { 1 << self.header[1] };
        let mut recorder = Recorder { answer, items: Vec::new() };
        let mut x = Content::new(content, window, length, false);
        let verdict = method.unwrap().0.decode(models, &mut recorder, &mut x);
        if verdict.is_err() {
            content.truncate(before.0);
            *models = before.1;
        }
        (recorder.items, verdict)
    }

    /// The current coder's bytes for `items`.
    pub fn code(&mut self, items: &[Item], is_open: bool) -> Vec<u8> {
        let (model, coder) = self.segment.method.unwrap();
        let has_stop_bit = periodic::has_stop_bit(model, is_open);
        coders::encode(coder, model, items, has_stop_bit, &mut self.segment.coders, &mut self.rng)
    }

    /// Whether a short size makes a block open.
    pub fn can_be_open(&self) -> bool {
        self.segment
            .method
            .is_some_and(|(model, coder)| model.can_be_open() && matches!(coder, 2 | 5))
    }

    /// A block that states its `length`, and gives the model `answers` in order.
    pub fn coded(&mut self, length: usize, answers: &[u32]) -> &mut Self {
        let mut answers = answers.iter();
        let (items, _) = self.items(length, |_| *answers.next().expect("too few answers"));
        let payload = [varint(length), self.code(&items, false)].concat();
        self.block(&payload, self.can_be_open(), false)
    }

    /// Hands the current model the `preface` of its next block.
    pub fn preface(&mut self, preface: &[u8]) -> Result<()> {
        let Segment { models, method, .. } = &mut self.segment;
        method.unwrap().0.read_preface(models, &mut Bytes::new(preface, Error::Payload))
    }
}

struct Recorder<F> {
    answer: F,
    items: Vec<Item>,
}

impl<F: FnMut(Option<usize>) -> u32> Source for Recorder<F> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        let symbol = (self.answer)(Some(context)) as u8;
        self.items.push(Item::Symbol { context, symbol });
        Ok(symbol)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        let bits = if count == 0 { 0 } else { (self.answer)(None) % (1 << count) };
        self.items.push(Item::Raw { count, bits });
        Ok(bits)
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

/// The dictionary file that holds `stream`.
pub fn dictionary_file(stream: &[u8]) -> Vec<u8> {
    let file = [b"\xF8HFD\x01", &(stream.len() as u32).to_le_bytes()[..], stream].concat();
    [&file[..], &crc32(&file).to_le_bytes()].concat()
}

pub fn varint(number: usize) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], varint(number >> 7)].concat(),
    }
}
