//! Chooses where each sequence copies from.
//!
//! The expected kind is taken unseen if it costs no more than it did last time. Otherwise it competes
//! with the other alignment, with the kinds that look most alike, and with places from the index. Each
//! later sequence begins where a copy has failed, and the same choice is made between patching and
//! going elsewhere, after as many literals as it takes to find something.

use super::draft::{Draft, Order};
use super::index::{HASHED_BYTES, Index};
use super::similarity::{Profile, Sample, common_len, equal_bytes};
use crate::bits::window;
use crate::model::template::alignment::Alignment;
use crate::model::template::kinds::{NO_KIND, RECENT};
use crate::model::template::syntax::Start;

/// How far ahead sources are compared, for a message's first sequence and for later ones.
const FIRST_HORIZON: usize = 256;
const HORIZON: usize = 48;
/// A first copy of this length settles the matter.
const SETTLED: usize = 8;
/// The most bytes by which a field of text is tried as longer or shorter.
const NEAR_SHIFT: i8 = 3;
/// A greater shift costs more than an offset.
const FAR_SHIFT: u8 = 64;
const MAX_PATCHES: usize = 16;
/// After this many literals in a row, only every second place is searched, and so on.
const LITERALS_PER_SKIP: usize = 64;
const MAX_CANDIDATES: usize = 4;

/// In the units of `estimate`: what a copy must save to be worth its time, and costs that are too low
/// to search for better ones, of a whole message and of its rest.
const MIN_SAVING: i32 = 8;
const NEGLIGIBLE_COST: i32 = 16;
const NEGLIGIBLE_REST: i32 = 80;
/// What literals add to their token.
const LITERALS_COST: i32 = 8;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many of the most alike kinds are tried for the first sequence. Later ones try one less.
    kinds: usize,
    /// How many places of a row in the index are.
    places: usize,
    /// How many more places are searched once patches would do.
    lookahead: usize,
    accepts_usual_cost: bool,
}

impl Effort {
    pub(super) fn of(level: u8) -> Self {
        let (kinds, places, lookahead) = match level {
            ..=2 => (2, 2, 1),
            3..=5 => (3, 3, 2),
            6.. => (MAX_CANDIDATES, MAX_CANDIDATES, 3),
        };
        Self { kinds, places, lookahead, accepts_usual_cost: level == 1 }
    }
}

pub(super) struct Search<'a, 'b, const TEXT: bool> {
    draft: &'a mut Draft<'b, TEXT>,
    index: &'a mut Index,
    profiles: &'a [Profile],
    sample: Sample,
    effort: Effort,
    /// The kinds that the message resembles most, once they have been looked for.
    alike: Option<[u8; MAX_CANDIDATES]>,
}

#[derive(Clone, Copy)]
struct Choice {
    order: Order,
    score: i32,
    cost: i32,
}

/// The candidates for one sequence.
struct Round {
    /// Where the sequence begins.
    anchor: usize,
    is_first: bool,
    horizon: usize,
    best: Option<Choice>,
    /// The last distances that were worth a copy, and need no second look.
    entered: [usize; 8],
    entries: usize,
}

