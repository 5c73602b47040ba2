//! Protocols whose frames have a start byte and a checksum, and so can be found again after a fault.
//!
//! Each start byte opens a candidate. If that proves to be a frame, it is a message. If not, the search
//! goes on from the byte after the start, since a cut frame claims bytes of the next ones. What lies
//! between frames is garbage, and travels as messages of its own.

use super::scanner::{Scanner, Step, Supply};

pub enum Candidate {
    Frame {
        len: usize,
        /// Whether chance is too unlikely an explanation even for one in the middle of another frame.
        is_certain: bool,
    },
    Incomplete,
    /// It is no frame, which the first `span` bytes did not yet show.
    Refused {
        span: usize,
    },
}

pub trait Protocol: Send + Sync {
    const START_BYTES: &[u8];

    /// `bytes` begin with a start byte.
    fn examine(&self, bytes: &[u8]) -> Candidate;

    /// Is told of each frame that has been found.
    fn learn(&mut self, _frame: &[u8]) {}
}

#[derive(Default)]
pub struct Frames<P> {
    protocol: P,
    is_in_garbage: bool,
    /// How far ahead refused candidates reach. A pause may have sent these bytes on already, so garbage
    /// that ended among them would end elsewhere depending on pauses.
    refused_ahead: usize,
}

impl<P: Protocol> Frames<P> {
    fn pass_garbage(&mut self, count: usize) -> Step {
        self.is_in_garbage = true;
        self.refused_ahead = self.refused_ahead.saturating_sub(count);
        Step::Pass(count)
    }

    fn end_garbage(&mut self) -> Step {
        self.is_in_garbage = false;
        Step::End(0)
    }

    /// Whether the incomplete candidate in `bytes` may still become a frame. At a pause, whole frames
    /// within it show that it was cut, and their ends must be marked now or never.
    fn is_worth_waiting(&self, bytes: &[u8], supply: Supply) -> bool {
        let begins_frame = |at: usize| {
            P::START_BYTES.contains(&bytes[at])
                && matches!(
                    self.protocol.examine(&bytes[at..]),
                    Candidate::Frame { is_certain: true, .. }
                )
        };
        match supply {
            Supply::Flowing => true,
            Supply::Paused => !(1..bytes.len()).any(begins_frame),
            Supply::Ended => false,
        }
    }
}

impl<P: Protocol> Scanner for Frames<P> {
    fn scan(&mut self, bytes: &[u8], supply: Supply) -> Step {
        let garbage = bytes.iter().take_while(|byte| !P::START_BYTES.contains(byte)).count();
        if garbage > 0 {
            return self.pass_garbage(garbage);
        }
        if self.is_in_garbage && self.refused_ahead == 0 {
            return self.end_garbage();
        }
        let span = match self.protocol.examine(bytes) {
            Candidate::Frame { .. } if self.is_in_garbage => return self.end_garbage(),
            Candidate::Frame { len, .. } => {
                self.protocol.learn(&bytes[..len]);
                self.refused_ahead = 0;
                return Step::End(len);
            }
            Candidate::Incomplete if self.is_worth_waiting(bytes, supply) => return Step::Wait,
            Candidate::Incomplete => bytes.len(),
            Candidate::Refused { span } => span,
        };
        self.refused_ahead = self.refused_ahead.max(span);
        self.pass_garbage(1)
    }
}
