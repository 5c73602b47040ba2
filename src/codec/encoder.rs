//! Encodes blocks, each against what the earlier ones have left behind.

use super::block_coder::{BlockCoder, EncoderBuffers, MIN_SAVING};
use super::select::{Choice, Hints, ModelSelector, Settings, choose};
use super::window::Window;
use super::{Payload, PreparedDictionary};
use crate::Coder;
use crate::coder::{self, Budget};
use crate::format::{OPEN_BLOCK_LIMIT, PAYLOAD_SLACK};
use crate::model::{self, Content, Spec};

/// A coder that works in order learns only from blocks that it codes, and a new one makes them grow.
/// This many bytes of growth are put up with, and earned back by savings.
const MAX_CREDIT: usize = 64;

pub(crate) struct EncoderState {
    settings: Settings,
    /// The caller puts content after its history.
    pub(crate) window: Window,
    models: model::Encoders,
    memory: coder::Memory,
    selector: ModelSelector,
    credit: usize,
}

impl EncoderState {
    pub(crate) fn new(settings: Settings, dictionary: Option<&PreparedDictionary>) -> Self {
        let models = model::Encoders::new(settings.level, settings.window);
        let (window, memory, selector, credit) = Default::default();
        let mut state = Self { settings, window, models, memory, selector, credit };
        state.restart(dictionary);
        state
    }

    /// Begins anew, and keeps all allocations.
    pub(crate) fn restart(&mut self, dictionary: Option<&PreparedDictionary>) {
        let Self { settings, window, models, memory, selector, credit } = self;
        if let Some(prepared) = dictionary {
            let room = (settings.window / 16).min(OPEN_BLOCK_LIMIT);
            window.start_from(settings.window, (&prepared.history, prepared.position), room);
            models.start_from(&prepared.encoders);
            memory.start_from(&prepared.memory);
        } else {
            window.restart(settings.window);
            models.restart();
            memory.restart();
        }
        (*selector, *credit) = (ModelSelector::default(), MAX_CREDIT);
    }

    /// Gives back the memory that only long blocks need.
    pub(crate) fn trim(&mut self) {
        self.window.trim(self.settings.window / 8);
        self.models.trim();
    }

    /// Codes the `len` bytes after the history, and makes them history. Without a window they may be
    /// `direct` instead. Returns the payload, and what it decodes to.
    pub(crate) fn encode<'a>(
        &'a mut self,
        (len, direct): (usize, Option<&'a [u8]>),
        hints: Hints,
        buffers: &'a mut EncoderBuffers,
    ) -> (Payload<'a>, &'a [u8]) {
        let Self { settings, window, models, memory, selector, credit } = self;
        let (start, position) = (window.history(), window.position());
        let data = direct.unwrap_or_else(|| window.open(len, len));
        let content = Content { data, start, origin: position - start as u64 };

        let Choice { coder, spec } = choose(settings, models, content, hints);
        let budget = Budget::of(match coder.is_in_order() && !hints.is_ending {
            true => len + PAYLOAD_SLACK.min(*credit),
            false => len.saturating_sub(MIN_SAVING),
        });
        let (is_any_coder, is_frugal) = (settings.coder == Coder::Auto, settings.is_link);
        let budget = Budget { is_any_coder, is_frugal, ..budget };
        let mut block = BlockCoder { content, coder, budget, models, memory, buffers };
        match spec {
            Some(spec) => block.code(spec, budget),
            None => selector.code_with_best(settings, &mut block, hints.image),
        }

        let best = &buffers.best;
        if let Some(coding) = best.coding {
            models.commit(coding.spec);
        }
        // A stored block earns a byte, or a coder that met only noise could never learn again.
        // `template` needs no such help, since it gains on the first message that repeats.
        let earned = usize::from(!matches!(spec, Some(Spec::Template(_))));
        *credit = (*credit + len - best.size(len - earned)).min(MAX_CREDIT);

        let content = if let Some(direct) = direct {
            window.pass(len);
            best.rebuilt().unwrap_or(direct)
        } else {
            if let Some(rebuilt) = best.rebuilt() {
                window.block(len, len).copy_from_slice(rebuilt);
            }
            window.advance(len);
            window.last(len)
        };
        (best.payload(content), content)
    }
}
