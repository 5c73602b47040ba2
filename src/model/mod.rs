//! Models turn content into symbols and back. They know nothing about bits.
//!
//! This file is the list of them: their ids, parameters and contexts, and the dispatch.

mod count;
pub(crate) mod dct;
mod delta;
pub(crate) mod image;
mod lzw;
pub(crate) mod matching;
pub(crate) mod raster;
mod runs;
pub(crate) mod samples;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use crate::Damage;
#[cfg(feature = "std")]
use crate::Model;
use crate::error::Fault;
use crate::symbols::{LaneSource, Sink, Source};

/// A block to encode, after the history that its model may refer to.
#[derive(Clone, Copy)]
pub(crate) struct Content<'a> {
    pub(crate) data: &'a [u8],
    /// Where in `data` the block begins.
    pub(crate) start: usize,
    /// The position of `data[0]` in its segment.
    pub(crate) origin: u64,
}

impl<'a> Content<'a> {
    pub(crate) fn block(&self) -> &'a [u8] {
        &self.data[self.start..]
    }

    /// The position of the block in its segment.
    pub(crate) fn position(&self) -> u64 {
        self.origin + self.start as u64
    }

    /// The same history, with only the first `len` bytes of the block.
    pub(crate) fn shortened(self, len: usize) -> Self {
        Self { data: &self.data[..self.start + len], ..self }
    }
}

/// A model with its parameters, as a block header names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spec {
    None,
    Delta,
    Match(matching::Syntax),
    Runs,
    Lzw,
    Samples(samples::Layout),
    Image(image::Setup),
    Dct(dct::Setup),
}

impl Spec {
    pub(crate) fn parse(id: u8, parameters: &[u8]) -> Result<Self, Fault> {
        let spec = match id {
            0 => parameters.is_empty().then_some(Self::None),
            1 => parameters.is_empty().then_some(Self::Delta),
            2 => matching::Syntax::parse(parameters).map(Self::Match),
            3 => parameters.is_empty().then_some(Self::Runs),
            4 => parameters.is_empty().then_some(Self::Lzw),
            5 => samples::Layout::parse(parameters).map(Self::Samples),
            6 => image::Setup::parse(parameters).map(Self::Image),
            7 => dct::Setup::parse(parameters).map(Self::Dct),
            _ => return Err(Fault::Unsupported { field: "model", value: id }),
        };
        Ok(spec.ok_or(Damage::Frame)?)
    }

    pub(crate) fn id(&self) -> u8 {
        match self {
            Self::None => 0,
            Self::Delta => 1,
            Self::Match(_) => 2,
            Self::Runs => 3,
            Self::Lzw => 4,
            Self::Samples(_) => 5,
            Self::Image(_) => 6,
            Self::Dct(_) => 7,
        }
    }

