//! Chooses a block's coder and model. [`choose`] settles what needs no trial, and the
//! [`ModelSelector`] tries models on the long blocks that are left.

mod candidates;
mod estimate;
mod lossy;
mod selector;

pub(super) use selector::ModelSelector;

use crate::coder::CoderId;
use crate::model::matching::Syntax;
use crate::model::{Content, Encoders, Request, Spec};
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
#[derive(Clone, Copy)]
pub(crate) struct Hints {
    /// For pixels, their model.
    pub(crate) image: Option<Spec>,
    /// Whether it is as long as a block can be, and so most likely no message.
    pub(crate) is_bulk: bool,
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
    hints: Hints,
) -> Choice {
    let (image, len) = (hints.image, content.block().len());
    let is_only = hints.is_last && content.position() == 0;
    let is_short = len < if is_only { SHORT_STREAM } else { SHORT_BLOCK };
    let is_message = settings.has_messages
        && settings.model == Model::Auto
        && image.is_none()
        && (is_short || (!hints.is_bulk && models.template.resembles_earlier_block(content)));
    let model = if is_message { Model::Template } else { settings.model };
    let coder = CoderId::named(settings.coder).unwrap_or(match is_short || is_message {
        true if settings.version > 1 => CoderId::Periodic,
        true => CoderId::Adaptive,
        false => CoderId::Canonical,
    });
    if image.is_some() && settings.is_lossy {
        return Choice { coder, spec: None };
    }
    let request =
        Request { content, channels: settings.channels, is_in_order: coder.is_in_order() };
    let named = image.filter(|_| settings.model != Model::Auto);
    let named = named.or_else(|| models.choose(model, request));
    let untried = || (len < SHORT_BLOCK).then(|| image.unwrap_or(match_for(coder)));
    Choice { coder, spec: named.or_else(untried) }
}

fn match_for(coder: CoderId) -> Spec {
    Spec::Match(Syntax::for_coder(coder.is_in_order()))
}
