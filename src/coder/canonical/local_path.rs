//! Lanes of the `local-path` coder: code after code, leaving out a prefix that repeats.
//!
//! After a code longer than the prefix comes a flag, unless the lane ends. Flag 1 says that the next
//! code starts with the same prefix, which is then left out.

use super::code::{Lengths, MAX_LENGTH, sort_by_length};
use crate::bits::{BitReader, BitWriter};

/// Each symbol's canonical code, by length and then by value, with its first bit lowest.
fn codes(lengths: &Lengths) -> [u16; 256] {
    let (per_length, sorted) = sort_by_length(lengths);
    let (mut codes, mut next) = ([0; 256], 0u16);
    for &symbol in &sorted[..per_length.iter().sum()] {
        codes[usize::from(symbol)] = next.reverse_bits();
        next = next.wrapping_add(1 << (16 - lengths[usize::from(symbol)]));
    }
    codes
}

/// The prefix length that saves `lane` the most bits, and how many. Length 0 stands for none.
pub(super) fn best_prefix(lengths: &Lengths, lane: &[u8]) -> (u32, usize) {
    let codes = codes(lengths);
    // For each n, how many pairs of neighbours share exactly n bits, and how many codes with a flag
    // after them, whatever the prefix, have n + 1 bits.
    let (mut sharing, mut flagged) = ([0; MAX_LENGTH + 1], [0; MAX_LENGTH + 1]);
    for pair in lane.windows(2) {
        let (a, b) = (usize::from(pair[0]), usize::from(pair[1]));
        let last_bit = usize::from(lengths[a]) - 1;
        sharing[last_bit.min((codes[a] ^ codes[b]).trailing_zeros() as usize)] += 1;
        flagged[last_bit] += 1;
    }
    let saving = |prefix: usize| {
        let from_prefix = |counts: &[usize]| counts[prefix..].iter().sum::<usize>();
        (prefix * from_prefix(&sharing)).saturating_sub(from_prefix(&flagged))
    };
    let savings = (0..MAX_LENGTH).rev().map(|prefix| (prefix as u32, saving(prefix)));
    savings.max_by_key(|&(_, saving)| saving).unwrap_or((0, 0))
}

pub(super) fn write(lengths: &Lengths, prefix: u32, lane: &[u8], writer: &mut BitWriter) {
    let codes = codes(lengths);
    let mut last_path = None;
    for &symbol in lane {
        let (code, length) =
            (u64::from(codes[usize::from(symbol)]), u32::from(lengths[usize::from(symbol)]));
        let path = (length > prefix).then_some(code & ((1 << prefix) - 1));
        match last_path {
            None => writer.put(code, length),
            Some(_) if path == last_path => {
                writer.put(code >> prefix << 1 | 1, length - prefix + 1)
            }
            Some(_) => writer.put(code << 1, length + 1),
        }
        last_path = path;
    }
}

pub(super) fn read(lengths: &Lengths, prefix: u32, reader: &mut BitReader<'_>, lane: &mut [u8]) {
    let (per_length, sorted) = sort_by_length(lengths);
    // Taken as 16-bit fractions, the codes of each length fill one interval, and the intervals follow
    // each other. `ends` are their ends, and `firsts` the places of their first symbols in `sorted`.
    let (mut ends, mut firsts) = ([0u32; MAX_LENGTH + 1], [0; MAX_LENGTH + 1]);
    for length in 1..=MAX_LENGTH {
        ends[length] = ends[length - 1] + ((per_length[length] as u32) << (16 - length));
        firsts[length] = firsts[length - 1] + per_length[length - 1];
    }
    let mut last_path = None;
    for symbol in lane {
        let word = reader.peek();
        let (code, flag_bits, left_out) = match last_path {
            None => (word, 0, 0),
            Some(path) if word & 1 == 1 => (word >> 1 << prefix | path, 1, prefix),
            Some(_) => (word >> 1, 1, 0),
        };
        let fraction = u32::from((code as u16).reverse_bits());
        let length = ends.iter().map(|&end| u32::from(end <= fraction)).sum::<u32>() as usize;
        *symbol =
            sorted[firsts[length] + ((fraction - ends[length - 1]) >> (16 - length)) as usize];
        reader.skip(flag_bits + length as u32 - left_out);
        last_path = (length as u32 > prefix).then_some(code & ((1 << prefix) - 1));
    }
}

#[cfg(test)]
mod tests {
    use std::string::String;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn the_published_example_takes_83_bits() {
        let text = b"aaaabbbbcdefghjklmnoprsaabb";
        let lengths = core::array::from_fn(|symbol| match symbol as u8 {
            b'a' | b'b' => 2,
            b's' => 4,
            letter => 5 * u8::from(text.contains(&letter)),
        });
        let (mut writer, mut bytes) = (BitWriter::default(), Vec::new());
        write(&lengths, 3, text, &mut writer);
        writer.write_to(&mut bytes);
        let bits: String = (0..writer.len())
            .map(|at| char::from(b'0' + (bytes[at / 8] >> (at % 8) & 1)))
            .collect();
        assert_eq!(
            bits,
            "00000000010101011001011101010010111011101100010111011101110010111011101000000000101"
        );
        assert!(best_prefix(&lengths, text).1 >= 98 - 83);

        let (mut reader, mut decoded) = (BitReader::new(&bytes), [0; 27]);
        read(&lengths, 3, &mut reader, &mut decoded);
        assert_eq!((&decoded, reader.finish()), (text, Ok(())));
    }
}
