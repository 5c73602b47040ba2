//! Lets the decoder begin within a stream, for threads, seeking and a subscriber that joins late.

use super::{Decoder, State};
use crate::Limits;
use crate::format::{Parameters, Summary};
use crate::stream::parse_state::ParseState;

/// The point just after a header or restart point.
#[derive(Clone, Copy)]
pub(crate) struct Resumption {
    /// The input before it.
    pub(crate) offset: u64,
    /// The content of all streams before it.
    pub(crate) content: u64,
    pub(crate) stream: Parameters,
    /// The content of its own stream before it.
    pub(crate) before: Summary,
}

impl Decoder {
    /// Goes on as a decoder with these limits would once it had come to `point`. Keeps its memory.
    pub(crate) fn resume(&mut self, limits: Limits, point: Resumption) {
        self.renew(limits, point.offset);
        self.state = State::Reading(ParseState::Stream(point.stream));
        self.allowance = self.allowance.saturating_sub(point.content);
        self.restart(&point.stream, point.before);
    }

    /// Whether a check has covered all content so far. With `check = end` that is so only between
    /// segments.
    #[cfg(feature = "std")]
    pub(crate) fn has_verified_all(&self) -> bool {
        match self.state {
            State::Reading(ParseState::Stream(stream)) => {
                stream.check != crate::Check::End || self.tally.segment_length() == 0
            }
            State::Reading(_) | State::Ended => true,
            State::Searching(_) | State::Failed(_) => false,
        }
    }
}
