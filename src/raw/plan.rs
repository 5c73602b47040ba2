//! Decides how each block is coded.

use crate::model::matching::Syntax;
use crate::model::{Content, Spec};
use crate::{Coder, Error, Model, Options};

/// Blocks shorter than this cannot pay for code tables.
const SHORT_BLOCK: usize = 4096;
/// The same for a stream's only block, where trees have no later blocks to pay back their learning.
const SHORT_STREAM: usize = 512;

/// How to code the next block.
pub(super) struct Plan {
    /// How much of the waiting content goes into it: at least one byte.
    pub(super) len: usize,
    pub(super) coder: Coder,
    pub(super) first: Spec,
    /// A model to use if `first` does not reach the size that is estimated for this one.
    pub(super) rival: Option<(Spec, usize)>,
}

#[derive(Clone)]
pub(super) struct Planner {}

impl Planner {
    pub(super) fn new(_options: &Options) -> Self {
        Self {}
    }

    pub(super) fn restart(&mut self) {}

    /// Moves past content that another encoder codes.
    #[cfg(feature = "std")]
    pub(super) fn skip(&mut self, _content: &[u8]) {}

    pub(super) fn plan(
        &mut self,
        options: &Options,
        content: Content<'_>,
        is_last: bool,
    ) -> Result<Plan, Error> {
        let len = content.block().len();
        let is_only = is_last && content.origin + content.start as u64 == 0;
        let is_short = len < if is_only { SHORT_STREAM } else { SHORT_BLOCK };
        let coder = match options.coder {
            Coder::Auto if is_short => Coder::Adaptive,
            Coder::Auto => Coder::Canonical,
            named => named,
        };
        let in_order = matches!(coder, Coder::Adaptive | Coder::Arithmetic);
        let first = match options.model {
            Model::None => Spec::None,
            Model::Delta => Spec::Delta,
            _ => Spec::Match(if in_order { Syntax::Message } else { Syntax::Bulk }),
        };
        Ok(Plan { len, coder, first, rival: None })
    }

    pub(super) fn note_outcome(&mut self, _spec: Option<&Spec>) {}
}
