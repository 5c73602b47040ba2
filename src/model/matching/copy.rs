//! Copying literals and matches into place.

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::batch::{BATCH, Batch};
use crate::Damage;
use crate::bits::{window, window_mut};
use crate::simd;

/// The bytes that are copied at once.
const SPAN: usize = 32;
/// Longer copies go in pairs of spans, which leaves the processor fewer lengths to guess.
const PAIR: usize = 2 * SPAN;
/// From this many literals on, a call to copy them takes less time than a loop over pairs.
const LONG_RUN: usize = 1024;
/// How far ahead of the copies their room is fetched.
const AHEAD: usize = 4096;

/// Copies `len` bytes to `at` from `offset` bytes earlier, as if one byte at a time. Some bytes after
/// them may change too.
#[inline(always)]
pub(in crate::model) fn copy_match(
    data: &mut [u8],
    at: usize,
    offset: usize,
    len: usize,
) -> Result<(), Damage> {
    // Most matches are this short, and one fixed copy is quicker than a call.
    if len <= SPAN && len.max(1) <= offset && offset <= at && at + SPAN <= data.len() {
        data.copy_within(at - offset..at - offset + SPAN, at);
        return Ok(());
    }
    copy_any_match(data, at, offset, len)
}

#[inline(never)]
fn copy_any_match(data: &mut [u8], at: usize, offset: usize, len: usize) -> Result<(), Damage> {
    let from = at.checked_sub(offset).filter(|_| offset > 0).ok_or(Damage::MatchOffset)?;
    if len > data.len() - at {
        return Err(Damage::Overrun);
    }
    // An overlapping match repeats a period, so all that has been copied can be copied again.
    let mut done = 0;
    while done < len {
        let count = (offset + done).min(len - done);
        data.copy_within(from..from + count, at + done);
        done += count;
    }
    Ok(())
}

/// Carries out `batch` at `data[at..]`, and returns where it ends.
pub(super) fn copy_sequences(
    batch: &Batch,
    literals: &mut &[u8],
    data: &mut [u8],
    mut at: usize,
) -> Result<usize, Damage> {
    let mut index = 0;
    loop {
        (index, at) =
            dispatch!(simd::level(), simd => copy_in_spans(simd, batch, index, literals, data, at));
        if index == batch.count {
            return Ok(at);
        }
        let (run, len, offset) = batch.sequence(index);
        let room = data[at..].get_mut(..run).ok_or(Damage::Overrun)?;
        room.copy_from_slice(literals.split_off(..run).ok_or(Damage::Payload)?);
        copy_match(data, at + run, offset, len)?;
        (index, at) = (index + 1, at + run + len);
    }
}

/// Carries out sequences from `first` on in whole spans, whose excess later sequences overwrite.
/// Stops at one that is invalid, near an end or has a long run, and returns its index and place. With
/// no call in it, the loop keeps all its state in registers.
#[inline(always)]
fn copy_in_spans<S: Simd>(
    simd: S,
    batch: &Batch,
    first: usize,
    lane: &mut &[u8],
    data: &mut [u8],
    at: usize,
) -> (usize, usize) {
    // Narrow numbers tell the compiler that no sum overflows, which saves it most bounds checks.
    let (mut index, mut literals, mut place) = (first, *lane, at as u32);
    let count = batch.count.min(BATCH);
    while index < count {
        let (run, len, offset) = batch.sequence(index);
        let (at, middle) = (place as usize, place as usize + run);
        let Some(from) = middle.checked_sub(offset) else { break };
        simd::prefetch(data.as_ptr().wrapping_add(at + AHEAD));
        if (run | len) < SPAN && offset >= len {
            if middle + SPAN > data.len() || literals.len() < SPAN {
                break;
            }
            *window_mut::<SPAN>(data, at) = *window(literals, 0);
            *window_mut::<SPAN>(data, middle) = *window(data, from);
            literals = &literals[run % SPAN..];
        } else {
            let fits = middle + len + PAIR <= data.len() && run + PAIR <= literals.len();
            if !fits || offset == 0 || run >= LONG_RUN {
                break;
            }
            in_pairs(run, |done| *window_mut::<PAIR>(data, at + done) = *window(literals, done));
            if offset >= len.min(SPAN) {
                in_pairs(len, |done| {
                    // The second span may repeat bytes of the first.
                    let area = &mut data[from + done..][..offset + PAIR];
                    *window_mut::<SPAN>(area, offset) = *window(area, 0);
                    *window_mut::<SPAN>(area, offset + SPAN) = *window(area, SPAN);
                });
            } else {
                repeat_period(simd, offset, &mut data[from..middle + len + SPAN]);
            }
            literals = &literals[run..];
        }
        (index, place) = (index + 1, (middle + len) as u32);
    }
    *lane = literals;
    (index, place as usize)
}

