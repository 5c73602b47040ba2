//! When a link gives back the memory that a long message took. Streams with larger windows keep it.

use crate::format::{OPEN_BLOCK_LIMIT, Parameters};

/// A block is long from this share of the window on, which is 4 KiB on a link.
const WINDOW_SHARE: usize = 8;
/// The `template` model keeps more, and leaves less room for buffers.
const WINDOW_SHARE_IN_FORMAT_2: usize = 32;
const MIN_LONG: usize = 256;
/// Whoever picks a window this small counts memory above time, so no run of long blocks keeps any.
const TINY_WINDOW: usize = 4 << 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Swelling {
    /// The longest block since the last pause, if it was long.
    longest: usize,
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
        self.is_last_long = len >= MIN_LONG && stream.is_small() && {
            let share = if stream.version > 1 { WINDOW_SHARE_IN_FORMAT_2 } else { WINDOW_SHARE };
            len >= OPEN_BLOCK_LIMIT || (stream.window() > 0 && len >= stream.window() / share)
        };
        if self.is_last_long {
            self.longest = self.longest.max(len);
            if (1..=TINY_WINDOW).contains(&stream.window()) {
                self.run = 0;
            }
        }
    }

    #[inline]
    pub(super) fn is_last_long(&self) -> bool {
        self.is_last_long
    }

    /// Notes that the stream may now be idle for a long time.
    #[inline]
    pub(super) fn pause(&mut self) -> Option<Trim> {
        let longest = core::mem::take(&mut self.longest);
        let run = if longest > 0 { self.run.saturating_add(1) } else { 0 };
        match (core::mem::replace(&mut self.run, run), run) {
            // Shorter blocks take too little time to pay for new buffers.
            (_, 2..) => (longest >= OPEN_BLOCK_LIMIT).then_some(Trim::Buffers),
            (_, 1) | (2.., 0) => Some(Trim::BuffersAndTables),
            (_, 0) => None,
        }
    }
}
