//! Everything in an encoder that a restart point resets.

use super::block::{BlockCoder, MIN_SAVING, Workspace};
use super::choice::{Choice, choose};
use super::contest::{Contest, Entry};
use super::framer::Framed;
use crate::coder::{self, Budget};
use crate::format::{OPEN_BLOCK_LIMIT, PAYLOAD_SLACK, Parameters, Summary};
use crate::model::{self, Content, Spec};
use crate::raw::coding::Coding;
use crate::raw::window::Window;
use crate::{Coder, Dictionary, Options};

/// A coder that works in order learns only from blocks that it codes, and a new one makes them grow.
/// This many bytes of growth are put up with, and earned back by savings.
const MAX_CREDIT: usize = 64;

#[derive(Clone)]
pub(in crate::raw) struct Segment {
    pub(in crate::raw) window: Window,
    pub(in crate::raw) learnt: Learnt,
    pub(in crate::raw) framed: Framed,
}

/// What the segment's blocks have taught.
#[derive(Clone)]
pub(in crate::raw) struct Learnt {
    models: model::Encoders,
    memory: coder::Memory,
    contest: Contest,
    credit: usize,
}

/// A block that has been cut.
#[derive(Clone, Copy)]
pub(in crate::raw) struct Block<'a> {
    pub(in crate::raw) content: Content<'a>,
    /// For pixels, their model.
    pub(in crate::raw) image: Option<Spec>,
    /// Whether it is as long as a block can be, and so most likely no message.
    pub(in crate::raw) is_bulk: bool,
    /// Whether the stream ends with it.
    pub(in crate::raw) is_last: bool,
    /// Whether the stream has ended, so that learning no longer pays.
    pub(in crate::raw) is_ending: bool,
}

impl Segment {
    pub(in crate::raw) fn new(options: &Options, stream: &Parameters) -> Self {
        let models = model::Encoders::new(options.level, stream.window());
        let (memory, contest) = Default::default();
        let learnt = Learnt { models, memory, contest, credit: 0 };
        let mut segment = Self { window: Window::default(), learnt, framed: Framed::default() };
        segment.restart(Summary::default(), stream, options);
        segment
    }

    /// Begins the segment that follows the content `before`, and keeps all allocations.
    pub(in crate::raw) fn restart(
        &mut self,
        before: Summary,
        stream: &Parameters,
        options: &Options,
    ) {
        let Self { window, learnt: Learnt { models, memory, contest, credit }, framed } = self;
        if let Some(warmth) = options.dictionary.as_ref().map(Dictionary::warmth) {
            let room = (stream.window() / 16).min(OPEN_BLOCK_LIMIT);
            window.start_from(stream.window(), (&warmth.history, warmth.position), room);
            models.start_from(&warmth.encoders);
            memory.start_from(&warmth.memory);
        } else {
            window.restart(stream.window());
            models.restart();
            memory.restart();
        }
        (*contest, *credit, *framed) = (Contest::default(), MAX_CREDIT, Framed::after(before));
    }
}

impl Learnt {
    /// Gives back the tables that only long blocks need.
    pub(in crate::raw) fn trim(&mut self) {
        self.models.trim();
    }

    /// Chooses a method for `block` and codes it. The outcome is left in the workspace.
    pub(in crate::raw) fn encode(
        &mut self,
        options: &Options,
        block: Block<'_>,
        workspace: &mut Workspace,
    ) {
        let (Block { content, image, .. }, len) = (block, block.content.block().len());
        let Choice { coder, spec } = choose(options, &mut self.models, block);
        let budget = Budget::of(match coder.is_in_order() && !block.is_ending {
            true => len + self.credit.min(PAYLOAD_SLACK),
            false => len.saturating_sub(MIN_SAVING),
        });
        let (is_any_coder, is_frugal) = (options.coder == Coder::Auto, options.link);
        let budget = Budget { is_any_coder, is_frugal, ..budget };

        let Workspace { coded, rival, before, coders } = workspace;
        let mut block =
            BlockCoder { content, models: &mut self.models, memory: &mut self.memory, coders };
        match spec {
            Some(spec) => block.attempt(Coding { spec, coder }, budget, coded),
            None => {
                let entry = Entry { options, coder, image, budget };
                self.contest.hold(entry, &mut block, (coded, rival), before);
            }
        }

        if let Some(coding) = coded.coding {
            self.models.commit(coding.spec);
        }
        // A stored block earns a byte, or a coder that met only noise could never learn again.
        // `template` needs no such help, since it gains on the first message that repeats.
        let earned = usize::from(!matches!(spec, Some(Spec::Template(_))));
        self.credit = (self.credit + len - coded.size(len - earned)).min(MAX_CREDIT);
    }
}
