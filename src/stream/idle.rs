//! Tells a link when to give back the memory that long blocks took: at each pause after one, since
//! nothing more may come for a long time. Streams with larger windows keep their memory.

use crate::format::{OPEN_BLOCK_LIMIT, Parameters};

/// In a window smaller than a link's, a block is long from this share of it on.
const WINDOW_SHARE: usize = 8;
const MIN_LONG: usize = 256;

/// Whether a long block came since the last pause, and whether one came just before that.
#[derive(Clone, Copy, Default)]
pub(super) struct IdleTrim([bool; 2]);

impl IdleTrim {
    #[inline]
    pub(super) fn note_block(&mut self, len: usize, stream: &Parameters) {
        self.0[0] |= len >= MIN_LONG
            && stream.is_small()
            && (len >= OPEN_BLOCK_LIMIT || (1..=len * WINDOW_SHARE).contains(&stream.window()));
    }

    /// Notes a pause, and says whether to trim. That is done once more when a run of long blocks is
    /// over, for the tables that a model keeps during such a run.
    #[inline]
    pub(super) fn pause(&mut self) -> bool {
        let [latest, earlier] = self.0;
        self.0 = [false, latest];
        latest | earlier
    }
}
