//! Chooses a block's coder and model, as far as that needs no trial.

use super::segment::Block;
use crate::coder::CoderId;
use crate::model::matching::Syntax;
use crate::model::{Encoders, Request, Spec};
use crate::{Model, Options};

/// Blocks shorter than this cannot pay for code tables, nor for the time that a contest takes.
pub(super) const SHORT_BLOCK: usize = 4096;
/// The same for a stream's only block, where trees have no later blocks to pay back their learning.
const SHORT_STREAM: usize = 512;

pub(super) struct Choice {
    pub(super) coder: CoderId,
    /// `None` leaves the model to the contest.
    pub(super) spec: Option<Spec>,
}

pub(super) fn choose(options: &Options, models: &mut Encoders, block: Block<'_>) -> Choice {
    let (Block { content, image, .. }, len) = (block, block.content.block().len());
    let is_only = block.is_last && content.position() == 0;
    let is_short = len < if is_only { SHORT_STREAM } else { SHORT_BLOCK };
    let is_message = options.messages
        && options.model == Model::Auto
        && image.is_none()
        && (is_short || (!block.is_bulk && models.template.has_met_the_like(content)));
    let model = if is_message { Model::Template } else { options.model };
    let coder = CoderId::named(options.coder).unwrap_or(match is_short || is_message {
        true if options.version() > 1 => CoderId::Periodic,
        true => CoderId::Adaptive,
        false => CoderId::Canonical,
    });
    if image.is_some() && options.is_lossy() {
        return Choice { coder, spec: None };
    }
    let request = Request { options, content, is_in_order: coder.is_in_order() };
    let named = image.filter(|_| options.names_image_model());
    let named = named.or_else(|| models.choose(model, request));
    let untried = || (len < SHORT_BLOCK).then(|| image.unwrap_or(match_for(coder)));
    Choice { coder, spec: named.or_else(untried) }
}

pub(super) fn match_for(coder: CoderId) -> Spec {
    Spec::Match(Syntax::for_coder(coder.is_in_order()))
}
