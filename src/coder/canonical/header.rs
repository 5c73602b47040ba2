//! Code lengths in a block: runs of absent and present symbols, and each length as a Rice-coded
//! difference from the one before. The table ends with the run that completes the code.

use super::code::{Lengths, MAX_LENGTH};
use crate::Damage;
use crate::bits::{BitReader, BitWriter};

/// What the first length is a difference from.
const FIRST_GUESS: u8 = 8;
/// A complete code's share of the code space, in codes of the greatest length.
const FULL: u32 = 1 << MAX_LENGTH;

pub(super) fn write(lengths: &Lengths, writer: &mut BitWriter) {
    let (mut steps, mut used, mut previous) = ([0u8; 256], 0, FIRST_GUESS);
    for &length in lengths.iter().filter(|&&length| length > 0) {
        let difference = length.wrapping_sub(previous) as i8;
        steps[used] = (difference << 1 ^ difference >> 7) as u8;
        (used, previous) = (used + 1, length);
    }
    let unary_bits =
        |shift: u32| steps.iter().map(|&step| usize::from(step >> shift)).sum::<usize>();
    let shift = u32::from(unary_bits(1) + used < unary_bits(0));
    writer.put(shift.into(), 1);

    let (mut steps, mut gap) = (steps.iter(), 1);
    for run in lengths.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        if run[0] == 0 {
            gap += run.len() as u32;
            continue;
        }
        // Only the first gap can be empty, so only it is written as one more than it is.
        writer.put_gamma(core::mem::take(&mut gap));
        writer.put_gamma(run.len() as u32);
        for &step in steps.by_ref().take(run.len()) {
            let (high, low) = (u32::from(step) >> shift, u64::from(u32::from(step) & shift));
            writer.put((low << 1 | 1) << high, high + 1 + shift);
        }
    }
}

pub(super) fn read(reader: &mut BitReader<'_>) -> Result<Lengths, Damage> {
    let shift = reader.get(1) as u32;
    let (mut lengths, mut filled, mut length) = ([0; 256], 0, i32::from(FIRST_GUESS));
    let mut end = 0;
    while filled < FULL {
        let mut run_length = || reader.get_gamma().map_err(|_| Damage::IncompleteTable);
        let start = end + run_length()? as usize - usize::from(end == 0);
        end = start + run_length()? as usize;
        for slot in lengths.get_mut(start..end).ok_or(Damage::IncompleteTable)? {
            let word = reader.peek();
            let high = word.trailing_zeros().min(2 * MAX_LENGTH as u32);
            let step = (high << shift | (word >> high >> 1) as u32 & shift) as i32;
            reader.skip(high + 1 + shift);
            length += step >> 1 ^ -(step & 1);
            if !(1..=MAX_LENGTH as i32).contains(&length) {
                return Err(Damage::CodeLength);
            }
            *slot = length as u8;
            filled += FULL >> length;
        }
    }
    if filled > FULL { Err(Damage::OverfullTable) } else { Ok(lengths) }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    fn round_trip(entries: &[(usize, u8)]) -> Result<(), Damage> {
        let mut lengths = [0; 256];
        entries.iter().for_each(|&(symbol, length)| lengths[symbol] = length);
        let (mut writer, mut bytes) = (BitWriter::default(), Vec::new());
        write(&lengths, &mut writer);
        writer.write_to(&mut bytes);
        let mut reader = BitReader::new(&bytes);
        assert_eq!(read(&mut reader)?, lengths);
        reader.finish()
    }

    #[test]
    fn complete_tables_read_back() {
        assert_eq!(round_trip(&[(0, 1), (255, 1)]), Ok(()));
        assert_eq!(round_trip(&[(7, 2), (8, 1), (200, 2)]), Ok(()));
        let deepest: Vec<_> =
            (1..=15).chain([15]).enumerate().map(|(i, length)| (i * 7 % 16, length)).collect();
        assert_eq!(round_trip(&deepest), Ok(()));
    }

    #[test]
    fn bad_tables_are_named() {
        assert_eq!(round_trip(&[]), Err(Damage::IncompleteTable));
        assert_eq!(round_trip(&[(1, 1), (2, 2)]), Err(Damage::IncompleteTable));
        assert_eq!(round_trip(&[(1, 1), (2, 1), (3, 1)]), Err(Damage::OverfullTable));
        assert_eq!(round_trip(&[(1, 1), (2, 16)]), Err(Damage::CodeLength));
    }
}
