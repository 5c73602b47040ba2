//! The encoder's end. For each sequence, `search` picks a source among those that `candidates`
//! finds with `similarity` and `index`, by what `estimate` says of them, and `draft` makes the
//! sequence. `effort` says how hard they work.

mod candidates;
mod draft;
mod effort;
mod estimate;
mod frozen;
mod index;
mod script;
mod search;
mod similarity;

use alloc::vec::Vec;

use draft::Draft;
use effort::Effort;
pub(crate) use frozen::FrozenEncoder;
use index::Index;
use script::Script;
use search::Search;
use similarity::Profile;
pub(crate) use similarity::{Sample, is_text};

use super::memory::{Memory, Message};
use super::{MARKS_PER_SCALE, MAX_SCALE, Style};
use crate::model::{Content, State};
use crate::symbols::Sink;

/// One mark for this many bytes of the window is enough for text, and fits a link's memory.
const BYTES_PER_MARK: usize = 11;
/// Binary messages need more than that share of a small window.
const MIN_SCALE: usize = 2;
/// How many messages in a row it takes to change between text and binary, which costs a method.
const STYLE_STREAK: i8 = 4;

#[derive(Clone, Default)]
pub(crate) struct Encoder {
    level: u8,
    window: usize,
    memory: Memory,
    /// By the numbers of the kinds.
    profiles: Vec<Profile>,
    index: Index,
    /// Above 0 while the messages are text, and 0 before the first.
    text_streak: i8,
    /// The steps that the search has taken over its budget.
    debt: usize,
    /// The block just encoded, which counts only once it is committed.
    script: Script,
    pending: (Style, Message, Profile, usize),
}

impl State for Encoder {
    fn new(level: u8, window: usize) -> Self {
        Self { level, window, ..Self::default() }
    }

    fn commit(&mut self) {
        let (style, message, profile, debt) = self.pending;
        self.debt = debt;
        let kind = self.memory.add_message(style, message);
        self.profiles.resize(self.memory.kinds.list.len(), profile);
        self.profiles[usize::from(kind)] = profile;
        self.script.journal.clear();
    }

    fn restart(&mut self) {
        self.start_from(&Self::default());
    }

    fn start_from(&mut self, prepared: &Self) {
        let Self {
            level: _,
            window,
            memory,
            profiles,
            index,
            text_streak,
            debt,
            script: _,
            pending: _,
        } = prepared;
        self.script.journal.clear();
        self.memory.start_from(memory);
        self.profiles.clear();
        self.profiles.reserve_exact(memory.kinds.list.capacity());
        self.profiles.extend_from_slice(profiles);
        (self.text_streak, self.debt) = (*text_streak, *debt);
        match *window <= self.window {
            true => self.index.start_from(index),
            false => self.index.clear(),
        }
    }

    fn trim(&mut self) {
        self.script.clear(&mut self.memory.recall);
        self.script = Script::default();
        self.memory.trim();
    }
}

impl Encoder {
    pub(super) fn prepare_from(
        &mut self,
        memory: &Memory,
        history: Content<'_>,
        will_search: bool,
    ) {
        self.memory.start_from(memory);
        for kind in &memory.kinds.list {
            let last =
                kind.marks.checked_sub(1).map(|others| usize::from(kind.first_mark + others));
            let end = last.and_then(|last| memory.marks.list().get(last));
            let range = kind.start.checked_sub(history.origin).zip(end).map(|(start, end)| {
                start as usize
                    ..(memory.marks.base + end.position() as u64 - history.origin) as usize
            });
            let sample = Sample::of(range.map_or(&[], |range| &history.data[range]));
            self.profiles.push(Profile { sample, cost: 0 });
        }
        if will_search {
            self.index.prepare(history, self.window);
            self.index.catch_up(history.data, history.start);
        }
    }

    /// What its working memory and its index have allocated.
    #[inline]
    pub(crate) fn heap(&self) -> usize {
        self.script.heap() + self.index.heap()
    }

    /// Frees the index. The next block fills it anew from the history.
    pub(crate) fn drop_index(&mut self) {
        self.index = Index::default();
    }

    /// The style for a block that counts as this many `messages` of text, or of binary data.
    pub(crate) fn style_for(&mut self, is_text: bool, messages: usize) -> Style {
        for _ in 0..messages {
            self.text_streak = match (is_text, self.text_streak) {
                (true, -1..) => STYLE_STREAK,
                (false, ..=1) => -STYLE_STREAK,
                (true, text_streak) => text_streak + 1,
                (false, text_streak) => text_streak - 1,
            };
        }
        let scale = self.window / BYTES_PER_MARK / MARKS_PER_SCALE;
        Style {
            is_text: self.text_streak > 0,
            scale: scale.clamp(MIN_SCALE, MAX_SCALE.into()) as u8,
        }
    }

    pub(super) fn encode(&mut self, style: Style, content: Content<'_>, sink: &mut impl Sink) {
        let allowed = self.memory.prepare(style, content.position(), content.block().len());
        self.parse(style, content, allowed);
        self.script.write(style.is_text, content, sink);
    }

    /// Finds the sequences of a block that adds up to `allowed` marks.
    #[inline(always)]
    fn parse(&mut self, style: Style, content: Content<'_>, allowed: usize) {
        match style.is_text {
            true => self.parse_as::<true>(style, content, allowed),
            false => self.parse_as::<false>(style, content, allowed),
        }
    }

    #[inline(never)]
    fn parse_as<const TEXT: bool>(&mut self, style: Style, content: Content<'_>, allowed: usize) {
        self.script.clear(&mut self.memory.recall);
        self.index.prepare(content, self.window);
        let mut draft = Draft::<TEXT>::new(
            (&mut self.memory, allowed),
            content,
            (&mut self.script, &mut self.index),
        );
        let (sample, effort) =
            (Sample::of(content.block()), Effort::of(self.level, content.block().len()));
        let (profiles, steps) = (&self.profiles, self.debt);
        let search = Search { draft: &mut draft, profiles, sample, effort, alike: None, steps };
        let (cost, debt) = search.run();

        let (len, origin, start) = (content.block().len(), content.origin, content.position());
        let (kind, marks) = (draft.alignments.matched_kind(len), draft.walk.count);
        self.pending = (
            style,
            Message { origin, start, len, kind, marks },
            Profile { sample, cost: cost as i16 },
            debt,
        );
    }
}
