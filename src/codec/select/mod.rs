//! Chooses a block's coder and model. [`choose`] settles what needs no trial, and the
//! [`ModelSelector`] tries models on the long blocks that are left. On a link of messages, the
//! [`MessageSelector`] first says whether a block goes to `template`.

mod candidates;
mod estimate;
mod lossy;
mod messages;
mod selector;
mod trial;

pub(super) use messages::{Contender, MessageSelector};
pub(super) use selector::ModelSelector;
pub(super) use trial::Replay;

use crate::coder::CoderId;
use crate::model::matching::Syntax;
use crate::model::{Content, Encoders, Request, Spec, template};
use crate::{Coder, Model, Predictor};

/// Blocks shorter than this cannot pay for code tables, nor for the time that trying models takes.
pub(crate) const SHORT_BLOCK: usize = 4096;
/// The same for a stream's only block, where trees have no later blocks to pay back their learning.
const SHORT_STREAM: usize = 512;

/// What holds for all blocks of an encoder.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The newest format whose models and coders may be chosen.
    pub(crate) version: u8,
    pub(crate) window: usize,
    pub(crate) model: Model,
    pub(crate) coder: Coder,
    pub(crate) level: u8,
    pub(crate) channels: Option<u8>,
    pub(crate) predictor: Predictor,
    pub(crate) is_lossy: bool,
    /// Whether memory counts for more than speed.
    pub(crate) is_link: bool,
    /// Whether `auto` may take `template`.
    pub(crate) has_messages: bool,
}

/// What is known of a block beside its content.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints {
    /// For pixels, their model.
    pub(crate) image: Option<Spec>,
    /// Whether no block follows it.
    pub(crate) is_last: bool,
    /// Whether the content has ended, so that learning no longer pays.
    pub(crate) is_ending: bool,
}

pub(super) struct Choice {
    pub(super) coder: CoderId,
    /// `None` leaves the model to the selector.
    pub(super) spec: Option<Spec>,
}

pub(super) fn choose(
    settings: &Settings,
    models: &mut Encoders,
    content: Content<'_>,
    (hints, contender): (Hints, Contender),
) -> Choice {
    let (image, len) = (hints.image, content.block().len());
    let is_only = hints.is_last && content.position() == 0;
    let is_short = match contender {
        _ if is_only => len < SHORT_STREAM,
        Contender::Template | Contender::Text => true,
        Contender::Plain => len < SHORT_BLOCK,
        Contender::Bulk => false,
    };
    let coder = CoderId::named(settings.coder).unwrap_or(match is_short {
        true if settings.version > 1 => CoderId::Periodic,
        true => CoderId::Adaptive,
        false => CoderId::Canonical,
    });
    if image.is_some() && settings.is_lossy {
        return Choice { coder, spec: None };
    }
    if is_short && contender.is_template() {
        let is_text = contender == Contender::Text || template::is_text(content.block());
        let style = models.template.style_for(is_text, len.div_ceil(SHORT_BLOCK));
        return Choice { coder, spec: Some(Spec::Template(style)) };
    }
    let request =
        Request { content, channels: settings.channels, is_in_order: coder.is_in_order() };
    let named = image.filter(|_| settings.model != Model::Auto);
    let named = named.or_else(|| models.choose(settings.model, request));
    let is_tried = len >= SHORT_BLOCK || contender == Contender::Bulk;
    let untried = || (!is_tried).then(|| image.unwrap_or(match_for(coder)));
    Choice { coder, spec: named.or_else(untried) }
}

fn match_for(coder: CoderId) -> Spec {
    Spec::Match(Syntax::for_coder(coder.is_in_order()))
}
