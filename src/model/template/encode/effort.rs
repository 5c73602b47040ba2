//! How hard the search works at each level.

/// The most kinds, or places from the index, that compete for a sequence.
pub(super) const MAX_CANDIDATES: usize = 4;
/// In the units of `estimate`, how far below its best score a source is given up.
pub(super) const MAX_SCORE_DROP: i32 = 120;
/// Blocks of this length come from a busy link, where time counts for more.
const MANY_MESSAGES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many of the most alike kinds are tried for the first sequence. Later ones try one less.
    pub(super) kinds: usize,
    /// How many places of a row in the index are.
    pub(super) places: usize,
    /// Those are ranked by their common length up to this.
    pub(super) compared: usize,
    /// How many more places are searched once patches would do.
    pub(super) lookahead: usize,
    /// How far the score may drop in sequences after the first.
    pub(super) max_drop: i32,
    /// The steps that estimates may take for each byte of text, on average. Few real messages need one.
    pub(super) steps_per_byte: usize,
    /// Whether a source may win or lose by its looks, without an estimate.
    pub(super) is_quick: bool,
    /// Whether a binary one may lose so too, though its looks say less.
    pub(super) is_busy: bool,
}

impl Effort {
    /// For a block of `len` bytes.
    #[inline]
    pub(super) fn of(level: u8, len: usize) -> Self {
        let is_busy = len >= MANY_MESSAGES;
        let (kinds, places, compared, lookahead, max_drop) = match level {
            ..=1 if is_busy => (1, 1, 16, 0, 64),
            ..=1 => (1, 1, 16, 1, 80),
            2 => (2, 2, 128, 1, MAX_SCORE_DROP),
            3..=5 => (3, 3, 128, 2, MAX_SCORE_DROP),
            6.. => (MAX_CANDIDATES, MAX_CANDIDATES, 128, 3, MAX_SCORE_DROP),
        };
        let (steps_per_byte, is_quick) = (places, level <= 1);
        Self { kinds, places, compared, lookahead, max_drop, steps_per_byte, is_quick, is_busy }
    }
}
