//! Copying literals and matches into place.

use fearless_simd::dispatch;

use super::syntax::{BATCH, Batch, RECENT_COUNT};
use crate::Damage;
use crate::bits::{window, window_mut};
use crate::simd;

/// The bytes that are copied at once.
const SPAN: usize = 32;

/// Copies `len` bytes to `at` from `offset` bytes earlier, as if one byte at a time.
pub(super) fn copy_match(
    data: &mut [u8],
    at: usize,
    offset: usize,
    len: usize,
) -> Result<(), Damage> {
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
        (index, at) = dispatch!(simd::level(), _simd => copy_in_spans(batch, index, literals, data, at));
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
/// Stops at one that is invalid, near an end, or has a short period; returns its index and place.
#[inline(always)]
fn copy_in_spans(
    batch: &Batch,
    first: usize,
    lane: &mut &[u8],
    data: &mut [u8],
    mut at: usize,
) -> (usize, usize) {
    let (mut index, mut literals) = (first, *lane);
    let count = batch.count.min(BATCH);
    while index < count {
        let (run, len) = (batch.literals[index] as usize, batch.lens[index] as usize);
        let offset = batch.offsets[RECENT_COUNT + index] as usize;
        let middle = at as u32 as usize + run;
        let at0 = at as u32 as usize;
        if middle + len + SPAN > data.len() || run + SPAN > literals.len() || offset > middle || offset < len.min(SPAN) {
            break;
        }
        *window_mut::<SPAN>(data, at0) = *window(literals, 0);
        if run > SPAN {
            let mut done = SPAN;
            while done < run {
                *window_mut::<SPAN>(data, at0 + done) = *window(literals, done);
                done += SPAN;
            }
        }
        literals = &literals[run..];
        let from = middle - offset;
        *window_mut::<SPAN>(data, middle) = *window(data, from);
        if len > SPAN {
            let mut done = SPAN;
            while done < len {
                *window_mut::<SPAN>(data, middle + done) = *window(data, from + done);
                done += SPAN;
            }
        }
        (index, at) = (index + 1, middle + len);
    }
    *lane = literals;
    (index, at)
}
