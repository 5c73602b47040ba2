//! Encodes blocks, each against what the earlier ones have left behind.

use super::block_coder::{BlockCoder, EncoderBuffers, MIN_SAVING};
use super::select::{
    Choice, Contender, Hints, MessageSelector, ModelSelector, Replay, Settings, choose,
};
use super::window::Window;
use super::{Payload, PreparedDictionary};
use crate::Coder;
use crate::coder::{self, Budget};
use crate::format::{OPEN_BLOCK_LIMIT, PAYLOAD_SLACK};
use crate::model::{self, Content, Spec};

/// A coder that works in order learns only from blocks that it codes, and a new one makes them grow.
/// This many bytes of growth are put up with, and earned back by savings.
const MAX_CREDIT: usize = 64;
/// The window of a link, and the most history that a trial takes the time to index.
pub(super) const LINK_WINDOW: usize = 32 << 10;

pub(crate) struct EncoderState {
    /// The caller puts content after its history.
    pub(crate) window: Window,
    methods: Methods,
    messages: MessageSelector,
}

impl EncoderState {
    pub(crate) fn new(settings: Settings, dictionary: Option<&PreparedDictionary>) -> Self {
        let (window, messages) = Default::default();
        let mut state = Self { window, methods: Methods::new(settings), messages };
        state.restart(dictionary);
        state
    }

    /// Begins anew, and keeps all allocations.
    pub(crate) fn restart(&mut self, dictionary: Option<&PreparedDictionary>) {
        let Self { window, methods, messages } = self;
        let Methods { settings, models, memory, selector, credit } = methods;
        if let Some(prepared) = dictionary {
            let room = (settings.window / 16).min(OPEN_BLOCK_LIMIT);
            window.start_from(settings.window, (&prepared.history, prepared.position), room);
            models.start_from(&prepared.encoders);
            memory.start_from(&prepared.memory);
        } else {
            window.restart(settings.window);
            models.restart();
            if settings.window == LINK_WINDOW {
                memory.free_if_large();
            }
            memory.restart();
        }
        (*selector, *messages) = Default::default();
        *credit = MAX_CREDIT;
    }

    /// What the models and coders hold on a link of messages, at both ends together. `None` on others.
    #[inline]
    pub(crate) fn link_heap(&self) -> Option<usize> {
        let Methods { settings, models, memory, .. } = &self.methods;
        (settings.has_messages && settings.window == LINK_WINDOW).then(|| {
            let models = models.template.heap() + models.matching.heap() + models.columns.heap();
            models + memory.link_heap()
        })
    }

    /// Restarts without a dictionary, and frees all memory. An alternative to `template` keeps its lead, or
    /// content that soon fills the memory again would never get past its trial.
    pub(crate) fn free(&mut self) {
        let messages = Some(self.messages).filter(|messages| !messages.template_leads());
        *self = Self {
            messages: messages.unwrap_or_default(),
            ..Self::new(self.methods.settings, None)
        };
    }

    /// Gives back the models' memory that only long blocks need.
    pub(crate) fn trim_models(&mut self) {
        self.methods.models.trim();
    }

    /// Whether a link of messages would now code a block of `len` bytes as bulk data.
    pub(crate) fn is_bulk(&self, len: usize) -> bool {
        self.messages.is_bulk(len)
    }

    /// Codes the `len` bytes after the history, and makes them history. Without a window they may be
    /// `direct` instead. Returns the payload, and what it decodes to.
    pub(crate) fn encode<'a>(
        &'a mut self,
        (len, direct): (usize, Option<&'a [u8]>),
        hints: Hints,
        buffers: &'a mut EncoderBuffers,
    ) -> (Payload<'a>, &'a [u8]) {
        let Self { window, methods, messages } = self;
        let (start, position) = (window.history(), window.position());
        let data = direct.unwrap_or_else(|| window.open(len, len));
        let content = Content { data, start, origin: position - start as u64 };

        if methods.settings.has_messages {
            methods.encode_on_link(messages, content, hints, buffers);
        } else {
            methods.encode(content, (hints, Contender::Plain), buffers);
        }

        let best = &buffers.best;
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

/// Every model and coder, with what it has learnt.
struct Methods {
    settings: Settings,
    models: model::Encoders,
    memory: coder::Memory,
    selector: ModelSelector,
    credit: usize,
}

impl Methods {
    fn new(settings: Settings) -> Self {
        let models = model::Encoders::new(settings.level, settings.window);
        let (memory, selector) = Default::default();
        Self { settings, models, memory, selector, credit: MAX_CREDIT }
    }

    /// Leaves a block's payload in `buffers`, and returns its size.
    fn encode(
        &mut self,
        content: Content<'_>,
        (hints, contender): (Hints, Contender),
        buffers: &mut EncoderBuffers,
    ) -> usize {
        let Self { settings, models, memory, selector, credit } = self;
        let len = content.block().len();
        let Choice { coder, spec } = choose(settings, models, content, (hints, contender));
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
        best.size(len)
    }

    /// The same with the contender that `messages` names, and then a trial if one is due.
    fn encode_on_link(
        &mut self,
        messages: &mut MessageSelector,
        content: Content<'_>,
        hints: Hints,
        buffers: &mut EncoderBuffers,
    ) {
        let (block, template_led) = (content.block(), messages.template_leads());
        let is_image = hints.image.is_some();
        if !is_image {
            messages.screen(block, || self.replay(Contender::Bulk, content, block.len()));
        }
        let contender = if is_image { Contender::Plain } else { messages.contender(block) };
        let size = self.encode(content, (hints, contender), buffers);
        let sample = messages.note((block.len(), size), is_image, self.settings.window);
        if let Some(sample) = sample.filter(|_| !hints.is_last) {
            let content = Content { start: content.data.len() - sample.len, ..content };
            let replay = |alternative, block_len| self.replay(alternative, content, block_len);
            messages.judge((sample, content.block()), replay);
        }
        if messages.template_leads() != template_led && self.settings.window <= LINK_WINDOW {
            self.drop_search_tables();
        }
    }

    /// Codes `sample` in blocks of about `block_len`, with a state that is thrown away.
    fn replay(&self, alternative: Contender, sample: Content<'_>, block_len: usize) -> Replay {
        let window = self.settings.window.min(LINK_WINDOW);
        let mut methods = Self::new(Settings { window, ..self.settings });
        let (mut buffers, len) = (EncoderBuffers::default(), sample.block().len());
        let count = len.div_ceil(block_len);
        let size_of = |index: usize| {
            let [start, end] = [index, index + 1].map(|index| sample.start + len * index / count);
            let first = start.saturating_sub(window);
            let (data, origin) = (&sample.data[first..end], sample.origin + first as u64);
            let block = Content { data, start: start - first, origin };
            methods.encode(block, (Hints::default(), alternative), &mut buffers)
        };
        let size = (0..count).map(size_of).sum();
        let spec = buffers.best.coding.map(|coding| coding.spec);
        let has_numbers =
            matches!(spec, Some(Spec::Delta(_) | Spec::Samples(_) | Spec::Columns(_)));
        Replay { size, has_numbers }
    }

    /// A link cannot afford the tables of two leaders. The next one fills its own from the history.
    fn drop_search_tables(&mut self) {
        self.models.trim();
        self.models.matching.drop_tables();
        self.models.template.drop_index();
    }
}
