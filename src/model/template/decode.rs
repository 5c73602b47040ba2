//! Decodes the sequences of one message.

use super::alignment::Alignments;
use super::marks::Mark;
use super::memory::{Memory, Message};
use super::site::{End, Site};
use super::syntax::{FIRST_TOKEN, Start, Token, Until, literal_context};
use super::walk::{Cursor, LastByte, Walk};
use crate::Damage;
use crate::model::Room;
use crate::model::matching::copy_match;
use crate::symbols::Source;

/// Decodes a message that adds up to `allowed` marks. Only the recall table changes for good.
#[inline(always)]
pub(super) fn decode(
    is_text: bool,
    (memory, allowed): (&mut Memory, usize),
    source: &mut impl Source,
    room: Room<'_>,
) -> Result<Message, Damage> {
    match is_text {
        true => sequences::<true>((memory, allowed), source, room),
        false => sequences::<false>((memory, allowed), source, room),
    }
}

fn sequences<const TEXT: bool>(
    (memory, allowed): (&mut Memory, usize),
    source: &mut impl Source,
    Room { data, start, origin }: Room<'_>,
) -> Result<Message, Damage> {
    let position = origin + start as u64;
    let (mut walk, kinds) = Walk::<_, TEXT>::new(memory, (origin, start, allowed), ());
    let mut alignments = Alignments::expected(kinds, position);
    let (mut at, mut context) = (start, FIRST_TOKEN);
    loop {
        let token = Token::get(source, context);
        let (first, count) = (at, token.literals(source)?);
        if count > data.len() - at {
            return Err(Damage::Overrun);
        }
        let from = token.start(source)?;
        let (literals, patches) = if from == Some(Start::Same) { (0, count) } else { (count, 0) };
        for at in at..at + literals {
            data[at] = source.symbol(literal_context(TEXT, data, at));
        }
        at += literals;
        let Some(from) = from else { break };

        let until = token.until(source)?;
        let from = alignments.turn(from, kinds, (position, at))?;
        let mut cursor = walk.seek(data, from, at, alignments.0[0].mark);
        for _ in 0..patches {
            let mark = walk.mark_under(&mut cursor);
            edit(&mut walk, mark, source, data, &mut cursor)?;
        }
        match until {
            Until::ExactLength(_) | Until::ExactMark(_) | Until::ExactBothEnd => {
                copy_exactly(&mut walk, until, data, &mut cursor)?;
            }
            _ => copy_patched(&mut walk, until, source, data, &mut cursor)?,
        }
        alignments.advance(cursor.at - at, &cursor);
        at = cursor.at;
        if at == first {
            return Err(Damage::Symbol);
        } else if until.ends_block() {
            break;
        }
        context = until.next_context();
    }
    let (len, marks) = (at - start, walk.count);
    if len == 0 {
        return Err(Damage::Symbol);
    }
    let kind = alignments.matched_kind(len);
    Ok(Message { origin, start: position, len, kind, marks })
}

/// The decoder's end of a site.
struct Reading<'a, S>(&'a mut S);

impl<S: Source> End for Reading<'_, S> {
    type Stop = Damage;

    #[inline(always)]
    fn code(&mut self, site: Site, data: &[u8], cursor: &Cursor) -> Result<[u8; 2], Damage> {
        let symbol = self.0.symbol(site.context);
        Ok([symbol, site.byte(symbol, data, cursor)?])
    }
}

/// Makes one byte from a symbol.
#[inline(always)]
fn edit<const TEXT: bool>(
    walk: &mut Walk<'_, (), TEXT>,
    mark: Mark,
    source: &mut impl Source,
    data: &mut [u8],
    cursor: &mut Cursor,
) -> Result<(), Damage> {
    let at = cursor.at;
    if at >= data.len() {
        return Err(Damage::Overrun);
    }
    data[at] = walk.edit(mark, data, cursor, &mut Reading(source))?;
    Ok(())
}

#[inline(always)]
fn copy_patched<const TEXT: bool>(
    walk: &mut Walk<'_, (), TEXT>,
    until: Until,
    source: &mut impl Source,
    data: &mut [u8],
    cursor: &mut Cursor,
) -> Result<(), Damage> {
    let (mut marks_left, end) = match until {
        Until::Mark(passed) => (passed as usize, usize::MAX),
        Until::Length(len) => (usize::MAX, cursor.at + len as usize),
        _ => (usize::MAX, usize::MAX),
    };
    loop {
        let next =
            walk.stop(cursor.mark).filter(|&(_, stop)| stop - cursor.source < end - cursor.at);
        let Some((mark, stop)) = next else {
            let len = if end == usize::MAX { Err(Damage::MarkCount) } else { Ok(end - cursor.at) };
            return copy_cold(data, cursor, len?);
        };
        copy_cold(data, cursor, stop - cursor.source)?;
        if marks_left == 0 {
            return Ok(());
        }
        marks_left -= 1;
        if mark.state().is_hot() || (TEXT && cursor.last == LastByte::Inserted && mark.has_heat()) {
            edit(walk, mark, source, data, cursor)?;
        } else if mark.has_heat() {
            let byte = walk.guess(mark.guess(), data, cursor);
            *data.get_mut(cursor.at).ok_or(Damage::Overrun)? = byte;
            walk.cool(mark, byte, data, cursor);
        } else if matches!(until, Until::BothEnd | Until::SourceEnds) {
            return Ok(());
        } else {
            cursor.mark += 1;
        }
    }
}

/// Copies `len` bytes that have no marks.
#[inline(always)]
fn copy_cold(data: &mut [u8], cursor: &mut Cursor, len: usize) -> Result<(), Damage> {
    if len > 0 {
        copy(data, cursor, len)?;
        cursor.skip(data, len);
    }
    Ok(())
}

/// Copies `len` bytes to the cursor. Some bytes after them may change too.
#[inline(always)]
fn copy(data: &mut [u8], cursor: &Cursor, len: usize) -> Result<(), Damage> {
    /// Whole spans take less time than a call, for the lengths that messages have.
    const SPAN: usize = 32;
    let (mut source, mut at, end) = (cursor.source, cursor.at, cursor.at + len);
    if source + SPAN > at || end + SPAN > data.len() {
        return copy_match(data, at, at - source, len);
    }
    loop {
        data.copy_within(source..source + SPAN, at);
        (source, at) = (source + SPAN, at + SPAN);
        if at >= end {
            return Ok(());
        }
    }
}

#[inline(always)]
fn copy_exactly<const TEXT: bool>(
    walk: &mut Walk<'_, (), TEXT>,
    until: Until,
    data: &mut [u8],
    cursor: &mut Cursor,
) -> Result<(), Damage> {
    let to_mark = |passed: Option<usize>| {
        let stop = passed.and_then(|passed| walk.stop(cursor.mark.checked_add(passed)?));
        stop.map(|(_, stop)| stop - cursor.source).ok_or(Damage::MarkCount)
    };
    let len = match until {
        Until::ExactLength(len) => len as usize,
        Until::ExactMark(passed) => to_mark(Some(passed as usize))?,
        _ => to_mark(walk.list()[cursor.mark..].iter().position(|mark| !mark.has_heat()))?,
    };
    copy(data, cursor, len)?;
    walk.inherit(data, cursor, len);
    Ok(())
}
