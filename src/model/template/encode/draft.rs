//! Makes the sequences that the search orders, by taking the steps that the decoder will take.

use alloc::vec::Vec;

use super::index::Index;
use super::script::{Changes, Edits, Script, Sequence, unwind};
use super::similarity::{common_len, equal_ahead};
use crate::model::Content;
use crate::model::template::alignment::Alignments;
use crate::model::template::kinds::Kinds;
use crate::model::template::memory::Memory;
use crate::model::template::syntax::{Start, Until};
use crate::model::template::walk::{Cursor, LastByte, Walk};

/// An exact copy is cheaper than this many symbols for hot bytes that have not changed.
const WASTED: usize = 8;
/// The same where it would end just as the patched copy does, and so needs no further sequence.
const WASTED_AT_END: usize = 3;
/// Fewer bytes than this are not worth copying on past the end of the source's message.
const MIN_OVERRUN: usize = 4;
/// Hot marks let a binary copy go on over anything. So after this many misses close together, it
/// asks the index for a source with this many more equal bytes ahead.
const SUSPICIOUS_MISSES: usize = 4;
const MORE_ALIKE: u8 = 8;
/// In a shorter block, a wrong source costs less than changing it does.
const MIN_CHECKED_BLOCK: usize = 512;
/// This many bytes without marks part one run of misses from the next.
const QUIET_BYTES: usize = 4;

/// A state that the draft can go back to.
#[derive(Clone, Copy)]
struct Snapshot {
    edits: usize,
    marks: usize,
    journal: usize,
}

pub(super) struct Draft<'a, const TEXT: bool> {
    pub(super) data: &'a [u8],
    /// Where in it the block begins.
    pub(super) start: usize,
    /// The block's position in its segment.
    pub(super) position: u64,
    pub(super) index: &'a mut Index,
    pub(super) kinds: &'a Kinds,
    pub(super) walk: Walk<'a, &'a mut Changes, TEXT>,
    /// Where the last sequence ended.
    pub(super) cursor: Cursor,
    pub(super) alignments: Alignments,
    pub(super) is_finished: bool,
    sequences: &'a mut Vec<Sequence>,
    edits: &'a mut Edits,
}

/// A sequence to be made.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub(super) start: Start,
    /// With `Start::Same`, the most patches that it may have.
    pub(super) literals: usize,
    /// The likely index of its source's first mark.
    pub(super) mark: usize,
    /// Its copy ends at the first mark from here on, if it gets that far.
    pub(super) end: usize,
    /// How far the search has compared its source.
    pub(super) seen: usize,
}

