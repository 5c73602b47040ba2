//! Lets a fuzzer choose the code, which an encoder would derive from the symbols.

use alloc::vec::Vec;

use super::code::{Code, Lengths};
use super::scratch::Scratch;
use super::{header, layout, local_path};
use crate::Damage;
use crate::bits::{BitReader, BitWriter};

/// Reads a code-length header from the front of `bytes`.
pub fn read_lengths(bytes: &[u8]) -> Result<Lengths, Damage> {
    header::read(&mut BitReader::new(bytes))
}

/// Writes a header, whether the code is complete or not.
pub fn write_lengths(lengths: &Lengths) -> Vec<u8> {
    bytes_of(|bits| header::write(lengths, bits))
}

/// Writes `lane` in a complete code, with a local path unless `prefix` is 0, and reads it back.
pub fn lane_round_trip(lengths: &Lengths, prefix: u32, lane: &[u8]) -> Result<Vec<u8>, Damage> {
    let (code, mut scratch, mut words) = (Code::new(lengths), Scratch::default(), Vec::new());
    let bytes = bytes_of(|bits| match prefix {
        0 => layout::write(&code, lane, &mut scratch, &mut words, bits),
        _ => local_path::write(lengths, prefix, lane, bits),
    });
    let (mut bits, mut read) = (BitReader::new(&bytes), alloc::vec![0; lane.len()]);
    match prefix {
        0 => layout::read(&code, &mut words.as_chunks().0, &mut bits, &mut scratch, &mut read)?,
        _ => local_path::read(lengths, prefix, &mut bits, &mut read),
    }
    bits.finish().map(|()| read)
}

fn bytes_of(write: impl FnOnce(&mut BitWriter)) -> Vec<u8> {
    let (mut bits, mut bytes) = (BitWriter::default(), Vec::new());
    write(&mut bits);
    bits.write_to(&mut bytes);
    bytes
}
