//! Sorts the keys of a code's leaves. Comparisons would be guessed wrong half of the time, so keys are
//! put in their places by counting.

use super::lengths::MAX_LEAVES;

/// A key is a count, above this many bits that make it unique.
pub(super) const KEY_SHIFT: u32 = 9;
/// The most keys that are all compared with each other.
pub(super) const FEW: usize = 32;
/// Few counts can be higher than this, so they share a bucket.
const HIGH_COUNT: usize = 63;

/// A key's place is the number of lesser ones, which vectors count.
#[inline(always)]
pub(super) fn sort_few(keys: &mut [u32]) {
    let (mut all, mut places) = ([0; FEW], [0u32; FEW]);
    all.iter_mut().zip(&*keys).for_each(|(own, &key)| *own = key as i32);
    for &key in &*keys {
        places
            .iter_mut()
            .zip(&all)
            .for_each(|(place, &own)| *place += u32::from((key as i32) < own));
    }
    for (&key, &place) in all.iter().zip(&places).take(keys.len()) {
        keys[place as usize] = key as u32;
    }
}

/// For keys that are in the order of their low bits, which a bucket for each count keeps.
pub(super) fn sort_many(keys: &mut [u32]) {
    let bucket = |key: u32| ((key >> KEY_SHIFT) as usize).min(HIGH_COUNT);
    let (mut all, mut places, mut total) = ([0; MAX_LEAVES], [0u16; HIGH_COUNT + 1], 0);
    let all = &mut all[..keys.len()];
    all.copy_from_slice(keys);
    all.iter().for_each(|&key| places[bucket(key)] += 1);
    places.iter_mut().for_each(|place| (*place, total) = (total, total + *place));
    let high = usize::from(places[HIGH_COUNT]);
    for &key in &*all {
        keys[usize::from(places[bucket(key)])] = key;
        places[bucket(key)] += 1;
    }
    match &mut keys[high..] {
        high if high.len() <= FEW => sort_few(high),
        high => high.sort_unstable(),
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn both_sort_as_comparisons_do(
            counts in prop::collection::vec(1..4096u32, 1..=MAX_LEAVES),
            shift in 0..12u32,
        ) {
            let keys: Vec<_> = counts.iter().zip(0u32..).map(|(count, low)| count >> shift << KEY_SHIFT | low).collect();
            for (sort, len) in [(sort_few as fn(&mut [u32]), keys.len().min(FEW)), (sort_many, keys.len())] {
                let (mut ours, mut plain) = (keys[..len].to_vec(), keys[..len].to_vec());
                sort(&mut ours);
                plain.sort_unstable();
                prop_assert_eq!(ours, plain);
            }
        }
    }
}