    /// Hands the parameter bytes to `take`.
    pub(crate) fn with_parameters<T>(&self, take: impl FnOnce(&[u8]) -> T) -> T {
        match self {
            Self::None | Self::Delta | Self::Runs | Self::Lzw => take(&[]),
            Self::Match(syntax) => take(&syntax.parameters()),
            Self::Samples(layout) => take(&layout.parameters()),
            Self::Image(setup) => take(&setup.parameters()),
            Self::Dct(setup) => take(&setup.parameters()),
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn model(&self) -> Model {
        match self {
            Self::None => Model::None,
            Self::Delta => Model::Delta,
            Self::Match(_) => Model::Match,
            Self::Runs => Model::Runs,
            Self::Lzw => Model::Lzw,
            Self::Samples(_) => Model::Samples,
            Self::Image(_) => Model::Image,
            Self::Dct(_) => Model::Dct,
        }
    }

    pub(crate) fn contexts(&self) -> usize {
        match self {
            Self::None | Self::Delta => 1,
            Self::Match(syntax) => syntax.contexts(),
            Self::Runs => runs::CONTEXTS,
            Self::Lzw => lzw::CONTEXTS,
            Self::Samples(layout) => layout.contexts(),
            Self::Image(setup) => setup.contexts(),
            Self::Dct(setup) => setup.contexts(),
        }
    }

    /// Whether the model can decode a block without being told its length.
    pub(crate) fn can_be_open(&self) -> bool {
        matches!(self, Self::None | Self::Delta | Self::Match(_))
    }

    /// Whether a block is one symbol for each byte, all in one context, and nothing else.
    pub(crate) fn is_bytewise(&self) -> bool {
        matches!(self, Self::None | Self::Delta)
    }

    /// Turns the symbols of a bytewise block into its content.
    pub(crate) fn restore_bytes(&self, block: &mut [u8]) {
        if let Self::Delta = self {
            delta::accumulate(block);
        }
    }

    pub(crate) fn is_lossy(&self) -> bool {
        matches!(self, Self::Image(image::Setup { near: 1.., .. }) | Self::Dct(_))
    }

    /// The same model for a block that begins `distance` bytes later, modulo 2^64, if it codes numbers.
    pub(crate) fn moved(self, distance: u64) -> Self {
        let Self::Samples(layout) = self else { return self };
        let lead = layout.lead.wrapping_sub(distance as u8) % layout.size;
        Self::Samples(samples::Layout { lead, ..layout })
    }
}

/// The encoding side of every model, for one segment.
pub(crate) struct Encoders {
    matching: matching::Encoder,
    lzw: lzw::Encoder,
    /// Bytes that a model makes on the side: symbols that it pushes all at once, or what a lossy
    /// model's block will decode to.
    derived: Vec<u8>,
}

impl Encoders {
    pub(crate) fn new(level: u8, window: usize) -> Self {
        Self {
            matching: matching::Encoder::new(level, window),
            lzw: lzw::Encoder::default(),
            derived: Vec::new(),
        }
    }

    /// The symbols of a bytewise model.
    pub(crate) fn bytes<'a>(&'a mut self, spec: &Spec, block: &'a [u8]) -> &'a [u8] {
        if *spec == Spec::None {
            return block;
        }
        self.derived.clear();
        delta::differences(block, &mut self.derived);
        &self.derived
    }

    /// Pushes a block's symbols. The caller may try several models before it calls
    /// [`end_block`](Self::end_block).
    pub(crate) fn encode(&mut self, spec: &Spec, content: Content<'_>, sink: &mut impl Sink) {
        match *spec {
            Spec::None | Spec::Delta => {
                let symbols = self.bytes(spec, content.block());
                sink.symbols(0, symbols);
            }
            Spec::Match(syntax) => self.matching.encode(syntax, content, sink),
            Spec::Runs => runs::encode(content.block(), sink),
            Spec::Lzw => self.lzw.encode(content.block(), sink),
            Spec::Samples(layout) => layout.encode(content, &mut self.derived, sink),
            Spec::Image(setup) => setup.encode(content, &mut self.derived, sink),
            Spec::Dct(setup) => setup.encode(content.block(), &mut self.derived, sink),
        }
    }

    /// Notes which model the block went out with; `None` if it was stored.
    pub(crate) fn end_block(&mut self, spec: Option<&Spec>) {
        match spec {
            Some(Spec::Match(_)) => self.matching.commit(),
            Some(Spec::Lzw) => self.lzw.commit(),
            _ => {}
        }
    }

    /// What the block that a lossy model just encoded decodes to.
    pub(crate) fn rebuilt(&self) -> &[u8] {
        &self.derived
    }
}

/// The decoding side of every model, for one segment.
#[derive(Default)]
pub(crate) struct Decoders {
    matching: matching::Decoder,
    lzw: lzw::Decoder,
    /// Working memory for `samples`.
    planes: Vec<u8>,
}

impl Decoders {
    /// Decodes a block into `data[start..]`, after its history, and returns its length. Only an open
    /// block may be shorter than that room.
    pub(crate) fn decode(
        &mut self,
        spec: &Spec,
        source: &mut impl Source,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        match *spec {
            Spec::None | Spec::Delta => {
                let len = source.symbols(0, &mut data[start..]);
                spec.restore_bytes(&mut data[start..start + len]);
                return Ok(len);
            }
            Spec::Match(syntax) => return self.matching.decode(syntax, source, data, start),
            Spec::Runs => runs::decode(source, &mut data[start..])?,
            Spec::Lzw => self.lzw.decode(source, &mut data[start..])?,
            Spec::Samples(layout) => layout.decode(source, (data, start), &mut self.planes)?,
            Spec::Image(setup) => setup.decode(source, data, start)?,
            Spec::Dct(setup) => setup.decode(source, &mut data[start..])?,
        }
        Ok(data.len() - start)
    }

    /// As [`decode`](Self::decode), but lets a model that is faster on whole lanes have them.
    pub(crate) fn decode_lanes(
        &mut self,
        spec: &Spec,
        source: &mut LaneSource<'_>,
        data: &mut [u8],
        start: usize,
    ) -> Result<usize, Damage> {
        match spec {
            Spec::Match(matching::Syntax::Bulk) => self.matching.decode_lanes(source, data, start),
            _ => self.decode(spec, source, data, start),
        }
    }
}
