//! Hostile streams of format 2. Their bits depend on all that came before, so the reference decoder's
//! coder and models are run to write them.

use crate::frames::{CHECK_END, Content, PERIODIC, method, sealed};
use crate::reference::Result;
use crate::reference::blocks::OPEN_ROOM;
use crate::reference::coders::Source;
use crate::reference::coders::periodic::Code;
use crate::reference::models::{self, Model};

/// The bytes of content at scale 1.
const UNIT: usize = 128 << 10;
const WINDOW_LOG: u8 = 20;
const NONE: u8 = 0;
const TEMPLATE: u8 = 8;
const TEXT: u8 = 0x80;
const FIRST_EDIT_CONTEXT: usize = 14;

/// Tokens of `template`.
const SAME_FOR_LENGTH: u32 = 6;
const OFFSET_FOR_LENGTH: u32 = 47;
const LITERAL_AND_OFFSET: u32 = 97;
const PATCHES_FOR_LENGTH: u32 = 206;
const END: u32 = 250;
const LITERALS: u32 = 254;

#[derive(Default)]
struct Stream {
    frames: Vec<u8>,
    content: Vec<u8>,
    model: Option<Model>,
    state: models::State,
    codes: [Code; 32],
    prefers_escapes: bool,
}

/// Answers a model from a script, and writes the bits that would make a decoder answer so.
struct Writer<'a> {
    codes: &'a mut [Code],
    script: std::slice::Iter<'a, u32>,
    /// The symbol of an edit, by its context.
    edit: fn(usize) -> u8,
    prefers_escapes: bool,
    bits: Vec<bool>,
}

impl Writer<'_> {
    fn next(&mut self) -> u32 {
        *self.script.next().expect("the script is complete")
    }

    fn put(&mut self, value: u32, count: u32) {
        self.bits.extend((0..count).rev().map(|place| value >> place & 1 == 1));
    }
}

impl Source for Writer<'_> {
    fn symbol(&mut self, context: usize) -> Result<u8> {
        let symbol =
            if context < FIRST_EDIT_CONTEXT { self.next() as u8 } else { (self.edit)(context) };
        let wanted = if self.prefers_escapes { [None, Some(symbol)] } else { [Some(symbol), None] };
        let find = |leaf| self.codes[context].leaves.iter().find(|found| found.1 == leaf);
        let (code, leaf) = *wanted.into_iter().find_map(find).expect("every symbol can be written");
        self.put(code.value, code.length);
        self.put(symbol.into(), if leaf.is_none() { 8 } else { 0 });
        self.codes[context].count(symbol, leaf.is_none(), self.bits.len());
        Ok(symbol)
    }

    fn raw_bits(&mut self, count: u32) -> Result<u32> {
        assert!(count <= 16, "more would take two fields");
        let value = self.next();
        self.put(value, count);
        Ok(value)
    }

    fn is_at_stop_bit(&self) -> bool {
        self.script.len() == 0
    }

    fn finish(&mut self) -> Result<()> {
        self.codes.iter_mut().for_each(Code::rebuild_if_due);
        Ok(())
    }
}

impl Stream {
    fn of(model: u8, parameters: &[u8]) -> Self {
        let mut stream = Self::default();
        stream.turn_to(model, parameters);
        stream
    }

    fn turn_to(&mut self, model: u8, parameters: &[u8]) {
        self.frames.extend(method(model, PERIODIC, parameters));
        self.model = Model::new(model, parameters).ok();
    }

    /// Adds an open block.
    fn add(&mut self, script: &[u32], edit: fn(usize) -> u8) {
        let (model, prefers_escapes) = (self.model.expect("it is valid"), self.prefers_escapes);
        let (codes, script) = (&mut self.codes[..], script.iter());
        let mut writer = Writer { codes, script, edit, prefers_escapes, bits: Vec::new() };
        let mut content = models::Content::new(&mut self.content, 1 << WINDOW_LOG, OPEN_ROOM, true);
        let decoded = model.decode(&mut self.state, &mut writer, &mut content);
        decoded.and(writer.finish()).expect("the script is valid");
        writer.put(1, matches!(model, Model::None).into());

        let byte =
            |bits: &[bool]| (0..8).rev().zip(bits).map(|(at, &bit)| u8::from(bit) << at).sum();
        let payload: Vec<u8> = writer.bits.chunks(8).map(byte).collect();
        match payload.len() {
            len @ ..96 => self.frames.push(len as u8),
            len @ ..4192 => self.frames.extend((0x6000 + len as u16 - 96).to_be_bytes()),
            _ => panic!("the block cannot be open"),
        }
        self.frames.extend(payload);
    }

