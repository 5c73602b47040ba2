//! Chooses where each sequence copies from.
//!
//! The expected kind competes with the sources that `candidates` offers, unless it is good enough.
//! Each later sequence begins where a copy has failed, and the same choice is made between patching
//! and going elsewhere, after as many literals as it takes to find something.
//!
//! Content with short matches everywhere would keep the estimates busy. So their steps are counted,
//! and while they are over budget, the sources of later sequences are judged by exact matches alone.

use super::draft::{Draft, Order};
use super::effort::{Effort, MAX_CANDIDATES, MAX_SCORE_DROP};
use super::estimate::{ENDING, Limits};
use super::similarity::{Profile, Sample, equal_ahead};
use crate::model::template::alignment::Alignment;
use crate::model::template::kinds::RECENT;
use crate::model::template::syntax::Start;

/// How far ahead sources are compared, for a message's first sequence and for later ones.
const FIRST_HORIZON: usize = 256;
const TEXT_HORIZON: usize = 48;
const BINARY_HORIZON: usize = 40;
/// A first copy of this length settles the matter.
const SETTLED: usize = 8;
const MAX_PATCHES: usize = 16;
/// After this many literals in a row, only every second place is searched, and so on.
const LITERALS_PER_SKIP: usize = 64;
/// The steps that the search may be over its budget, which lets it study a new kind. Patches are
/// weighed for longer, since the marks that they leave spare later messages the search.
const MAX_DEBT: usize = 4 << 10;
const MAX_DEBT_FOR_PATCHES: usize = 32 << 10;
/// Shorter messages all look alike, and a sample tells too little of longer ones.
const MIN_SAMPLED: usize = 24;
const MAX_SAMPLED: usize = 200;
/// From this similarity on, a quick search takes a kind without an estimate.
const ALIKE: u8 = 30;
/// It drops a source with this many fewer equal bytes ahead than the best.
const UNLIKE: u8 = 2;

/// In the units of `estimate`: what a copy must save to be worth its time, and costs that are too low
/// to search for better ones, of a whole message and of its rest.
const MIN_SAVING: i32 = 8;
const NEGLIGIBLE_COST: i32 = 16;
const NEGLIGIBLE_REST: i32 = 96;
/// What literals add to their token.
const LITERALS_COST: i32 = 8;

pub(super) struct Search<'a, 'b, const TEXT: bool> {
    pub(super) draft: &'a mut Draft<'b, TEXT>,
    pub(super) profiles: &'a [Profile],
    pub(super) sample: Sample,
    pub(super) effort: Effort,
    /// The kinds that the message resembles most, once they have been looked for.
    pub(super) alike: Option<[u8; MAX_CANDIDATES]>,
    /// The steps that estimates have taken, with those that earlier blocks took over their budget.
    pub(super) steps: usize,
}

#[derive(Clone, Copy)]
struct Choice {
    order: Order,
    score: i32,
    cost: i32,
    equal_ahead: u8,
}

/// The candidates for one sequence.
pub(super) struct Round {
    /// Where the sequence begins.
    pub(super) anchor: usize,
    is_first: bool,
    horizon: usize,
    best: Option<Choice>,
    /// The last distances that were worth a copy, and need no second look.
    entered: [u32; 4],
}

impl Round {
    #[inline(always)]
    pub(super) fn has_entered(&self, distance: usize) -> bool {
        let ([a, b, c, d], distance) = (self.entered, distance as u32);
        (a == distance) | (b == distance) | (c == distance) | (d == distance)
    }
}

impl<const TEXT: bool> Search<'_, '_, TEXT> {
    const HORIZON: usize = if TEXT { TEXT_HORIZON } else { BINARY_HORIZON };

    /// Fills the draft. Returns what its first source was thought to cost, and the steps over budget.
    pub(super) fn run(mut self) -> (i32, usize) {
        let (mut from, mut may_stay, mut first_cost) = (0, true, 0);
        if let Some((order, cost)) = self.alike_kind()
            && self.draft.add(order)
        {
            (may_stay, first_cost) = (!self.draft.source_has_ended(), cost);
        }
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
        (first_cost, self.debt(self.draft.data.len()).min(MAX_DEBT_FOR_PATCHES))
    }

    /// The steps taken beyond the budget for the content before `at`.
    #[inline(always)]
    fn debt(&self, at: usize) -> usize {
        // A step passes a whole number in text, and only a byte elsewhere.
        let rate = self.effort.steps_per_byte * if TEXT { 1 } else { 2 };
        self.steps.saturating_sub((at - self.draft.start) * rate)
    }

    /// A first sequence that needs no estimate, and what its kind cost last time.
    #[inline(always)]
    fn alike_kind(&mut self) -> Option<(Order, i32)> {
        let (data, at, [expected, other]) =
            (self.draft.data, self.draft.start, self.draft.alignments.0);
        if !self.effort.is_quick || !(MIN_SAMPLED..MAX_SAMPLED).contains(&(data.len() - at)) {
            return None;
        }
        let (profiles, sample) = (self.profiles, self.sample);
        let alike = |kind: u8| {
            profiles.get(usize::from(kind)).filter(|it| sample.similarity(&it.sample) >= ALIKE)
        };
        let kind = if alike(expected.kind).is_some() { expected.kind } else { self.alike()[0] };
        let cost = alike(kind)?.cost.into();
        let (start, literals) = match kind {
            _ if kind == expected.kind => (Start::Same, MAX_PATCHES),
            _ if kind == other.kind => (Start::Other, 0),
            _ => (Start::Kind(self.draft.kinds.name_of(kind)), 0),
        };
        let mark = self.draft.kinds.get(kind)?.first_mark.into();
        Some((Order { start, literals, mark, end: usize::MAX, seen: usize::MAX }, cost))
    }

