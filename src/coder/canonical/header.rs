//! Code lengths in a block: runs of absent and present symbols, and each length as a Rice-coded
//! difference from the one before. The table ends with the run that completes the code.

use super::code::{Lengths, MAX_LENGTH};
use crate::Damage;
use crate::bits::{BitReader, BitWriter, MAX_BITS, gamma};

/// What the first length is a difference from.
const FIRST_GUESS: u8 = 8;
/// A complete code's share of the code space, in codes of the greatest length.
const FULL: u32 = 1 << MAX_LENGTH;
/// One for each symbol and two for each run, of which all but the first follow an absent symbol.
const MAX_FIELDS: usize = 256 + 256 / 2 + 2;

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
    let unary_bits = |shift: u32| steps.iter().map(|&step| u16::from(step >> shift)).sum::<u16>();
    let shift = u32::from(unary_bits(1) + (used as u16) < unary_bits(0));
    writer.put(shift.into(), 1);

    // Each run has two fields before its steps. They are filled in afterwards, since a loop for each
    // run would end where no processor expects it.
    let (mut values, mut widths) = ([0; MAX_FIELDS], [0; MAX_FIELDS]);
    let (mut firsts, mut runs, mut next) = ([0u16; 256 / 2 + 1], 0, u32::MAX);
    for (index, (&symbol, &step)) in symbols.iter().zip(&steps).enumerate() {
        firsts[runs] = index as u16;
        runs += usize::from(u32::from(symbol) != next);
        next = u32::from(symbol) + 1;
        let (high, low) = (u32::from(step) >> shift, u32::from(step) & shift);
        values[index + 2 * runs] = (low << 1 | 1) << high;
        widths[index + 2 * runs] = high + 1 + shift;
    }
    firsts[runs] = used as u16;
    // Only the first gap can be empty, so only it is written as one more than it is.
    let mut end = u32::MAX;
    for (run, bounds) in firsts[..=runs].windows(2).enumerate() {
        let (first, len) = (usize::from(bounds[0]), u32::from(bounds[1] - bounds[0]));
        let start = u32::from(symbols[first]);
        for (field, number) in (first + 2 * run..).zip([start.wrapping_sub(end), len]) {
            let (value, width) = gamma(number);
            (values[field], widths[field]) = (value as u32, width);
        }
        end = start + len;
    }
    writer.put_all(&values[..used + 2 * runs], &widths);
}

pub(super) fn read(reader: &mut BitReader<'_>) -> Result<Lengths, Damage> {
    if reader.get(1) == 0 { read_runs::<0>(reader) } else { read_runs::<1>(reader) }
}

/// Reads runs of steps that each have `SHIFT` plain bits.
fn read_runs<const SHIFT: u32>(reader: &mut BitReader<'_>) -> Result<Lengths, Damage> {
    // The added one ends a run of zeros that is too long for any step.
    let zeros = |word: u64| (word | 1 << MAX_BITS).trailing_zeros();
    let (mut lengths, mut filled, mut length) = ([0; 256], 0, i32::from(FIRST_GUESS));
    let mut end = 0;
    while filled < FULL {
        let mut run_length = || reader.get_gamma().map_err(|_| Damage::IncompleteTable);
        let start = end + run_length()? as usize - usize::from(end == 0);
        end = start + run_length()? as usize;
        // Reading from the stream for each length would take twice as long as shifting a word.
        let (mut word, mut used) = (reader.peek(), 0);
        for slot in lengths.get_mut(start..end).ok_or(Damage::IncompleteTable)? {
            let mut high = zeros(word);
            if used + high + 1 + SHIFT > MAX_BITS {
                reader.skip(core::mem::take(&mut used));
                word = reader.peek();
                high = zeros(word);
            }
            let rest = word >> 1 >> high;
            let step = (high << SHIFT | rest as u32 & SHIFT) as i32;
            (word, used) = (rest >> SHIFT, used + high + 1 + SHIFT);
            length += step >> 1 ^ -(step & 1);
            if !(1..=MAX_LENGTH as i32).contains(&length) {
                return Err(Damage::CodeLength);
            }
            *slot = length as u8;
            filled += FULL >> length;
        }
        reader.skip(used);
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

    #[test]
    fn a_step_that_never_ends_is_refused() {
        for shift in [0, 1] {
            // A run of one symbol with no gap before it, and then only zeros.
            let mut bytes = [0; 20];
            bytes[0] = 0b110 | shift;
            assert_eq!(read(&mut BitReader::new(&bytes)), Err(Damage::CodeLength));
        }
    }
}
