//! "Memory": marks, ends, kinds and the recall table, and how blocks change them.

use std::collections::BTreeMap;

pub const STRETCH: i64 = 1 << 18;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Guess {
    #[default]
    Source,
    Recall,
    Next,
}

/// The default is the blank mark.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub heat: u8,
    pub size: u8,
    pub guess: Guess,
    pub rival: Option<Guess>,
}

/// Where a stop lies: before the byte at `position`, if it is an end, or on that byte.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub position: i64,
    pub is_mark: bool,
}

impl Place {
    pub fn end_before(position: i64) -> Self {
        Self { position, is_mark: false }
    }

    pub fn mark_on(position: i64) -> Self {
        Self { position, is_mark: true }
    }
}

#[derive(Clone, Copy)]
pub struct Kind {
    /// Where its latest block begins and ends.
    pub start: i64,
    end: i64,
    pub followers: [usize; 2],
    has_recurred: bool,
}

impl Kind {
    pub fn new(number: usize, start: i64, end: i64) -> Self {
        Self { start, end, followers: [number; 2], has_recurred: false }
    }
}

#[derive(Clone)]
pub struct Memory {
    /// An end has the blank mark.
    pub stops: BTreeMap<Place, Mark>,
    pub kinds: Vec<Kind>,
    /// The latest comes first.
    pub recent: Vec<usize>,
    hand: usize,
    pub recall: Vec<u8>,
}

impl Default for Memory {
    fn default() -> Self {
        let (stops, kinds, recent) = Default::default();
        Self { stops, kinds, recent, hand: 0, recall: vec![0; 2048] }
    }
}

impl Memory {
    /// The slot of the recall table for the byte after these.
    pub fn slot(before: [u8; 4]) -> usize {
        (u32::from_le_bytes(before).wrapping_mul(0x9E37_79B1) >> 21) as usize
    }

    pub fn last_kind(&self) -> Option<Kind> {
        self.recent.first().map(|&kind| self.kinds[kind])
    }

    pub fn forget_old_stops(&mut self, start: i64) {
        self.stops = self.stops.split_off(&Place::mark_on((start / STRETCH - 1) * STRETCH));
    }

    /// "Kinds". There may be `most` of them.
    pub fn add_block(&mut self, start: i64, end: i64, kin: Option<usize>, most: usize) {
        self.stops.insert(Place::end_before(end), Mark::default());
        let number = kin.unwrap_or_else(|| self.free_number(most));
        let kind = match kin {
            Some(kin) => Kind { start, end, has_recurred: true, ..self.kinds[kin] },
            None => Kind::new(number, start, end),
        };
        self.kinds.resize(self.kinds.len().max(number + 1), kind);
        self.kinds[number] = kind;

        if let Some(&last) = self.recent.first() {
            let followers = &mut self.kinds[last].followers;
            if followers[0] != number {
                *followers = [number, followers[0]];
            }
        }
        self.recent.insert(0, number);
        self.recent.truncate(4);
    }

    fn free_number(&mut self, most: usize) -> usize {
        if self.kinds.len() < most {
            return self.kinds.len();
        }
        loop {
            let number = self.hand;
            self.hand = (self.hand + 1) % self.kinds.len();
            if !std::mem::take(&mut self.kinds[number].has_recurred) {
                return number;
            }
        }
    }

    /// "Thinning". The block's history began at `oldest`.
    pub fn thin(&mut self, scale: usize, oldest: i64) {
        if self.stops.len() <= 256 * scale {
            return;
        }
        let is_favoured = |place: &Place| {
            let holds = |kind: &Kind| {
                (Place::mark_on(kind.start)..=Place::end_before(kind.end)).contains(place)
            };
            self.kinds.iter().any(|kind| kind.start >= oldest && holds(kind))
        };
        let (favoured, others): (Vec<Place>, Vec<Place>) =
            self.stops.keys().copied().partition(is_favoured);
        for place in others.iter().chain(&favoured).take(self.stops.len() - 208 * scale) {
            self.stops.remove(place);
        }
    }
}
