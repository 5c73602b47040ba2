//! Code lengths in a block: runs of absent and present symbols, and each length as a Rice-coded
//! difference from the one before. The table ends with the run that completes the code.

use super::code::{Lengths, MAX_LENGTH};
use crate::Damage;
use crate::bits::{BitReader, BitWriter, gamma};

/// What the first length is a difference from.
const FIRST_GUESS: u8 = 8;
/// A complete code's share of the code space, in codes of the greatest length.
const FULL: u32 = 1 << MAX_LENGTH;

pub(super) fn write(lengths: &Lengths, writer: &mut BitWriter) {
    let (mut symbols, mut used) = ([0u8; 256], 0);
    for (symbol, &length) in lengths.iter().enumerate() {
        symbols[used % 256] = symbol as u8;
        used += usize::from(length > 0);
    }
    let (symbols, mut steps, mut previous) = (&symbols[..used], [0u8; 256], FIRST_GUESS);
    for (&symbol, step) in symbols.iter().zip(&mut steps) {
        let length = lengths[usize::from(symbol)];
        let difference = length.wrapping_sub(previous) as i8;
        (*step, previous) = ((difference << 1 ^ difference >> 7) as u8, length);
    }
    let unary_bits =
        |shift: u32| steps.iter().map(|&step| usize::from(step >> shift)).sum::<usize>();
    let shift = u32::from(unary_bits(1) + used < unary_bits(0));
    writer.put(shift.into(), 1);

    // Only the first gap can be empty, so only it is written as one more than it is.
    let (mut steps, mut end) = (steps.iter(), u32::MAX);
    let (mut values, mut widths, mut count) = ([0; 2 * 256 + 1], [0; 2 * 256 + 1], 0);
    let mut push = |(value, width): (u64, u32)| {
        (values[count], widths[count]) = (value as u32, width);
        count += 1;
    };
    for run in symbols.chunk_by(|a, b| b - a == 1) {
        push(gamma(u32::from(run[0]).wrapping_sub(end)));
        push(gamma(run.len() as u32));
        end = u32::from(run[0]) + run.len() as u32;
        for &step in steps.by_ref().take(run.len()) {
            let (high, low) = (u32::from(step) >> shift, u32::from(step) & shift);
            push((u64::from(low << 1 | 1) << high, high + 1 + shift));
        }
    }
    writer.put_all(&values[..count], &widths);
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
