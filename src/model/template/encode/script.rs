//! The sequences of a message, kept until all are known: a token tells where its copy ends, and
//! comes before the symbols on the way there.

use alloc::vec::Vec;

use crate::model::Content;
use crate::model::template::site::{End, Site};
use crate::model::template::syntax::{FIRST_TOKEN, Start, Until, literal_context, put_token};
use crate::model::template::walk::{Cursor, Journal};
use crate::symbols::Sink;

#[derive(Clone, Copy)]
pub(super) struct Sequence {
    pub(super) literals: u32,
    pub(super) start: Start,
    pub(super) until: Until,
    /// How many edits there are up to its end, and where in the data that is.
    pub(super) edits: u32,
    pub(super) end: u32,
}

/// The contexts and symbols of patches and hot marks.
pub(super) type Edits = Vec<[u8; 2]>;
/// Slots of the recall table, and what they held before.
pub(super) type Changes = Vec<(u16, u8)>;

#[derive(Clone, Default)]
pub(super) struct Script {
    pub(super) sequences: Vec<Sequence>,
    pub(super) edits: Edits,
    pub(super) journal: Changes,
}

impl Journal for &mut Changes {
    #[inline(always)]
    fn record(&mut self, slot: usize, old: u8) {
        self.push((slot as u16, old));
    }
}

impl End for Edits {
    /// The byte cannot be said.
    type Stop = ();

    #[inline(always)]
    fn code(&mut self, site: Site, data: &[u8], cursor: &Cursor) -> Result<[u8; 2], ()> {
        let symbol = site.symbol(data, cursor).ok_or(())?;
        self.push([site.context as u8, symbol]);
        Ok([symbol, data[cursor.at]])
    }
}

/// Takes back the changes to `recall` after the first `kept`.
#[inline]
pub(super) fn unwind(journal: &mut Changes, kept: usize, recall: &mut [u8]) {
    journal.drain(kept..).rev().for_each(|(slot, old)| recall[usize::from(slot)] = old);
}

impl Script {
    /// Drops the last block's sequences, and its changes to `recall` unless it was committed.
    #[inline]
    pub(super) fn clear(&mut self, recall: &mut [u8]) {
        self.sequences.clear();
        self.edits.clear();
        unwind(&mut self.journal, 0, recall);
    }

    #[inline]
    pub(super) fn heap(&self) -> usize {
        size_of::<Sequence>() * self.sequences.capacity()
            + size_of::<[u8; 2]>() * self.edits.capacity()
            + size_of::<(u16, u8)>() * self.journal.capacity()
    }

    /// Pushes the sequences, and literals for what they leave of the block.
    pub(super) fn write(&self, is_text: bool, content: Content<'_>, sink: &mut impl Sink) {
        let Content { data, start: mut at, .. } = content;
        let literal = |at: usize| (literal_context(is_text, data, at), data[at]);
        let (mut context, mut edits) = (FIRST_TOKEN, 0);
        for sequence in &self.sequences {
            let (Sequence { start, until, .. }, literals) = (*sequence, sequence.literals as usize);
            put_token(sink, context, literals, Some((start, until)));
            start.put(sink);
            if start != Start::Same {
                (at..at + literals)
                    .map(literal)
                    .for_each(|(context, byte)| sink.symbol(context, byte));
            }
            until.put(sink);
            sink.pairs(&self.edits[edits..sequence.edits as usize]);
            if until.ends_block() {
                return;
            }
            (context, edits, at) =
                (until.next_context(), sequence.edits as usize, sequence.end as usize);
        }
        put_token(sink, context, data.len() - at, None);
        (at..data.len()).map(literal).for_each(|(context, byte)| sink.symbol(context, byte));
    }
}
