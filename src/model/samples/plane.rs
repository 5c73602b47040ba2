//! How one byte of every element is coded. High bytes are often nearly all 0, and a Huffman code
//! would still spend a bit on each; such a plane goes as the gaps between its other bytes.

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::super::count;
use crate::symbols::{Sink, Source};
use crate::{Damage, simd};

/// A plane goes as gaps if at most one byte in this many is not 0. Gaps would still be a little
/// smaller beyond that, but slower.
pub(in crate::model) const SPARSE: usize = 12;
/// One context for the bytes and one for the gaps.
pub(super) const CONTEXTS: usize = 2;

const CHUNK: usize = u64::BITS as usize;

pub(super) fn encode(plane: &[u8], position: usize, sink: &mut impl Sink) {
    let (bytes, gaps) = (CONTEXTS * position, CONTEXTS * position + 1);
    let is_sparse = count_present(plane, plane.len() / SPARSE).is_some();
    sink.bits(is_sparse.into(), 1);
    match is_sparse {
        true => put_sparse(plane, (bytes, gaps), sink),
        false => sink.symbols(bytes, plane),
    }
}

pub(super) fn decode(
    source: &mut impl Source,
    position: usize,
    plane: &mut [u8],
) -> Result<(), Damage> {
    let (bytes, gaps) = (CONTEXTS * position, CONTEXTS * position + 1);
    if source.bits(1) == 0 {
        source.symbols(bytes, plane);
        return Ok(());
    }
    get_sparse(source, (bytes, gaps), plane)
}

/// Pushes the bytes that are not 0 in one context, and the gaps around them in another.
pub(in crate::model) fn put_sparse(
    plane: &[u8],
    (bytes, gaps): (usize, usize),
    sink: &mut impl Sink,
) {
    let mut next = 0;
    for_each_present(plane, &mut |at| {
        count::put(sink, gaps, at - next);
        sink.symbol(bytes, plane[at]);
        next = at + 1;
    });
    if next < plane.len() {
        count::put(sink, gaps, plane.len() - next);
    }
}

pub(in crate::model) fn get_sparse(
    source: &mut impl Source,
    (bytes, gaps): (usize, usize),
    plane: &mut [u8],
) -> Result<(), Damage> {
    plane.fill(0);
    let mut at = 0;
    while at < plane.len() {
        at += count::get(source, gaps, plane.len() - at)?;
        if let Some(slot) = plane.get_mut(at) {
            *slot = source.symbol(bytes);
        }
        at += 1;
    }
    Ok(())
}

/// How many bytes are not 0; `None` if more than `most`.
pub(in crate::model) fn count_present(plane: &[u8], most: usize) -> Option<usize> {
    dispatch!(simd::level(), simd => {
        let (chunks, rest) = plane.as_chunks();
        let mut present = rest.iter().filter(|&&byte| byte != 0).count();
        for chunk in chunks {
            present += present_in(simd, chunk).count_ones() as usize;
            if present > most {
                break;
            }
        }
        (present <= most).then_some(present)
    })
}

/// Hands `take` the place of each byte that is not 0.
pub(in crate::model) fn for_each_present(plane: &[u8], take: &mut dyn FnMut(usize)) {
    let chunks = plane.as_chunks().0;
    dispatch!(simd::level(), simd => {
        for (index, chunk) in chunks.iter().enumerate() {
            let mut present = present_in(simd, chunk);
            while present != 0 {
                take(index * CHUNK + present.trailing_zeros() as usize);
                present &= present - 1;
            }
        }
    });
    (chunks.len() * CHUNK..plane.len()).filter(|&at| plane[at] != 0).for_each(take);
}

/// A bit for each byte that is not 0.
#[inline(always)]
fn present_in<S: Simd>(simd: S, chunk: &[u8; CHUNK]) -> u64 {
    u8x64::load_array_ref(simd, chunk).simd_ne(0).to_bitmask()
}
