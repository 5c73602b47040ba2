//! Turns matches into symbols, for any coder.

use super::super::Content;
use super::batch::Batch;
use super::lane_encode;
use super::syntax::*;
use crate::symbols::Sink;

/// Takes a parser's matches in order, and pushes them with the literals between them.
pub(super) struct SequenceWriter<'a, K> {
    syntax: Syntax,
    data: &'a [u8],
    sink: &'a mut K,
    pub(super) recent: Recent,
    /// Where the literals of the next sequence begin.
    pub(super) anchor: usize,
}

impl<'a, K: Sink> SequenceWriter<'a, K> {
    pub(super) fn new(
        syntax: Syntax,
        content: Content<'a>,
        recent: Recent,
        sink: &'a mut K,
    ) -> Self {
        Self { syntax, data: content.data, sink, recent, anchor: content.start }
    }

    /// Writes a match of `len` bytes at `at`, which repeat those `offset` bytes earlier.
    #[inline(always)]
    pub(super) fn write(&mut self, at: usize, len: usize, offset: u32) {
        self.token_and_literals(at, (len - MIN_MATCH).min(NIBBLE_ESCAPE));
        self.length_rest(MATCH_LENGTHS, len - MIN_MATCH);
        let (symbol, raw) = self.recent.symbol_of(offset);
        self.sink.symbol(OFFSETS, symbol);
        self.sink.bits(offset & ((1 << raw) - 1), raw);
        self.recent.push(offset);
        self.anchor = at + len;
    }

    pub(super) fn write_all(&mut self, batch: &Batch) {
        if let (Syntax::Bulk, Some(lanes)) = (self.syntax, self.sink.as_lanes()) {
            self.anchor += lane_encode::write(batch, &self.data[self.anchor..], lanes);
            self.recent = batch.recent();
            return;
        }
        for (literals, len, offset) in (0..batch.count).map(|index| batch.sequence(index)) {
            self.write(self.anchor + literals, len, offset as u32);
        }
    }

    /// Writes the literals after the last match.
    pub(super) fn finish(mut self) -> Recent {
        if self.anchor < self.data.len() {
            self.token_and_literals(self.data.len(), 0);
        }
        self.recent
    }

    #[inline(always)]
    fn token_and_literals(&mut self, end: usize, match_nibble: usize) {
        let count = end - self.anchor;
        self.sink.symbol(TOKENS, (match_nibble << 4 | count.min(NIBBLE_ESCAPE)) as u8);
        self.length_rest(LITERAL_LENGTHS, count);
        match self.syntax {
            Syntax::Bulk => self.sink.symbols(LITERALS, &self.data[self.anchor..end]),
            Syntax::Message => {
                for at in self.anchor..end {
                    self.sink.symbol(literal_context(self.data, at), self.data[at]);
                }
            }
        }
    }

    #[inline(always)]
    fn length_rest(&mut self, context: usize, length: usize) {
        if let Some(rest) = length.checked_sub(NIBBLE_ESCAPE) {
            self.sink.symbol(context, rest.min(BYTE_ESCAPE) as u8);
            write_long_length(self.sink, length);
        }
    }
}
