//! When a link gives back the memory that a long message took. Streams with larger windows keep it.

use crate::format::Parameters;

/// A block is long from this share of the window on.
const WINDOW_SHARE: usize = 8;
const MIN_LONG: usize = 512;
const MAX_LONG: usize = 4096;

#[derive(Clone, Copy, Default)]
pub(super) struct Swelling {
    /// Whether a long block has come since the last pause.
    is_fresh: bool,
    is_last_long: bool,
    /// The pauses in a row that long blocks came before.
    run: u8,
}

/// What to give back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trim {
    /// Only what is quickly had again. More long blocks are likely.
    Buffers,
    BuffersAndTables,
}

impl Swelling {
    #[inline]
    pub(super) fn note_block(&mut self, len: usize, stream: &Parameters) {
        let long = (stream.window() / WINDOW_SHARE).clamp(MIN_LONG, MAX_LONG);
        self.is_last_long = len >= long && stream.is_small();
        self.is_fresh |= self.is_last_long;
    }

    #[inline]
    pub(super) fn is_last_long(&self) -> bool {
        self.is_last_long
    }

    /// Notes that the stream may now be idle for a long time.
    #[inline]
    pub(super) fn pause(&mut self) -> Option<Trim> {
        let run = if core::mem::take(&mut self.is_fresh) { self.run.saturating_add(1) } else { 0 };
        match (core::mem::replace(&mut self.run, run), run) {
            (_, 2..) => Some(Trim::Buffers),
            (_, 1) | (2.., 0) => Some(Trim::BuffersAndTables),
            (_, 0) => None,
        }
    }
}
