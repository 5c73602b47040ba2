//! Offers the search its sources: those with a short name, and places from the index.

use super::effort::MAX_CANDIDATES;
use super::index::HASHED_BYTES;
use super::search::{Round, Search};
use super::similarity::{ONES, common_len, equal_ahead, word_at, zero_bytes};
use crate::bits::window;
use crate::model::template::alignment::Alignment;
use crate::model::template::kinds::NO_KIND;
use crate::model::template::syntax::Start;

/// The most bytes by which a field of text is tried as longer or shorter.
const NEAR_SHIFT: usize = 3;
/// A greater shift costs more than an offset.
const FAR_SHIFT: u8 = 64;

impl<const TEXT: bool> Search<'_, '_, TEXT> {
    /// Tries the sources for `at` that have a short name.
    #[inline(always)]
    pub(super) fn try_known(&mut self, round: &mut Round, at: usize) {
        let (data, [current, other]) = (self.draft.data, self.draft.alignments.0);
        let (is_start, has_literals) = (at == self.draft.start, at > round.anchor);
        if is_start || agrees(data, at, other.distance, 2) {
            self.enter(round, Start::Other, other, at);
        }
        let kinds = self.effort.kinds - usize::from(!is_start);
        if !has_literals && kinds > 0 {
            for &kind in &self.alike()[..kinds] {
                let alignment = Alignment::with_kind(self.draft.kinds, kind, self.draft.position);
                if is_start || agrees(data, at, alignment.distance, 2) {
                    self.enter(round, Start::Kind(self.draft.kinds.name_of(kind)), alignment, at);
                }
            }
        }
        if has_literals && agrees(data, at, current.distance, 3) {
            self.enter(round, Start::Shift(0), current, at);
        }
        let mut shifts =
            if TEXT && !is_start { near_shifts(data, at, current.distance) } else { 0 };
        while shifts != 0 {
            let shift = (shifts.trailing_zeros() / 8) as i8 - NEAR_SHIFT as i8;
            let distance = current.distance.wrapping_add_signed(-isize::from(shift));
            self.enter(round, Start::Shift(shift), Alignment { distance, ..current }, at);
            shifts &= shifts - 1;
        }
    }

    /// Tries the places that the index has for `at`, each from as early as it agrees.
    #[inline(always)]
    pub(super) fn try_index(&mut self, round: &mut Round, from: usize, at: usize) {
        let (data, current) = (self.draft.data, self.draft.alignments.0[0]);
        let Some(own) = data[at..].first_chunk::<HASHED_BYTES>() else { return };
        self.draft.index.catch_up(data, at);
        // Which places fail is hard to foresee, so all are tested before the first branch.
        let (distances, mut hits) = (self.draft.index.distances(data, at), 0u32);
        for (way, &distance) in distances.iter().enumerate() {
            let is_equal = window(data, at - distance.min(at)) == own;
            hits |= u32::from(is_equal & (distance.wrapping_sub(1) < at)) << way;
        }
        let mut ranked = [0; MAX_CANDIDATES];
        while hits != 0 {
            let distance = distances[hits.trailing_zeros() as usize % distances.len()];
            let place = at - distance;
            let worth = common_len(data, place, at, self.effort.compared)
                + usize::from(equal_ahead(data, place, at));
            let key = (worth as u64) << 32 | place as u64;
            rank(&mut ranked, key * u64::from(!round.has_entered(distance)));
            hits &= hits - 1;
        }
        for &key in ranked.iter().take(self.effort.places).take_while(|&&key| key > 0) {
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
    #[inline(always)]
    fn kind_at(&self, distance: usize, at: usize) -> Option<Start> {
        let start = (at == self.draft.start).then(|| self.draft.position - distance as u64)?;
        let kind = self.draft.kinds.list.iter().position(|kind| kind.start == start)?;
        Some(Start::Kind(self.draft.kinds.name_of(kind as u8)))
    }

    /// The kinds in the history that the message resembles most. Of equals, the latest comes first.
    pub(super) fn alike(&mut self) -> [u8; MAX_CANDIDATES] {
        let Self { draft, profiles, sample, effort, .. } = self;
        *self.alike.get_or_insert_with(|| {
            let (mut ranked, origin) =
                ([u64::from(NO_KIND); MAX_CANDIDATES], draft.position - draft.start as u64);
            for ((profile, kind), number) in profiles.iter().zip(&draft.kinds.list).zip(0..) {
                let Some(start) = kind.start.checked_sub(origin) else { continue };
                let key =
                    u64::from(sample.similarity(&profile.sample)) << 48 | (start + 1) << 8 | number;
                if effort.kinds == 1 {
                    ranked[0] = ranked[0].max(key);
                } else if key > ranked[(effort.kinds - 1) % MAX_CANDIDATES] {
                    rank(&mut ranked, key);
                }
            }
            ranked.map(|key| key as u8)
        })
    }
}

/// Whether the next `len` bytes, or all that are left, stand `distance` bytes earlier too.
#[inline(always)]
fn agrees(data: &[u8], at: usize, distance: usize, len: usize) -> bool {
    let unequal = |source| word_at(data, source) ^ word_at(data, at);
    distance.wrapping_sub(1) < at
        && unequal(at - distance) << (64 - 8 * len.min(data.len() - at)) == 0
}

/// The shifts other than 0 at which three bytes agree, as the top bits of a word's bytes. The lowest
/// byte stands for `-NEAR_SHIFT`. Some shifts may lead out of the data.
#[inline(always)]
fn near_shifts(data: &[u8], at: usize, distance: usize) -> u64 {
    const SHIFTS: u64 = 0x0080_8080_0080_8080;
    let Some(first) = at.checked_sub(distance + NEAR_SHIFT) else { return 0 };
    let mut unequal = 0;
    for (ahead, &byte) in data[at..].iter().take(3).enumerate() {
        unequal |= word_at(data, first + ahead) ^ (ONES * u64::from(byte));
    }
    zero_bytes(unequal) & SHIFTS
}

/// Puts `key` in its place among the greatest.
#[inline(always)]
fn rank(greatest: &mut [u64; MAX_CANDIDATES], mut key: u64) {
    for slot in greatest {
        (*slot, key) = (key.max(*slot), key.min(*slot));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn likeness_counts_equal_bytes(data in prop::collection::vec(126..130u8, 64)) {
            let equal = data[..32].iter().zip(&data[32..]).filter(|(a, b)| a == b).count();
            prop_assert_eq!(usize::from(equal_ahead(&data, 0, 32)), equal);
        }

        #[test]
        fn words_agree_where_their_bytes_do(data in prop::collection::vec(127..130u8, 1..40)) {
            for (at, distance) in (0..data.len()).flat_map(|at| (1..=at).map(move |back| (at, back))) {
                let plain = |source: usize| data[at..].iter().take(3).eq(data[source..].iter().take(3.min(data.len() - at)));
                prop_assert_eq!(agrees(&data, at, distance, 3), plain(at - distance));
                if distance > NEAR_SHIFT && distance + NEAR_SHIFT <= at {
                    let shifts = [0, 1, 2, 4, 5, 6].into_iter().filter(|byte| plain(at - distance - NEAR_SHIFT + byte));
                    let expected: u64 = shifts.map(|byte| 0x80 << (8 * byte)).sum();
                    prop_assert_eq!(near_shifts(&data, at, distance), expected);
                }
            }
        }
    }
}
