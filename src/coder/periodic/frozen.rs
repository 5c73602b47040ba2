//! Codes that count nothing and are never rebuilt, so that each block can be decoded alone.

use alloc::vec::Vec;

use super::bits::{BitReader, BitWriter};
use super::code::Code;
use crate::Damage;
use crate::coder::Memory;
use crate::coder::per_context::Contexts;
use crate::symbols::{Sink, Source};

/// One code for each context.
pub(crate) struct FrozenCodes(Vec<Code>);

impl FrozenCodes {
    /// From each context's symbols and their counts, which add up to less than 2,048.
    pub(crate) fn of_counts(contexts: impl Iterator<Item: Iterator<Item = (u8, u16)>>) -> Self {
        Self(contexts.map(Code::of).collect())
    }

    /// As they were last built in `memory`. `None` if the first context has no code yet.
    pub(crate) fn of_memory(memory: &Memory, which: Contexts) -> Option<Self> {
        let codes = memory.periodic.get(which)?;
        codes.first()?.is_built().then(|| Self(codes.to_vec()))
    }

    /// Adds the tables that [`write`](Self::write) needs.
    pub(crate) fn for_writing(mut self) -> Self {
        self.0.iter_mut().for_each(Code::find_ranks);
        self
    }

    /// Appends what `produce` pushes.
    pub(crate) fn write(&self, out: &mut Vec<u8>, produce: impl FnOnce(&mut Writer<'_>)) {
        let mut writer = Writer(&self.0, BitWriter::new(out));
        produce(&mut writer);
        writer.1.finish();
    }

    pub(crate) fn reader<'a>(&'a self, bytes: &'a [u8]) -> impl Source {
        Reader(&self.0, BitReader::new(bytes))
    }
}

pub(crate) struct Writer<'a>(&'a [Code], BitWriter<'a>);

impl Sink for Writer<'_> {
    #[inline(always)]
    fn symbol(&mut self, context: usize, symbol: u8) {
        let word = self.0[context].word_of(symbol);
        self.1.put(word.bits, word.len);
    }

    #[inline(always)]
    fn bits(&mut self, value: u32, count: u32) {
        self.1.put(value, count);
    }
}

struct Reader<'a>(&'a [Code], BitReader<'a>);

impl Source for Reader<'_> {
    #[inline(always)]
    fn symbol(&mut self, context: usize) -> u8 {
        let code = &self.0[context];
        let (len, rank) = code.find(self.1.peek());
        self.1.skip(len);
        code.symbol(rank).unwrap_or_else(|| self.1.get(u8::BITS) as u8)
    }

    #[inline(always)]
    fn bits(&mut self, count: u32) -> u32 {
        self.1.get(count)
    }

    fn finish(&self) -> Result<(), Damage> {
        if self.1.is_at_end() { Ok(()) } else { Err(Damage::Payload) }
    }
}