    /// The whole stream, after as many turns of `step` as `scale` calls for.
    fn filled(mut self, scale: usize, mut step: impl FnMut(&mut Self)) -> Vec<u8> {
        while self.content.len() < scale * UNIT {
            step(&mut self);
        }
        let header = sealed(&[0xF8, b'H', b'F', b'P', 2, CHECK_END, WINDOW_LOG, 14], 2);
        [header, self.frames, Content::of(&self.content, 1).trailer()].concat()
    }
}

fn count(value: u32) -> Vec<u32> {
    match value.checked_ilog2().unwrap_or(0).saturating_sub(2) {
        ..2 => vec![value],
        raw => vec![4 * (raw + 2) + (value >> raw) % 4, value % (1 << raw)],
    }
}

/// A literal, and then this many patches from `offset` bytes back.
fn patches(patches: u32, offset: u32) -> Vec<u32> {
    let start = [vec![LITERAL_AND_OFFSET], count(offset), vec![1, 0, PATCHES_FOR_LENGTH]];
    [start.concat(), count(patches - 4), vec![0]].concat()
}

/// The largest codes, rebuilt as often as the format allows.
pub fn escapes(scale: usize) -> Vec<u8> {
    let symbols: Vec<u32> = (0..255).cycle().take(4 * 255).collect();
    let stream = Stream { prefers_escapes: true, ..Stream::of(NONE, &[]) };
    stream.filled(scale, |stream| stream.add(&symbols, |_| 0))
}

/// The most kinds, and then the fewest marks.
fn crowded() -> Stream {
    let mut stream = Stream::of(TEMPLATE, &[64]);
    (0..128).for_each(|_| stream.add(&[END + 1, 0], |_| 0));
    stream.turn_to(TEMPLATE, &[1]);
    stream
}

pub fn new_kinds(scale: usize) -> Vec<u8> {
    crowded().filled(scale, |stream| stream.add(&[END + 1, 0], |_| 0))
}

pub fn thinning(scale: usize) -> Vec<u8> {
    let script = [patches(48, 1), vec![END]].concat();
    crowded().filled(scale, |stream| stream.add(&script, |_| 77))
}

pub fn tiny_sequences(scale: usize) -> Vec<u8> {
    let script = [patches(2000, 1), [SAME_FOR_LENGTH, 1].repeat(2000), vec![END]].concat();
    Stream::of(TEMPLATE, &[64]).filled(scale, |stream| stream.add(&script, |_| 77))
}

/// Copies of one byte from all over the longest list of marks.
pub fn long_seeks(scale: usize) -> Vec<u8> {
    let mut stream = Stream::of(TEMPLATE, &[64]);
    (0..5).for_each(|_| stream.add(&[patches(4000, 1), vec![END]].concat(), |_| 77));
    let mut offset = 1;
    stream.filled(scale, |stream| {
        let mut script = patches(200, 1);
        for _ in 0..1200 {
            offset = offset * 75 % 16_381;
            script.extend([vec![OFFSET_FOR_LENGTH], count(offset), vec![1]].concat());
        }
        script.push(END);
        stream.add(&script, |_| 77);
    })
}

/// Each byte skips the longest number, with a mark on every digit.
pub fn skipped_numbers(scale: usize) -> Vec<u8> {
    const NUMBERS: u32 = 160;
    const LEN: u32 = 25 * NUMBERS;
    const NUMBER_ENDS: u8 = 10;
    let numbers = [vec![u32::from(b'1'); 24], vec![b','.into()]].concat().repeat(NUMBERS as usize);
    let literals = [vec![LITERALS], count(LEN - 4), numbers].concat();
    Stream::of(TEMPLATE, &[TEXT | 64]).filled(scale, |stream| {
        stream.add(&literals, |_| 0);
        // The contexts from 25 on are not those of digits.
        stream.add(&[patches(LEN, LEN + 1), vec![END]].concat(), |context| (context < 25).into());
        for done in 0..200 {
            let offset = LEN + done * (NUMBERS + 1) + 1;
            stream.add(&[patches(NUMBERS, offset), vec![END]].concat(), |_| NUMBER_ENDS);
        }
    })
}
