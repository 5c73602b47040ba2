//! Between planes of bytes and the numbers that those make, sixteen numbers at a time.
//!
//! It is a transposition that fits in registers, by the riffles of [`transpose`](super::transpose):
//! one for each doubling of the numbers' size to join the planes, and four to split them.

use fearless_simd::{prelude::*, u8x16};

use super::layout::MAX_SIZE;
use super::numbers::{BATCH, Number};

const GROUP: usize = 16;

/// A group of numbers in as many vectors as a number has bytes. The others are unused.
type Vectors<S> = [u8x16<S>; MAX_SIZE];

/// Puts up to a batch of `numbers` together from the bytes at `start` of the `planes`. Planes that are
/// missing count as zeros.
#[inline(always)]
pub(super) fn gather<S: Simd, T: Number>(
    simd: S,
    planes: &[&mut [u8]],
    start: usize,
    numbers: &mut [T],
) {
    let (size, len) = (size_of::<T>(), numbers.len());
    let mut sources = [&[0; BATCH][..len]; MAX_SIZE];
    sources.iter_mut().zip(planes).for_each(|(source, plane)| *source = &plane[start..][..len]);
    let (groups, rest) = numbers.as_chunks_mut::<GROUP>();
    for (index, group) in groups.iter_mut().enumerate() {
        let mut vectors = [u8x16::splat(simd, 0); MAX_SIZE];
        for byte in 0..size {
            let source = sources[significance::<T>(byte)];
            vectors[byte] = u8x16::load_array_ref(simd, &source.as_chunks().0[index]);
        }
        for _ in 0..size.ilog2() {
            vectors = riffle(vectors, size);
        }
        for (part, vector) in group.chunks_exact_mut(GROUP / size).zip(vectors) {
            T::store(vector, part);
        }
    }
    for (at, number) in (len - rest.len()..).zip(rest) {
        let word =
            sources[..size].iter().rfold(0, |high, source| high << 8 | u64::from(source[at]));
        *number = T::of(T::cut(word));
    }
}

/// The reverse of [`gather`]. Bytes that have no plane are dropped.
#[inline(always)]
pub(super) fn scatter<S: Simd, T: Number>(
    simd: S,
    numbers: &[T],
    planes: &mut [&mut [u8]],
    start: usize,
) {
    let (size, (groups, rest)) = (size_of::<T>(), numbers.as_chunks::<GROUP>());
    let mut targets: [&mut [[u8; GROUP]]; MAX_SIZE] = Default::default();
    for (target, plane) in targets.iter_mut().zip(&mut *planes) {
        *target = plane[start..].as_chunks_mut().0;
    }
    for (index, group) in groups.iter().enumerate() {
        let mut vectors = [u8x16::splat(simd, 0); MAX_SIZE];
        for (vector, part) in vectors.iter_mut().zip(group.chunks_exact(GROUP / size)) {
            *vector = T::load(simd, part);
        }
        for _ in 0..if size > 1 { GROUP.ilog2() } else { 0 } {
            vectors = riffle(vectors, size);
        }
        for byte in 0..size {
            if let Some(target) = targets[significance::<T>(byte)].get_mut(index) {
                vectors[byte].store_array(target);
            }
        }
    }
    for (at, number) in (start + numbers.len() - rest.len()..).zip(rest) {
        for (significance, plane) in planes.iter_mut().enumerate() {
            plane[at] = T::low_byte(number.ring() >> (8 * significance));
        }
    }
}

/// That of a number's `byte` in memory.
#[inline(always)]
fn significance<T>(byte: usize) -> usize {
    if cfg!(target_endian = "big") { size_of::<T>() - 1 - byte } else { byte }
}

#[inline(always)]
fn riffle<S: Simd>(vectors: Vectors<S>, size: usize) -> Vectors<S> {
    let mut mixed = vectors;
    for at in 0..size / 2 {
        (mixed[2 * at], mixed[2 * at + 1]) = vectors[at].interleave(vectors[at + size / 2]);
    }
    mixed
}
