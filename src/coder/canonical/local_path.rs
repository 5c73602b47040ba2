//! Lanes of the `local-path` coder: code after code, leaving out a prefix that repeats.
//!
//! After a code longer than the prefix comes a flag, unless the lane ends. Flag 1 says that the next
//! code starts with the same prefix, which is then left out.

use fearless_simd::dispatch;

use super::FLAT;
use super::code::{Lengths, MAX_LENGTH, sort_by_length};
use super::kernels;
use crate::bits::{BitReader, BitWriter};
use crate::simd;

/// With the flat code, no flag follows a code from this prefix on. The lane is then its plain bytes,
/// each with its bits in reverse order, which is as near to storing it as the format comes.
pub(super) const PLAIN_PREFIX: u32 = 8;

fn is_plain(lengths: &Lengths, prefix: u32) -> bool {
    prefix >= PLAIN_PREFIX && *lengths == FLAT
}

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
    if is_plain(lengths, prefix) {
        return write_plain(lane, writer);
    }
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
    if is_plain(lengths, prefix) {
        return read_plain(reader, lane);
    }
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

fn write_plain(lane: &[u8], writer: &mut BitWriter) {
    let mut reversed = [0; 2048];
    for piece in lane.chunks(reversed.len()) {
        let done =
            dispatch!(simd::level(), simd => kernels::reverse_bits(simd, piece, 0, &mut reversed));
        piece[done..]
            .iter()
            .zip(&mut reversed[done..])
            .for_each(|(from, to)| *to = from.reverse_bits());
        writer.put_bytes(&reversed[..piece.len()]);
    }
}

fn read_plain(reader: &mut BitReader<'_>, lane: &mut [u8]) {
    let (bytes, shift) = (reader.bytes_left(), reader.position() as u32 % 8);
    let done = dispatch!(simd::level(), simd => kernels::reverse_bits(simd, bytes, shift, lane));
    reader.skip(8 * done as u32);
    lane[done..].fill_with(|| (reader.get(8) as u8).reverse_bits());
}

#[cfg(test)]
mod tests {
    use std::string::String;
    use std::vec::Vec;

    use super::*;
    use crate::testing::{content, on_every_level};

    #[test]
    fn a_plain_lane_is_its_codes_at_every_alignment() {
        for (lead, len) in (0..8).flat_map(|lead| [5, 64, 65, 5000].map(|len| (lead, len))) {
            let lane = content::random(len);
            let written = |write: &dyn Fn(&mut BitWriter)| {
                let (mut writer, mut bytes) = (BitWriter::default(), Vec::new());
                writer.put(0, lead);
                write(&mut writer);
                writer.write_to(&mut bytes);
                bytes
            };
            let code_of = |&symbol: &u8| codes(&FLAT)[usize::from(symbol)].into();
            let bytes = written(&|writer| lane.iter().for_each(|it| writer.put(code_of(it), 8)));
            on_every_level(|| {
                assert_eq!(written(&|writer| write(&FLAT, PLAIN_PREFIX, &lane, writer)), bytes);
                let (mut reader, mut decoded) = (BitReader::new(&bytes), std::vec![0; len]);
                reader.skip(lead);
                read(&FLAT, PLAIN_PREFIX, &mut reader, &mut decoded);
                assert_eq!((&decoded, reader.finish()), (&lane, Ok(())));
            });
        }
    }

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
