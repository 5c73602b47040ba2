//! "Models": from symbols and raw bits to content.

mod columns;
mod dct;
mod image;
mod lzw;
mod matches;
mod runs;
mod samples;
pub mod template;

use super::coders::Source;
use super::terms::Bytes;
use super::{Error, Result, require};

/// A model with its parameters.
#[derive(Clone, Copy)]
pub enum Model {
    None,
    Delta,
    Match(matches::Syntax),
    Runs,
    Lzw,
    Samples(samples::Parameters),
    Image(image::Parameters),
    Dct(dct::Parameters),
    Template(template::Parameters),
    Columns,
}

/// What models keep from block to block, other than the history.
#[derive(Clone, Default)]
pub struct State {
    recent_offsets: matches::RecentOffsets,
    dictionary: lzw::Dictionary,
    pub template: template::Memory,
    columns: columns::Preface,
}

impl State {
    /// The part that a dictionary hands on.
    pub fn handed_on(&self) -> Self {
        let Self { recent_offsets, template, .. } = self.clone();
        Self { recent_offsets, template, ..Self::default() }
    }
}

impl Model {
    pub fn new(id: u8, parameters: &[u8]) -> Result<Self> {
        match (id, parameters) {
            (0, []) => Ok(Self::None),
            (1, []) => Ok(Self::Delta),
            (2, _) => matches::Syntax::new(parameters).map(Self::Match),
            (3, []) => Ok(Self::Runs),
            (4, []) => Ok(Self::Lzw),
            (5, _) => samples::Parameters::new(parameters).map(Self::Samples),
            (6, _) => image::Parameters::new(parameters).map(Self::Image),
            (7, _) => dct::Parameters::new(parameters).map(Self::Dct),
            (8, _) => template::Parameters::new(parameters).map(Self::Template),
            (9, []) => Ok(Self::Columns),
            (10.., _) => Err(Error::Unsupported),
            _ => Err(Error::Frame),
        }
    }

    pub fn id(self) -> usize {
        match self {
            Self::None => 0,
            Self::Delta => 1,
            Self::Match(_) => 2,
            Self::Runs => 3,
            Self::Lzw => 4,
            Self::Samples(_) => 5,
            Self::Image(_) => 6,
            Self::Dct(_) => 7,
            Self::Template(_) => 8,
            Self::Columns => 9,
        }
    }

    pub fn contexts(self) -> usize {
        match self {
            Self::None | Self::Delta => 1,
            Self::Match(matches::Syntax::Zero) => 6,
            Self::Match(matches::Syntax::One) => 9,
            Self::Runs => 3,
            Self::Lzw => 2,
            Self::Samples(samples) => 2 * samples.size,
            Self::Image(image) => 1 + 16 * image.channels as usize,
            Self::Dct(dct) => 15 * dct.channels.min(2),
            Self::Template(_) => 32,
            Self::Columns => 64,
        }
    }

    pub fn can_be_open(self) -> bool {
        matches!(self, Self::None | Self::Delta | Self::Match(_) | Self::Template(_))
    }

    pub fn is_lossy(self) -> bool {
        matches!(self, Self::Image(image::Parameters { near: 1.., .. }) | Self::Dct(_))
    }

    /// Takes what the payload holds between its length and the coder's bytes.
    pub fn read_preface(self, state: &mut State, payload: &mut Bytes) -> Result<()> {
        if matches!(self, Self::Columns) { state.columns.read(payload) } else { Ok(()) }
    }

    pub fn decode(self, state: &mut State, source: &mut dyn Source, x: &mut Content) -> Result<()> {
        match self {
            Self::None => none(source, x),
            Self::Delta => delta(source, x),
            Self::Match(syntax) => matches::decode(syntax, &mut state.recent_offsets, source, x),
            Self::Runs => runs::decode(source, x),
            Self::Lzw => state.dictionary.decode(source, x),
            Self::Samples(samples) => samples.decode(source, x),
            Self::Image(image) => image.decode(source, x),
            Self::Dct(dct) => dct.decode(source, x),
            Self::Template(template) => template.decode(&mut state.template, source, x),
            Self::Columns => state.columns.decode(source, x),
        }
    }
}

/// X: the history, followed by the block's content so far.
pub struct Content<'a> {
    segment: &'a mut Vec<u8>,
    /// Where in `segment` the history starts, where the block starts, and where its room ends.
    history_start: usize,
    block_start: usize,
    room_end: usize,
    is_open: bool,
}

impl<'a> Content<'a> {
    pub fn new(segment: &'a mut Vec<u8>, window: usize, room: usize, is_open: bool) -> Self {
        let block_start = segment.len();
        let history_start = block_start.saturating_sub(window);
        Self { segment, history_start, block_start, room_end: block_start + room, is_open }
    }

    pub fn block(&self) -> &[u8] {
        &self.segment[self.block_start..]
    }

    /// The position of the next byte.
    fn position(&self) -> i64 {
        (self.segment.len() - self.history_start) as i64
    }

    /// X at position `p`.
    fn at(&self, p: i64) -> u8 {
        if p < 0 { 0 } else { self.segment[self.history_start + p as usize] }
    }

    /// What is left of the room.
    fn missing(&self) -> usize {
        self.room_end - self.segment.len()
    }

    fn is_full(&self) -> bool {
        self.missing() == 0
    }

    fn is_at_end(&self, source: &dyn Source) -> bool {
        self.is_full() || self.is_open && source.is_at_stop_bit()
    }

    fn push(&mut self, byte: u8) {
        self.segment.push(byte);
    }

    fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.segment.extend(bytes);
    }
}

/// "Model 0: `none`"
fn none(source: &mut dyn Source, x: &mut Content) -> Result<()> {
    while !x.is_at_end(source) {
        x.push(source.symbol(0)?);
    }
    Ok(())
}

/// "Model 1: `delta`"
fn delta(source: &mut dyn Source, x: &mut Content) -> Result<()> {
    let mut byte = 0u8;
    while !x.is_at_end(source) {
        byte = byte.wrapping_add(source.symbol(0)?);
        x.push(byte);
    }
    Ok(())
}

/// "Counts"
fn take_count(source: &mut dyn Source, context: usize, most: usize) -> Result<usize> {
    let count = take_count_up_to_symbol(91, source, context)?;
    require(count <= most, Error::Overrun)?;
    Ok(count)
}

fn take_count_up_to_symbol(last: u32, source: &mut dyn Source, context: usize) -> Result<usize> {
    let s = u32::from(source.symbol(context)?);
    require(s <= last, Error::Symbol)?;
    if s < 16 {
        return Ok(s as usize);
    }
    let n = s / 4 - 2;
    Ok((((4 + s % 4) << n) + source.raw_bits(n)?) as usize)
}
