//! How a sequence is written: its token, its arguments, and the contexts of all symbols.

use crate::Damage;
use crate::model::count;
use crate::model::matching::class_before;
use crate::symbols::{Sink, Source};

/// A block's first token. Later ones have the next two contexts.
pub(super) const FIRST_TOKEN: usize = 0;
const TOKEN: usize = 1;
const TOKEN_AFTER_LENGTH: usize = 2;
const LITERAL_COUNTS: usize = 3;
const SHIFTS: usize = 4;
const KINDS: usize = 5;
const OFFSETS: usize = 6;
const MARK_COUNTS: usize = 7;
const EXACT_MARK_COUNTS: usize = 8;
const LENGTHS: usize = 9;
/// The first of four.
const LITERALS: usize = 10;
/// The first of those for the symbols of patches and hot marks.
pub(super) const EDITS: usize = 14;
pub(crate) const CONTEXTS: usize = EDITS + 18;

/// A token holds literal counts below this one. From here on, a count follows.
const MANY_LITERALS: usize = 4;
/// The same for the marks that a patched copy passes.
const MANY_MARKS: usize = 3;
const STARTS: usize = 5;
const ENDS: usize = 10;
/// Tokens from here on have no copy, and end the block.
const ONLY_LITERALS: usize = (MANY_LITERALS + 1) * STARTS * ENDS;

/// Where a copy comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// The current alignment. The sequence's literals are then patches to it.
    Same,
    /// The alignment before.
    Other,
    /// The current alignment, this many bytes on.
    Shift(i8),
    /// The same column of the kind with this name.
    Kind(u8),
    Offset(u32),
}

/// Where a copy ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Until {
    /// With the source's message, and the block ends too.
    BothEnd,
    SourceEnds,
    /// At a mark, after passing this many.
    Mark(u32),
    Length(u32),
    ExactLength(u32),
    ExactMark(u32),
    ExactBothEnd,
}

impl Start {
    #[inline(always)]
    fn code(self) -> usize {
        match self {
            Self::Same => 0,
            Self::Other => 1,
            Self::Shift(_) => 2,
            Self::Kind(_) => 3,
            Self::Offset(_) => 4,
        }
    }

    /// Pushes what the token does not hold.
    #[inline(always)]
    pub(super) fn put(self, sink: &mut impl Sink) {
        match self {
            Self::Same | Self::Other => {}
            Self::Shift(bytes) => sink.symbol(SHIFTS, bytes as u8),
            Self::Kind(name) => sink.symbol(KINDS, name),
            Self::Offset(offset) => count::put(sink, OFFSETS, offset as usize),
        }
    }
}

impl Until {
    #[inline(always)]
    fn code(self) -> usize {
        match self {
            Self::BothEnd => 0,
            Self::SourceEnds => 1,
            Self::Mark(passed) => 2 + (passed as usize).min(MANY_MARKS),
            Self::Length(_) => 6,
            Self::ExactLength(_) => 7,
            Self::ExactMark(_) => 8,
            Self::ExactBothEnd => 9,
        }
    }

    /// Pushes what the token does not hold.
    #[inline(always)]
    pub(super) fn put(self, sink: &mut impl Sink) {
        match self {
            Self::BothEnd | Self::SourceEnds | Self::ExactBothEnd => {}
            Self::Mark(passed) => put_excess(sink, MARK_COUNTS, passed as usize, MANY_MARKS),
            Self::Length(len) | Self::ExactLength(len) => count::put(sink, LENGTHS, len as usize),
            Self::ExactMark(passed) => count::put(sink, EXACT_MARK_COUNTS, passed as usize),
        }
    }

    pub(super) fn ends_block(self) -> bool {
        matches!(self, Self::BothEnd | Self::ExactBothEnd)
    }

    /// The context of the token that follows.
    pub(super) fn next_context(self) -> usize {
        match self {
            Self::Length(_) | Self::ExactLength(_) => TOKEN_AFTER_LENGTH,
            _ => TOKEN,
        }
    }
}

/// Pushes a sequence's token and the count of its literals.
#[inline(always)]
pub(super) fn put_token(
    sink: &mut impl Sink,
    context: usize,
    literals: usize,
    copy: Option<(Start, Until)>,
) {
    let held = literals.min(MANY_LITERALS);
    let token = match copy {
        Some((start, until)) => (held * STARTS + start.code()) * ENDS + until.code(),
        None => ONLY_LITERALS + held,
    };
    sink.symbol(context, token as u8);
    put_excess(sink, LITERAL_COUNTS, literals, MANY_LITERALS);
}

#[inline(always)]
fn put_excess(sink: &mut impl Sink, context: usize, count: usize, many: usize) {
    if let Some(excess) = count.checked_sub(many) {
        count::put(sink, context, excess);
    }
}

/// A token, whose arguments are pulled in the order of these methods.
#[derive(Clone, Copy)]
pub(super) struct Token(usize);

impl Token {
    #[inline(always)]
    pub(super) fn get(source: &mut impl Source, context: usize) -> Self {
        Self(source.symbol(context).into())
    }

    #[inline(always)]
    pub(super) fn literals(self, source: &mut impl Source) -> Result<usize, Damage> {
        match self.0.checked_sub(ONLY_LITERALS).unwrap_or(self.0 / (STARTS * ENDS)) {
            held @ ..MANY_LITERALS => Ok(held),
            MANY_LITERALS => Ok(MANY_LITERALS + count::get_long(source, LITERAL_COUNTS)? as usize),
            _ => Err(Damage::Symbol),
        }
    }

    /// `None` if the sequence has no copy.
    #[inline(always)]
    pub(super) fn start(self, source: &mut impl Source) -> Result<Option<Start>, Damage> {
        Ok(Some(match self.0 / ENDS % STARTS {
            _ if self.0 >= ONLY_LITERALS => return Ok(None),
            0 => Start::Same,
            1 => Start::Other,
            2 => Start::Shift(source.symbol(SHIFTS) as i8),
            3 => Start::Kind(source.symbol(KINDS)),
            _ => Start::Offset(count::get_long(source, OFFSETS)?),
        }))
    }

    #[inline(always)]
    pub(super) fn until(self, source: &mut impl Source) -> Result<Until, Damage> {
        Ok(match self.0 % ENDS {
            0 => Until::BothEnd,
            1 => Until::SourceEnds,
            code @ 2..5 => Until::Mark(code as u32 - 2),
            5 => Until::Mark(MANY_MARKS as u32 + count::get_long(source, MARK_COUNTS)?),
            6 => Until::Length(count::get_long(source, LENGTHS)?),
            7 => Until::ExactLength(count::get_long(source, LENGTHS)?),
            8 => Until::ExactMark(count::get_long(source, EXACT_MARK_COUNTS)?),
            _ => Until::ExactBothEnd,
        })
    }
}

/// The context of a literal at `at`. In text it depends on the byte before.
#[inline(always)]
pub(super) fn literal_context(is_text: bool, data: &[u8], at: usize) -> usize {
    LITERALS + if is_text { class_before(data, at) } else { 0 }
}
