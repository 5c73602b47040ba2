//! What each rule implements, and the rules that need only to look for a byte or to count.

use std::num::NonZeroU64;

/// Whether more bytes follow those at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    Flowing,
    /// Perhaps, but those at hand are about to be passed on.
    Paused,
    Ended,
}

pub enum Step {
    /// This many bytes belong to the current message, which may go on.
    Pass(usize),
    /// The current message ends after this many.
    End(usize),
    /// There is no telling without more bytes.
    Wait,
}

impl Step {
    /// Takes from `bytes` what is `left` of a message.
    pub fn count_down(left: &mut u64, bytes: &[u8]) -> Self {
        let count = bytes.len().min(usize::try_from(*left).unwrap_or(usize::MAX));
        *left -= count as u64;
        if *left == 0 { Self::End(count) } else { Self::Pass(count) }
    }
}

pub trait Scanner: Send + Sync {
    /// `bytes` is not empty, and begins where the last step has left off.
    fn scan(&mut self, bytes: &[u8], supply: Supply) -> Step;
}

#[derive(Default)]
pub struct Lines {
    /// Only the next byte tells whether that CR has ended its line.
    is_after_cr: bool,
}

impl Scanner for Lines {
    fn scan(&mut self, bytes: &[u8], _: Supply) -> Step {
        if std::mem::take(&mut self.is_after_cr) {
            return Step::End(usize::from(bytes[0] == b'\n'));
        }
        match bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r')) {
            Some(at) if bytes[at] == b'\n' => Step::End(at + 1),
            Some(at) => {
                self.is_after_cr = true;
                Step::Pass(at + 1)
            }
            None => Step::Pass(bytes.len()),
        }
    }
}

pub struct Delimiter(pub u8);

impl Scanner for Delimiter {
    fn scan(&mut self, bytes: &[u8], _: Supply) -> Step {
        let found = bytes.iter().position(|&byte| byte == self.0);
        found.map_or(Step::Pass(bytes.len()), |at| Step::End(at + 1))
    }
}

pub struct FixedSize {
    size: NonZeroU64,
    left: u64,
}

impl FixedSize {
    pub fn new(size: NonZeroU64) -> Self {
        Self { size, left: 0 }
    }
}

impl Scanner for FixedSize {
    fn scan(&mut self, bytes: &[u8], _: Supply) -> Step {
        if self.left == 0 {
            self.left = self.size.get();
        }
        Step::count_down(&mut self.left, bytes)
    }
}
