//! The encoder's end of [`frozen`](crate::model::template::frozen).

use super::Encoder;
use super::index::Index;
use super::similarity::{Profile, Sample};
use crate::model::template::frozen::{Checkpoint, Reference};
use crate::model::template::{Decoder, Style};
use crate::model::{Content, State};
use crate::symbols::Sink;

/// Even without a history, the index is made for this much: a reference and a block.
const MIN_WINDOW: usize = 8 << 10;

pub(crate) struct FrozenEncoder {
    encoder: Encoder,
    checkpoint: Checkpoint,
}

impl FrozenEncoder {
    /// As `decoder` is after `history`, whose block is empty.
    pub(crate) fn new(Decoder(memory): &Decoder, history: Content<'_>) -> Self {
        let window = history.start.next_power_of_two().max(MIN_WINDOW);
        let mut encoder = Encoder::new(1, window);
        encoder.prepare_from(memory, history, false);
        encoder.index = Index::with_checkpoint(history, window);
        Self { checkpoint: Checkpoint::new(&mut encoder.memory, history.position()), encoder }
    }

    /// Pushes a block's symbols. The history in `content` ends with the bytes of `reference`.
    pub(crate) fn encode(
        &mut self,
        (reference, is_text): (Option<&Reference>, bool),
        content: Content<'_>,
        sink: &mut impl Sink,
    ) {
        let Self { encoder, checkpoint } = self;
        let kinds = encoder.profiles.len();
        let profile = |it: &Reference| Profile { sample: Sample::of(&it.bytes), cost: it.cost };
        encoder.profiles.extend(reference.map(profile));
        let allowed = Checkpoint::open(&mut encoder.memory, reference, content);
        encoder.parse(Style { is_text, ..Style::default() }, content, allowed);
        encoder.script.write(is_text, content, sink);

        checkpoint.roll_back(&mut encoder.memory, Some(encoder.pending.1));
        encoder.script.journal.clear();
        encoder.profiles.truncate(kinds);
        encoder
            .index
            .roll_back(content.position() - reference.map_or(0, |it| it.bytes.len() as u64));
    }

    /// The block that was just encoded, and has these `bytes`.
    pub(crate) fn last_block(&self, bytes: &[u8], is_text: bool) -> Reference {
        let mut block = self.checkpoint.last_block(&self.encoder.memory, bytes, is_text);
        block.cost = self.encoder.pending.2.cost;
        block
    }
}
