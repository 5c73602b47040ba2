//! A call on a link changes its state and cannot be run twice. So a result that does not fit the
//! caller's buffer is held until the call is repeated.

use crate::border::{Output, Result};

/// Between calls, a buffer is kept only up to this size, so that an idle link stays small.
const KEPT: usize = 4096;

#[derive(Default)]
pub(crate) struct Held {
    result: Vec<u8>,
    /// The input of the call whose result did not fit.
    input: Option<Vec<u8>>,
}

impl Held {
    /// Whether it holds the result of another input than this.
    pub(crate) fn is_for_other_than(&self, input: &[u8]) -> bool {
        self.input.as_ref().is_some_and(|held| held != input)
    }

    /// Gives the held result if that is for `input`, and else drops it and gives that of `call`.
    pub(crate) fn deliver(
        &mut self,
        input: &[u8],
        output: &mut Output,
        call: impl FnOnce(&mut Vec<u8>) -> std::result::Result<(), huffpipe::Error>,
    ) -> Result {
        if self.input.as_deref() != Some(input) {
            self.clear();
            call(&mut self.result).inspect_err(|_| self.clear())?;
        }
        output.append(&self.result);
        match output.fits() {
            true => self.clear(),
            false => self.input = Some(input.to_vec()),
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.input = None;
        self.result.clear();
        self.result.shrink_to(KEPT);
    }
}
