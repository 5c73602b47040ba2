//! What the decoder does after a fault: it stops for good, or looks for a way back into the stream.

use super::{Decoder, State, Status};
use crate::Error;
use crate::stream::current_message::CurrentMessage;
use crate::stream::parse_state::ParseState;
use crate::stream::recovery::{BrokenStream, Gap, find_header};

impl Decoder {
    /// Makes `error` final, or starts the search for a way on. That search begins at the faulty
    /// frame's first byte, because a damaged length may have swallowed the next restart point.
    pub(super) fn fail(&mut self, error: Error) -> Result<Status, Error> {
        match error {
            Error::Lost { .. } => Err(error),
            Error::Truncated { offset }
            | Error::NotHuffpipe { offset, .. }
            | Error::Unsupported { offset, .. }
            | Error::Damaged { offset, .. }
                if self.limits.recover =>
            {
                let stream = match self.state {
                    State::Reading(ParseState::Stream(stream)) => {
                        Some(BrokenStream::new(stream, self.tally.before(), &self.tally))
                    }
                    _ => None,
                };
                Ok(self.enter(State::Searching(Gap::new(offset, stream)), 0))
            }
            _ => {
                self.state = State::Failed(error.clone());
                Err(error)
            }
        }
    }

    /// Skips to the next header or restart point, and reports what was lost before it.
    pub(super) fn search(&mut self, mut gap: Gap) -> Result<Status, Error> {
        let unaffordable = self.budget.input_to_skip(self.inbox.offset(), self.total_out);
        self.skip_into(&mut gap, unaffordable.min(self.inbox.unread().len()));
        let (at, header, len) = match find_header(self.inbox.unread()) {
            Ok(found) => found,
            Err(_) if self.closed => {
                self.enter(State::Ended, self.inbox.unread().len());
                return Err(gap.lost(None));
            }
            Err(useless) => {
                self.skip_into(&mut gap, useless);
                self.state = State::Searching(gap);
                return Ok(Status::NeedsInput);
            }
        };
        self.skip_into(&mut gap, at);
        if let Some(before) = gap.closed_by(&header) {
            self.begin(header.parameters, before)?;
            self.message = CurrentMessage::after_gap();
            self.enter(State::Reading(ParseState::Stream(header.parameters)), len);
            return Err(gap.lost(Some(before)));
        }
        // The header stays unread, so that whatever its stream lacks is reported next.
        let is_over = self.limits.single_stream && gap.breaks_stream();
        self.enter(if is_over { State::Ended } else { State::Reading(ParseState::Start) }, 0);
        Err(gap.lost(None))
    }

    fn skip_into(&mut self, gap: &mut Gap, count: usize) {
        gap.extend(&self.inbox.unread()[..count]);
        self.inbox.skip(count);
    }
}
