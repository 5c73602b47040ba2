//! The loops that touch every symbol. Each works on chunks of 64 symbols and 64-bit words, and
//! gives the same result on every instruction set.

mod lookup;
mod merge;
mod nibbles;
mod planes;
mod reverse;
mod shifts;
mod sort;
mod split;
#[cfg(test)]
mod tests;

use fearless_simd::Simd;

use crate::bits::{window, window_mut};

pub(super) use lookup::{count_missed, translate};
pub(super) use merge::{Bitmap, count_ones, merge};
pub(super) use planes::{Planes, pack, unpack};
pub(super) use reverse::reverse_bits;
pub(super) use sort::sort;
pub(super) use split::split;

/// The symbols that one word has a bit for.
pub(super) const CHUNK: usize = 64;
type Chunk = [u8; CHUNK];
/// Little-endian, as in the stream.
pub(super) type Word = [u8; 8];

/// What an instruction set offers for moving bytes about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shuffles {
    /// Compress, expand and lookup across 64 bytes: AVX-512.
    Wide,
    /// Lookup within 16 bytes: AVX2, SSE4.2, NEON and WebAssembly.
    Narrow,
    None,
}

/// A constant once inlined, so each kernel keeps only its own branch.
#[inline(always)]
fn shuffles<S: Simd>(simd: S) -> Shuffles {
    let level = simd.level();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    match (level.as_avx512(), level.as_sse4_2()) {
        (Some(_), _) => return Shuffles::Wide,
        (None, None) => return Shuffles::None,
        _ => {}
    }
    // The narrow kernels take neighbouring bytes for little-endian numbers.
    if level.is_fallback() || cfg!(target_endian = "big") {
        Shuffles::None
    } else {
        Shuffles::Narrow
    }
}

/// How many of the low `count` bits of `word` are set.
#[inline(always)]
fn ones_before(word: u64, count: usize) -> usize {
    (word & ((1 << count) - 1)).count_ones() as usize
}

/// Has `fill` make the last chunk of a lane, of which `out` may have room for only a part.
#[inline(always)]
fn fill_last_chunk(out: &mut [u8], fill: impl FnOnce(&mut Chunk)) {
    if out.is_empty() {
        return;
    }
    let mut chunk = [0; CHUNK];
    fill(&mut chunk);
    match out.first_chunk_mut() {
        Some(whole) => *whole = chunk,
        None => copy_front(&chunk, out),
    }
}

/// Out of line, or the compiler would fold the copy of a whole chunk into this one.
#[cold]
#[inline(never)]
fn copy_front(chunk: &Chunk, out: &mut [u8]) {
    out.copy_from_slice(&chunk[..out.len()]);
}
