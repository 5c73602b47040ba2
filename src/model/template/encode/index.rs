//! Finds earlier places that begin with the same bytes.

use alloc::vec::Vec;
use core::ops::Range;

use crate::bits::window;
use crate::model::Content;
use crate::model::template::HASH_FACTOR;

pub(super) const HASHED_BYTES: usize = 4;
/// One place in four bytes. Four times as many would save half a percent.
const BYTES_PER_ROW: usize = 16;
/// The least history that the index is made for.
const MIN_REACH: usize = 1 << 12;
/// Most of a message repeats an earlier one, so only one place in this many is taken in, unless the
/// search has just stood there.
const STRIDE: usize = 3;
const NEAR: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Index {
    /// The low 16 bits of four positions in each row, the latest lowest.
    lows: Vec<u64>,
    /// Their next 16 bits, once the data is so long that they matter.
    highs: Vec<u64>,
    /// The positions in the segment of the data, and up to which it has been taken in.
    origin: u64,
    seen: u64,
    /// Since the checkpoint, if there is one: each row that was added to, and what dropped out of it.
    journal: Option<Vec<[u16; 2]>>,
}

impl Index {
    pub(super) fn clear(&mut self) {
        self.start_from(&Self::default());
    }

    /// What it has allocated in a link's window.
    #[inline]
    pub(super) fn heap(&self) -> usize {
        size_of::<u64>() * self.lows.capacity()
    }

    /// Becomes like `prepared`, and keeps its allocations.
    pub(super) fn start_from(&mut self, Self { lows, highs, origin, seen, journal: _ }: &Self) {
        self.lows.clone_from(lows);
        self.highs.clone_from(highs);
        (self.origin, self.seen) = (*origin, *seen);
    }

    /// An index of `history` that can be rolled back to this state, for up to 64 KiB of data. It is
    /// made for `window` at once, so that it never grows.
    pub(super) fn with_checkpoint(history: Content<'_>, window: usize) -> Self {
        let (lows, origin) =
            (alloc::vec![0; window.max(MIN_REACH) / BYTES_PER_ROW], history.origin);
        let mut index = Self { lows, origin, seen: origin, ..Self::default() };
        index.catch_up(history.data, history.start);
        Self { seen: history.position(), journal: Some(Vec::new()), ..index }
    }

    /// Forgets all places after the history, which ends at `position`.
    pub(super) fn roll_back(&mut self, position: u64) {
        for [row, dropped] in self.journal.iter_mut().flat_map(|journal| journal.drain(..).rev()) {
            let row = &mut self.lows[usize::from(row)];
            *row = *row >> 16 | u64::from(dropped) << 48;
        }
        self.seen = position;
    }

    /// Grows with the content, and then takes it in anew.
    #[inline]
    pub(super) fn prepare(&mut self, content: Content<'_>, window: usize) {
        let len = content.data.len();
        let rows = (2 * len).next_power_of_two().min(window).max(MIN_REACH) / BYTES_PER_ROW;
        let needs_highs = len > 1 << u16::BITS;
        if rows > self.lows.len() || (needs_highs && self.highs.is_empty()) {
            let rows = rows.max(self.lows.len());
            self.clear();
            self.lows.resize(rows, 0);
            self.highs.resize(if needs_highs { rows } else { 0 }, 0);
        }
        (self.origin, self.seen) = (content.origin, self.seen.max(content.origin));
    }

    /// Takes in the places before `end`.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, data: &[u8], end: usize) {
        let end = end.min((data.len() + 1).saturating_sub(HASHED_BYTES));
        let (mut at, origin) = ((self.seen - self.origin) as usize, self.origin as usize);
        let stride = if at + NEAR < end { STRIDE } else { 1 };
        self.seen = self.origin + at.max(end) as u64;
        if self.journal.is_some() || !self.highs.is_empty() {
            return self.take_in_fully(data, at..end, stride);
        }
        let lows = &mut self.lows[..];
        while at < end {
            let row = &mut lows[row_of(data, at, lows.len())];
            *row = *row << 16 | u64::from(origin.wrapping_add(at) as u16);
            at += stride;
        }
    }

    /// The same for an index with a journal or with high bits.
    #[inline(never)]
    fn take_in_fully(&mut self, data: &[u8], places: Range<usize>, stride: usize) {
        for at in places.step_by(stride) {
            let (row, position) = (row_of(data, at, self.lows.len()), self.origin + at as u64);
            if let Some(journal) = &mut self.journal {
                journal.push([row as u16, (self.lows[row] >> 48) as u16]);
            }
            self.lows[row] = self.lows[row] << 16 | position & 0xFFFF;
            if let Some(highs) = self.highs.get_mut(row) {
                *highs = *highs << 16 | position >> 16 & 0xFFFF;
            }
        }
    }

    /// How far back there may be places that begin like `at`. Some lie outside the data.
    #[inline(always)]
    pub(super) fn distances(&self, data: &[u8], at: usize) -> [usize; 4] {
        let (row, position) = (row_of(data, at, self.lows.len()), (self.origin + at as u64) as u32);
        let (lows, highs, mut distances) = (self.lows[row], self.highs.get(row), [0; 4]);
        for (way, distance) in distances.iter_mut().enumerate() {
            let low = position.wrapping_sub((lows >> (16 * way)) as u16 as u32);
            *distance = match highs {
                Some(highs) => low.wrapping_sub(((highs >> (16 * way)) as u32) << 16) as usize,
                None => usize::from(low as u16),
            };
        }
        distances
    }
}

#[inline(always)]
fn row_of(data: &[u8], at: usize, rows: usize) -> usize {
    let hash = u32::from_le_bytes(*window(data, at)).wrapping_mul(HASH_FACTOR);
    ((u64::from(hash) * rows as u64) >> 32) as usize
}
