//! Gives each block to the finder and parse that suit its length and the level.

use super::super::{Content, State};
use super::batch::{Batch, Sequences};
use super::chains::Chains;
use super::index::Job;
use super::levels::{Strategy, row_shapes, strategy};
use super::rows::Rows;
use super::syntax::{Recent, Syntax};
use super::writer::SequenceWriter;
use super::{fast, lazy, message, priced};
use crate::symbols::{Queue, Sink};

/// Shorter blocks are messages, and get the same parse at every level.
const MIN_BULK_BLOCK: usize = 4096;
/// The same at level 1 with a large window, where speed counts for more than on a link.
const MIN_FAST_BLOCK: usize = 1024;
const MIN_WINDOW: usize = 1 << 10;
/// Up to this window, memory counts for more than anything, and positions take 16 bits.
const LINK_WINDOW: usize = 1 << 15;
/// Whoever picks a window this small counts memory above time.
const TINY_WINDOW: usize = 4 << 10;
/// With their heads these take 20 KiB, which a link can afford.
const MAX_NEAR_LINKS: usize = 1 << 13;

/// Each finder takes memory only once a block needs it, and then indexes any history that the
/// segment began with. An empty block has that done for messages, so that clones need not.
#[derive(Clone, Default)]
pub(crate) struct Encoder {
    level: u8,
    window: usize,
    /// As the decoder has them.
    recent: Recent,
    /// As it will have them if the block just encoded is sent.
    tentative: Recent,
    /// Whether the segment's first block had history, once that block has come.
    has_preface: Option<bool>,
    /// For messages, in a link's window and in a larger one.
    near: Chains<u16>,
    far: Chains<u32>,
    /// For long blocks.
    fast: fast::Tables,
    rows: Rows,
    priced: priced::Parser,
    /// Whether a long block came since the last trim, and whether one came just before that.
    was_used: [bool; 2],
}

impl State for Encoder {
    fn new(level: u8, window: usize) -> Self {
        // A stream without a window still has matches within each block.
        let window = window.max(MIN_WINDOW);
        let links = window.min(MAX_NEAR_LINKS);
        let (near, far) = (Chains::new(links / 4, links), Chains::new(window / 4, window / 2));
        Self { level, window, near, far, ..Self::default() }
    }

    fn commit(&mut self) {
        self.recent = self.tentative;
    }

    fn restart(&mut self) {
        let Self {
            level: _,
            window: _,
            recent,
            tentative: _,
            has_preface,
            near,
            far,
            fast,
            rows,
            priced,
            was_used,
        } = self;
        (*recent, *has_preface, *was_used) = (Recent::default(), None, [false; 2]);
        near.restart();
        far.restart();
        fast.restart();
        rows.restart();
        priced.restart();
    }

    /// Only the finders for messages are prepared. The others index the history on their first block.
    fn start_from(&mut self, prepared: &Self) {
        let Self {
            level: _,
            window,
            recent,
            tentative: _,
            has_preface: _,
            near,
            far,
            fast: _,
            rows: _,
            priced: _,
            was_used: _,
        } = prepared;
        self.restart();
        self.recent = *recent;
        if (self.window <= LINK_WINDOW) == (*window <= LINK_WINDOW) && *window <= self.window {
            self.near.start_from(near);
            self.far.start_from(far);
        }
    }

    /// The tables stay while long blocks keep coming, and in a larger window than a link's, where no
    /// block could make up for their loss. That changes the bytes, so only the segment's own blocks
    /// may decide it.
    fn trim(&mut self) {
        let is_busy = self.was_used == [true; 2] && self.window > TINY_WINDOW;
        self.was_used = [false, self.was_used[0]];
        if self.window <= LINK_WINDOW && !is_busy {
            (self.fast, self.rows, self.priced) = Default::default();
        }
        self.rows.trim();
        self.priced.trim();
    }
}

impl Encoder {
    /// What its tables have allocated on a link at level 1.
    #[inline]
    pub(crate) fn heap(&self) -> usize {
        self.near.heap() + self.fast.heap()
    }

    /// Frees every finder, and keeps what the decoder knows too.
    pub(crate) fn drop_tables(&mut self) {
        *self = Self { recent: self.recent, ..Self::new(self.level, self.window) };
    }

    pub(super) fn prepare_from(&mut self, recent: Recent, history: Option<Content<'_>>) {
        self.recent = recent;
        if let Some(history) = history {
            self.encode(Syntax::Message, history, &mut Queue::default());
        }
    }

    pub(super) fn encode(&mut self, syntax: Syntax, content: Content<'_>, sink: &mut impl Sink) {
        let mut writer = SequenceWriter::new(syntax, content, self.recent, sink);
        let job = Job { content, has_preface: *self.has_preface.get_or_insert(content.start > 0) };
        let is_link = self.window <= LINK_WINDOW;
        let min_bulk = if self.level == 1 && !is_link { MIN_FAST_BLOCK } else { MIN_BULK_BLOCK };
        if content.block().len() >= min_bulk {
            self.parse_bulk(job, &mut |batch| writer.write_all(batch));
        } else if is_link {
            message::parse(&mut self.near, self.level, job, &mut writer);
        } else {
            message::parse(&mut self.far, self.level, job, &mut writer);
        }
        self.tentative = writer.finish();
    }

    fn parse_bulk(&mut self, job: Job<'_>, take: &mut dyn FnMut(&Batch)) {
        let mut out = Sequences::new(job.content.start, self.recent, take);
        self.was_used[0] = true;
        let shapes = row_shapes(self.level, self.window);
        match strategy(self.level, self.window) {
            Strategy::Fast(shape) => self.fast.parse(shape, job, &mut out),
            Strategy::Lazy(effort) => {
                self.rows.prepare(shapes, job);
                lazy::parse(&mut self.rows, effort, job.content, &mut out);
            }
            Strategy::Priced(effort) => {
                self.rows.prepare(shapes, job);
                self.priced.parse(&mut self.rows, effort, job.content, &mut out);
            }
        }
        out.finish();
    }
}