/// Calls `copy` with the start of each pair of spans in `len` bytes, and at least once.
#[inline(always)]
fn in_pairs(len: usize, mut copy: impl FnMut(usize)) {
    copy(0);
    let mut done = PAIR;
    while done < len {
        copy(done);
        done += PAIR;
    }
}

/// Repeats the first `period` bytes of `area`, fewer than a span, up to its last span.
#[inline(always)]
fn repeat_period<S: Simd>(simd: S, period: usize, area: &mut [u8]) {
    /// Each place in a span modulo each period; the last is how far a span overshoots whole periods.
    static REMAINDERS: [[u8; SPAN + 1]; SPAN] = {
        let (mut table, mut entry) = ([[0; SPAN + 1]; SPAN], SPAN + 1);
        while entry < SPAN * (SPAN + 1) {
            let (period, place) = (entry / (SPAN + 1), entry % (SPAN + 1));
            table[period][place] = (place % period) as u8;
            entry += 1;
        }
        table
    };
    let remainders = &REMAINDERS[period % SPAN];
    let places = u8x32::load_array_ref(simd, window(remainders, 0));
    let pattern = u8x32::load_array_ref(simd, window(area, 0)).swizzle_dyn(places);
    let mut at = period;
    while at + SPAN <= area.len() {
        pattern.store_array(window_mut(area, at));
        at += SPAN - usize::from(remainders[SPAN]);
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use proptest::prelude::*;

    use super::super::syntax::{RECENT_COUNT, Recent};
    use super::*;
    use crate::testing::{noise, on_every_level, seeded};

    const HISTORY: usize = 200;

    fn length() -> impl Strategy<Value = usize> {
        prop_oneof![8 => 0..=SPAN, 4 => 0..3 * PAIR, 1 => LONG_RUN - 2..LONG_RUN + 2]
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn spans_give_what_single_bytes_do(
            sequences in prop::collection::vec((length(), length(), 1..=HISTORY), 1..40),
        ) {
            let mut content: Vec<_> = noise(1, HISTORY).map(|word| word as u8).collect();
            let (mut batch, mut lane) = (Batch::after(Recent::default()), Vec::new());
            batch.begin(sequences.len());
            for (index, (run, len, offset)) in sequences.into_iter().enumerate() {
                let len = len.max(1);
                (batch.literals[index], batch.lens[index]) = (run as u32, len as u32);
                batch.offsets[RECENT_COUNT + index] = offset as u32;
                lane.extend(noise(2 + index as u64, run).map(|word| word as u8));
                content.extend(&lane[lane.len() - run..]);
                (0..len).for_each(|_| content.push(content[content.len() - offset]));
            }
            on_every_level(|| {
                let (mut data, mut literals) = (content.clone(), &lane[..]);
                data[HISTORY..].iter_mut().for_each(|byte| *byte = !*byte);
                let end = copy_sequences(&batch, &mut literals, &mut data, HISTORY);
                assert_eq!((end, literals.len()), (Ok(content.len()), 0));
                assert!(data == content);
            });
        }
    }
}