impl<'a, 'b, const TEXT: bool> Search<'a, 'b, TEXT> {
    pub(super) fn new(
        draft: &'a mut Draft<'b, TEXT>,
        index: &'a mut Index,
        (profiles, sample): (&'a [Profile], Sample),
        effort: Effort,
    ) -> Self {
        Self { draft, index, profiles, sample, effort, alike: None }
    }

    /// Fills the draft, and returns what its first source was thought to cost.
    pub(super) fn run(mut self) -> i32 {
        let (mut from, mut may_stay, mut first_cost) = (0, true, 0);
        while !self.draft.is_finished && self.draft.cursor.at < self.draft.data.len() {
            let anchor = self.draft.cursor.at;
            from = from.max(anchor);
            let Some(Choice { order, cost, .. }) = self.choose(from, may_stay) else { break };
            first_cost = if anchor == self.draft.start { cost } else { first_cost };
            // An estimate is no promise. Where it fails, the search goes on without that choice.
            let is_added = self.draft.add(order);
            may_stay = is_added && !self.draft.source_has_ended();
            if !is_added && order.start != Start::Same {
                from = from.max(anchor + order.literals) + 1;
            }
        }
        first_cost
    }

    /// The best sequence whose copy is patched or begins at `from` or later.
    fn choose(&mut self, from: usize, may_stay: bool) -> Option<Choice> {
        let (len, anchor) = (self.draft.data.len(), self.draft.cursor.at);
        let is_first = anchor == self.draft.start;
        let horizon = anchor + if is_first { FIRST_HORIZON } else { HORIZON };
        let mut round =
            Round { anchor, is_first, horizon, best: None, entered: [0; 8], entries: 0 };
        let current = self.draft.alignments.0[0];
        if may_stay {
            self.enter(&mut round, Start::Same, current, anchor);
        }
        let usual =
            self.profiles.get(usize::from(current.kind)).filter(|_| self.effort.accepts_usual_cost);
        let enough = if is_first {
            usual.map_or(0, |kind| kind.cost).max(NEGLIGIBLE_COST)
        } else {
            NEGLIGIBLE_REST
        };
        if round.best.is_some_and(|best| best.order.end >= len && best.cost <= enough) {
            return round.best;
        }

        let mut at = from;
        while at < len {
            round.horizon = round.horizon.max(at + HORIZON / 2);
            self.try_known(&mut round, at);
            if at + HASHED_BYTES <= len {
                self.try_index(&mut round, from, at);
            }
            at += 1 + (at - anchor) / LITERALS_PER_SKIP;
            if round.best.is_some_and(|best| self.is_settled(&round, best.order, at)) {
                break;
            }
        }
        round.best
    }

    /// Whether the places before `at` have been enough to look at.
    fn is_settled(&self, round: &Round, best: Order, at: usize) -> bool {
        let (literals, lookahead) = match best.start {
            Start::Same => (0, self.effort.lookahead),
            _ => (best.literals, 1),
        };
        let starts_well = round.is_first && literals == 0 && best.end > round.anchor + SETTLED;
        starts_well || at > round.anchor + literals + lookahead
    }

    /// Tries the sources for `at` that have a short name.
    fn try_known(&mut self, round: &mut Round, at: usize) {
        let (data, [current, other]) = (self.draft.data, self.draft.alignments.0);
        let (is_start, has_literals) = (at == self.draft.start, at > round.anchor);
        let agrees = |distance: usize, len: usize| {
            (1..=at).contains(&distance)
                && data[at] == data[at - distance]
                && common_len(data, at - distance, at, len) >= len.min(data.len() - at)
        };
        if is_start || agrees(other.distance, 2) {
            self.enter(round, Start::Other, other, at);
        }
        if !has_literals {
            for &kind in &self.alike()[..self.effort.kinds - usize::from(!is_start)] {
                let alignment = Alignment::with_kind(self.draft.kinds, kind, self.draft.position);
                if is_start || agrees(alignment.distance, 2) {
                    self.enter(round, Start::Kind(self.draft.kinds.name_of(kind)), alignment, at);
                }
            }
        }
        let reach = if TEXT && !is_start { NEAR_SHIFT } else { 0 };
        for shift in (-reach..=reach).filter(|&shift| shift != 0 || has_literals) {
            let distance = current.distance.wrapping_add_signed(-isize::from(shift));
            if agrees(distance, 3) {
                self.enter(round, Start::Shift(shift), Alignment { distance, ..current }, at);
            }
        }
    }

    /// Tries the places that the index has for `at`, each from as early as it agrees.
    fn try_index(&mut self, round: &mut Round, from: usize, at: usize) {
        /// Places are ranked by their common length up to this, and by the equal bytes near by.
        const MAX_COMPARED: usize = 128;
        let (data, current) = (self.draft.data, self.draft.alignments.0[0]);
        self.index.catch_up(data, at);
        let mut ranked = [0; MAX_CANDIDATES];
        for distance in self.index.distances(data, at) {
            let Some(place) = at.checked_sub(distance).filter(|&place| place < at) else {
                continue;
            };
            if window::<HASHED_BYTES>(data, place) == window(data, at)
                && !round.entered.contains(&distance)
            {
                let near = data[at..].first_chunk().zip(data[place..].first_chunk());
                let worth = common_len(data, place, at, MAX_COMPARED)
                    + near.map_or(0, |(a, b)| equal_bytes(a, b).into());
                rank(&mut ranked, (worth as u64) << 32 | place as u64);
            }
        }
        for key in ranked.into_iter().take(self.effort.places).take_while(|&key| key > 0) {
            let (distance, mut at) = (at - key as u32 as usize, at);
            while at > from.max(distance) && data[at - 1] == data[at - 1 - distance] {
                at -= 1;
            }
            let shift = i8::try_from(current.distance.wrapping_sub(distance) as isize).ok();
            let shift =
                shift.filter(|shift| current.distance > 0 && shift.unsigned_abs() < FAR_SHIFT);
            let start = self.kind_at(distance, at).or(shift.map(Start::Shift));
            let start = start.unwrap_or(Start::Offset(distance as u32));
            self.enter(round, start, Alignment { distance, ..current }, at);
        }
    }

    /// The kind that a copy to the message's start from `distance` bytes before would be of.
    fn kind_at(&self, distance: usize, at: usize) -> Option<Start> {
        let start = (at == self.draft.start).then(|| self.draft.position - distance as u64)?;
        let kind = self.draft.kinds.list.iter().position(|kind| kind.start == start)?;
        Some(Start::Kind(self.draft.kinds.name_of(kind as u8)))
    }

    /// Lets a copy to `at` compete.
    #[inline(never)]
    fn enter(
        &self,
        round: &mut Round,
        start: Start,
        Alignment { distance, mark, .. }: Alignment,
        at: usize,
    ) {
        if !(1..=at).contains(&distance) || round.entered.contains(&distance) {
            return;
        }
        let cursor = self.draft.walk.seek(self.draft.data, at - distance, at, mark);
        let estimate = self.draft.estimate(cursor, start == Start::Same, round.horizon);
        let (literals, literal) = (at - round.anchor, Draft::<TEXT>::LITERAL);
        let opening = cost_of(start) + if literals > 0 { LITERALS_COST } else { 0 };
        let saving = (estimate.end - at) as i32 * literal - estimate.cost - opening;
        if saving <= MIN_SAVING {
            return;
        }
        round.entered[round.entries % round.entered.len()] = distance;
        round.entries += 1;
        let score = estimate.score - opening - literals as i32 * (literal - Draft::<TEXT>::WORTH);
        if round.best.is_none_or(|best| score > best.score) {
            let end = if estimate.end >= round.horizon { usize::MAX } else { estimate.end };
            let literals = if start == Start::Same { MAX_PATCHES } else { literals };
            round.best =
                Some(Choice { order: Order { start, literals, end }, score, cost: estimate.cost });
        }
    }

    /// The kinds in the history that the message resembles most. Of equals, the latest comes first.
    fn alike(&mut self) -> [u8; MAX_CANDIDATES] {
        let Self { draft, profiles, sample, effort, .. } = self;
        *self.alike.get_or_insert_with(|| {
            let (mut ranked, origin) =
                ([NO_KIND.into(); MAX_CANDIDATES], draft.position - draft.start as u64);
            for ((profile, kind), number) in profiles.iter().zip(&draft.kinds.list).zip(0..) {
                let Some(start) = kind.start.checked_sub(origin) else { continue };
                let key =
                    u64::from(sample.similarity(&profile.sample)) << 48 | (start + 1) << 8 | number;
                if key > ranked[(effort.kinds - 1) % MAX_CANDIDATES] {
                    rank(&mut ranked, key);
                }
            }
            ranked.map(|key| key as u8)
        })
    }
}

/// The typical cost of a token with this start, and of its argument.
fn cost_of(start: Start) -> i32 {
    match start {
        Start::Same => 8,
        Start::Other => 14,
        Start::Kind(name) if usize::from(name) < RECENT => 20,
        Start::Shift(_) => 28,
        Start::Kind(_) => 42,
        Start::Offset(offset) => 26 + 4 * offset.ilog2() as i32,
    }
}

/// Puts `key` in its place among the greatest.
#[inline(always)]
fn rank(greatest: &mut [u64; MAX_CANDIDATES], mut key: u64) {
    for slot in greatest {
        (*slot, key) = (key.max(*slot), key.min(*slot));
    }
}
