//! Lets the segments of a stream be encoded apart from each other.

use super::plan::Planner;
use super::sizes::parameters_for;
use crate::format::Parameters;
use crate::{Error, Options};

/// All that an encoder carries across a restart point. It is cheap to clone and to advance.
#[derive(Clone)]
pub(crate) struct SegmentStart {
    pub(super) options: Options,
    pub(super) planner: Planner,
    /// The length of the content before the segment.
    pub(super) offset: u64,
}

impl SegmentStart {
    /// The start of a stream's first segment.
    pub(crate) fn new(options: Options) -> Result<Self, Error> {
        let options = options.resolved();
        options.validate()?;
        Ok(Self { planner: Planner::new(&options), options, offset: 0 })
    }

    /// What the stream's header and restart points say.
    pub(crate) fn parameters(&self) -> Parameters {
        parameters_for(&self.options)
    }

    /// Moves past `content` without encoding it. A segment may be passed in any number of pieces.
    pub(crate) fn advance(&mut self, content: &[u8]) {
        self.planner.skip(content);
        self.offset += content.len() as u64;
    }
}