impl<'a, const TEXT: bool> Draft<'a, TEXT> {
    #[inline(always)]
    pub(super) fn new(
        (memory, allowed): (&'a mut Memory, usize),
        content: Content<'a>,
        (script, index): (&'a mut Script, &'a mut Index),
    ) -> Self {
        let Script { sequences, edits, journal } = script;
        let (walk, kinds) = Walk::new(memory, (content.origin, content.start, allowed), journal);
        let (data, position) = (content.data, content.position());
        let cursor = Cursor { at: content.start, ..Cursor::default() };
        let alignments = Alignments::expected(kinds, position);
        Self {
            data,
            start: content.start,
            position,
            index,
            kinds,
            walk,
            cursor,
            alignments,
            is_finished: false,
            sequences,
            edits,
        }
    }

    #[inline(always)]
    pub(super) fn source_has_ended(&self) -> bool {
        self.sequences.last().is_some_and(|last| last.until == Until::SourceEnds)
    }

    #[inline(always)]
    fn snapshot(&self) -> Snapshot {
        Snapshot {
            edits: self.edits.len(),
            marks: self.walk.count,
            journal: self.walk.journal.len(),
        }
    }

    fn go_back(&mut self, to: Snapshot) {
        self.edits.truncate(to.edits);
        self.walk.count = to.marks;
        unwind(self.walk.journal, to.journal, self.walk.recall);
    }

    /// Adds a sequence, or changes nothing and returns false if it cannot be made.
    pub(super) fn add(&mut self, order: Order) -> bool {
        let (Order { start, literals, mark, end, seen }, first) = (order, self.cursor.at);
        let (literals, patches) = if start == Start::Same { (0, literals) } else { (literals, 0) };
        let (at, mut alignments, before) = (first + literals, self.alignments, self.snapshot());
        let Ok(source) = alignments.turn(start, self.kinds, (self.position, at)) else {
            return false;
        };
        let mut cursor = self.walk.seek(self.data, source, at, mark);
        let is_patched = start != Start::Same || self.patch(&mut cursor, patches).is_some();
        let literals = (cursor.at - first) as u32;
        let until = is_patched.then(|| self.copy(&mut cursor, (end, seen)));
        let Some(until) = until.filter(|_| cursor.at > at) else {
            self.go_back(before);
            return false;
        };
        let (edits, end) = (self.edits.len() as u32, cursor.at as u32);
        self.sequences.push(Sequence { literals, start, until, edits, end });
        alignments.advance(cursor.at - at, &cursor);
        (self.cursor, self.alignments, self.is_finished) = (cursor, alignments, until.ends_block());
        true
    }

    /// Patches up to `most` bytes, until a copy can go on.
    #[inline(always)]
    fn patch(&mut self, cursor: &mut Cursor, most: usize) -> Option<()> {
        let data = self.data;
        for _ in 0..=most {
            if cursor.at == data.len() {
                return Some(());
            }
            let unpassed = cursor.mark;
            let mark = self.walk.mark_under(cursor);
            let holds = match cursor.last {
                _ if mark.state().is_hot() => true,
                LastByte::Inserted => mark.has_heat(),
                _ => self.walk.guess(mark.guess(), data, cursor) == data[cursor.at],
            };
            // A copy would stop at the end of a message, which only a patch passes.
            if holds && cursor.mark == unpassed {
                return Some(());
            }
            self.walk.edit(mark, data, cursor, self.edits).ok()?;
        }
        None
    }

    /// How many bytes from the cursor on equal their source, up to `most`.
    #[inline(always)]
    fn same(&self, cursor: &Cursor, most: usize) -> usize {
        common_len(self.data, cursor.source, cursor.at, most)
    }

    /// Copies as far as the source holds, and exactly if its hot marks would be wasted.
    #[inline(always)]
    fn copy(&mut self, cursor: &mut Cursor, bounds: (usize, usize)) -> Until {
        let (start, before) = (*cursor, self.snapshot());
        let exact = self.same(&start, usize::MAX);
        let (reached, until) = self.copy_patched(start, bounds, start.at + exact);
        *cursor = reached;
        let (exact_end, symbols) = (start.at + exact, self.edits.len() - before.edits);
        let is_better = match exact_end.checked_sub(cursor.at) {
            None => false,
            Some(0) => symbols >= WASTED_AT_END,
            Some(more) => until != Until::SourceEnds || more >= MIN_OVERRUN,
        };
        if !is_better {
            return until;
        }
        self.go_back(before);
        *cursor = start;
        self.exact(cursor, exact)
    }

    /// Up to `exact_end` all bytes equal their source.
    #[inline(never)]
    fn copy_patched(
        &mut self,
        mut cursor: Cursor,
        (end, seen): (usize, usize),
        exact_end: usize,
    ) -> (Cursor, Until) {
        let (data, first, wasteful) = (self.data, cursor.at, self.edits.len() + WASTED);
        let (mut end, mut misses) = (end.max(first + 1).min(data.len()), 0);
        for passed in 0.. {
            let (mark, stop) =
                self.walk.stop(cursor.mark).unwrap_or((Default::default(), usize::MAX));
            let cold = stop - cursor.source;
            if cold > 0 {
                let same = if passed == 0 {
                    cold.min(exact_end - first)
                } else {
                    self.same(&cursor, cold)
                };
                cursor.skip(data, same);
                misses = if same < QUIET_BYTES { misses } else { 0 };
                if same < cold {
                    break;
                }
            }
            if !mark.has_heat() {
                return (
                    cursor,
                    if cursor.at == data.len() { Until::BothEnd } else { Until::SourceEnds },
                );
            }
            let stopped = (cursor, Until::Mark(passed));
            if cursor.at >= end {
                return stopped;
            }
            let byte = data[cursor.at];
            if mark.state().is_hot() || (TEXT && cursor.last == LastByte::Inserted) {
                let is_wasted = cursor.at < exact_end && self.edits.len() >= wasteful;
                if is_wasted || self.walk.edit(mark, data, &mut cursor, self.edits).is_err() {
                    return stopped;
                }
                misses += usize::from((cursor.last != LastByte::Expected) & (cursor.at > seen));
                if !TEXT && misses >= SUSPICIOUS_MISSES {
                    end = if self.has_better_source(cursor.source, cursor.at) { 0 } else { end };
                    misses = 0;
                }
            } else if self.walk.guess(mark.guess(), data, &cursor) == byte {
                self.walk.cool(mark, byte, data, &mut cursor);
            } else {
                return stopped;
            }
        }
        (cursor, Until::Length((cursor.at - first) as u32))
    }

    #[inline(never)]
    fn has_better_source(&mut self, source: usize, at: usize) -> bool {
        let data = self.data;
        if data.len() - self.start < MIN_CHECKED_BLOCK || data.len() - at < 32 {
            return false;
        }
        self.index.catch_up(data, at);
        let least = equal_ahead(data, source, at) + MORE_ALIKE;
        let is_better = |distance| {
            (1..=at).contains(&distance) && equal_ahead(data, at - distance, at) >= least
        };
        self.index.distances(data, at).into_iter().any(is_better)
    }

    fn exact(&mut self, cursor: &mut Cursor, len: usize) -> Until {
        // The decoder finds the length among the marks that there are before the copy.
        let (first, known) = (cursor.mark, self.walk.count);
        self.walk.inherit(self.data, cursor, len);
        let passed = &self.walk.list()[first..cursor.mark.min(known)];
        let stops_here = |index| {
            index < known && self.walk.stop(index).is_some_and(|(_, stop)| stop == cursor.source)
        };
        let first_end = passed.iter().position(|mark| !mark.has_heat());
        if cursor.at == self.data.len() && first_end.is_some_and(|end| stops_here(first + end)) {
            Until::ExactBothEnd
        } else if stops_here(cursor.mark) {
            Until::ExactMark(passed.len() as u32)
        } else {
            Until::ExactLength(len as u32)
        }
    }
}
