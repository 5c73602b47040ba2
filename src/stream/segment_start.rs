//! Lets the segments of a stream be encoded apart from each other.

use super::cutter::Cutter;
use super::parameters_for;
use crate::format::Parameters;
use crate::{Error, Options};

/// All that an encoder carries across a restart point. It is cheap to clone and to advance.
#[derive(Clone)]
pub(crate) struct SegmentStart {
    pub(super) options: Options,
    pub(super) cutter: Cutter,
    /// The length of the content before the segment.
    pub(super) offset: u64,
}

impl SegmentStart {
    /// The start of a stream's first segment.
    pub(crate) fn new(options: Options) -> Result<Self, Error> {
        let options = options.resolved();
        options.validate()?;
        Ok(Self { cutter: Cutter::new(&options), options, offset: 0 })
    }

    /// What the stream's header and restart points say.
    pub(crate) fn parameters(&self) -> Parameters {
        parameters_for(&self.options)
    }

    pub(crate) fn wants_index(&self) -> bool {
        self.options.wants_index()
    }

    /// Moves past `content` without encoding it. A segment may be passed in any number of pieces.
    pub(crate) fn advance(&mut self, content: &[u8]) {
        self.cutter.skip(content);
        self.offset += content.len() as u64;
    }
}