    /// The best sequence whose copy is patched or begins at `from` or later.
    #[inline(always)]
    fn choose(&mut self, from: usize, may_stay: bool) -> Option<Choice> {
        let (len, anchor) = (self.draft.data.len(), self.draft.cursor.at);
        let is_first = anchor == self.draft.start;
        let horizon = anchor + if is_first { FIRST_HORIZON } else { Self::HORIZON };
        let mut round = Round { anchor, is_first, horizon, best: None, entered: [0; 4] };
        let current = self.draft.alignments.0[0];
        if may_stay {
            self.enter(&mut round, Start::Same, current, anchor);
        }
        let enough = match self.profiles.get(usize::from(current.kind)) {
            _ if !is_first => NEGLIGIBLE_REST,
            Some(usual) if self.effort.is_quick => i32::from(usual.cost).max(NEGLIGIBLE_COST),
            _ => NEGLIGIBLE_COST,
        };
        if round.best.is_some_and(|best| best.order.end >= len && best.cost <= enough) {
            return round.best;
        }

        let trusts_kinds = self.effort.is_quick && is_first && len - anchor >= MIN_SAMPLED;
        let mut at = from;
        while at < len {
            round.horizon = round.horizon.max(at + Self::HORIZON / 2);
            self.try_known(&mut round, at);
            if trusts_kinds && round.best.is_some_and(|best| best.order.end >= len) {
                break;
            }
            self.try_index(&mut round, from, at);
            at += 1 + (at - anchor) / LITERALS_PER_SKIP;
            if round.best.is_some_and(|best| self.is_settled(&round, best.order, at)) {
                break;
            }
        }
        round.best
    }

    /// Whether the places before `at` have been enough to look at.
    #[inline(always)]
    fn is_settled(&self, round: &Round, best: Order, at: usize) -> bool {
        let (literals, lookahead) = match best.start {
            Start::Same => (0, self.effort.lookahead),
            _ => (best.literals, 1),
        };
        let starts_well = round.is_first && literals == 0 && best.end > round.anchor + SETTLED;
        starts_well || at > round.anchor + literals + lookahead
    }

    /// Lets a copy to `at` compete.
    #[inline(never)]
    pub(super) fn enter(&mut self, round: &mut Round, start: Start, source: Alignment, at: usize) {
        let (data, distance) = (self.draft.data, source.distance);
        if !(1..=at).contains(&distance) || round.has_entered(distance) {
            return;
        }
        let (literals, literal, worth) =
            (at - round.anchor, Draft::<TEXT>::LITERAL, Draft::<TEXT>::WORTH);
        let opening = cost_of(start) + if literals > 0 { LITERALS_COST } else { 0 };
        let handicap = opening + literals as i32 * (literal - worth);
        let is_quick = self.effort.is_quick && !round.is_first && (TEXT || self.effort.is_busy);
        let equal_ahead = if is_quick { equal_ahead(data, at - distance, at) } else { 0 };
        let (horizon, mut max_cost) = (round.horizon.min(data.len()), i32::MAX);
        if let Some(best) = &round.best {
            let ending = if horizon == data.len() { ENDING } else { 0 };
            max_cost = (horizon - at) as i32 * worth + ending - handicap - best.score;
            if max_cost <= 0 || equal_ahead + UNLIKE <= best.equal_ahead {
                return;
            }
        }
        let max_debt = if start == Start::Same { MAX_DEBT_FOR_PATCHES } else { MAX_DEBT };
        let limits = Limits {
            horizon,
            max_cost: if round.is_first || self.debt(at) < max_debt { max_cost } else { 0 },
            max_drop: if round.is_first { MAX_SCORE_DROP } else { self.effort.max_drop },
        };
        let cursor = self.draft.walk.seek(data, at - distance, at, source.mark);
        let estimate = self.draft.estimate(cursor, start == Start::Same, limits, &mut self.steps);
        if (estimate.end - at) as i32 * literal - estimate.cost - opening <= MIN_SAVING {
            return;
        }
        let [a, b, c, _] = round.entered;
        round.entered = [distance as u32, a, b, c];
        let score = estimate.score - handicap;
        if round.best.is_none_or(|best| score > best.score) {
            let end = if estimate.end >= round.horizon { usize::MAX } else { estimate.end };
            let literals = if start == Start::Same { MAX_PATCHES } else { literals };
            let order = Order { start, literals, mark: cursor.mark, end, seen: estimate.end };
            round.best = Some(Choice { order, score, cost: estimate.cost, equal_ahead });
        }
    }
}

/// The typical cost of a token with this start, and of its argument.
#[inline(always)]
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
