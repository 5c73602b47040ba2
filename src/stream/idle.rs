//! Tells a link when to give back the memory that long blocks took: at each pause after one, since
//! nothing more may come for a long time. Streams with larger windows keep their memory.
//!
//! The two ends of a link of messages hold under 192 KiB together. Part of that has a fixed limit:
//!
//! | KiB | Encoder | Decoder |
//! | --- | ---: | ---: |
//! | Window, with its spare room and room for a block | measured | 38 |
//! | Marks, kinds and recall of `template` | 17.75 | 17.75 |
//! | Its profiles | 4.5 | |
//! | Input | | 4.75 |
//! | The structures themselves | 3.5 | 2 |
//!
//! The encoder measures the rest at each pause. That is its window and buffers, and what it has learnt:
//! its search tables, and the coders' contexts, which are the same at both ends. If the sum is too much, it
//! gives its buffers back. If what it has learnt is too much even so, it frees everything and goes on with a
//! restart point, at which the decoder frees its contexts.

use crate::format::{OPEN_BLOCK_LIMIT, Parameters};

/// What is left of 192 KiB beside the table above.
pub(super) const MAX_GROWN_HEAP: usize = (192 - 89) << 10;
/// A trimmed window keeps this share of its size as room for a block. With its spare room, a link's
/// then takes 36 KiB.
pub(super) const KEPT_ROOM_SHARE: usize = 16;
pub(super) const MAX_LEARNT_HEAP: usize = MAX_GROWN_HEAP - (36 << 10);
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

    /// In format 2, a link may code short blocks as it does long ones, which takes the same buffers.
    #[inline]
    pub(super) fn note_tables(&mut self, has_tables: bool, stream: &Parameters) {
        self.0[0] |= has_tables && stream.version > 1 && stream.is_small();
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
