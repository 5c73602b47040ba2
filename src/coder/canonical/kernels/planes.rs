//! Groups. A member's index in its group is stored as bit planes: for each chunk, one word of the
//! lowest bits, then one of the next bits, and so on.

use fearless_simd::{i8x64, mask8x64, prelude::*, u8x64, u16x32};

use super::super::code::MAX_WIDTH;
use super::lookup::look_up;
use super::shifts::SPREAD;
use super::{CHUNK, Chunk, Shuffles, Word, fill_last_chunk, shuffles, window};

pub(crate) struct Planes<'a> {
    pub(crate) words: &'a [Word],
    /// The planes of the symbols after the last whole chunk.
    pub(crate) tails: [u64; MAX_WIDTH],
}

/// Fills `words` with the planes of `ranks`, counted from `first_rank`, and returns those of the
/// chunk that follows. `width` is 1 to 6.
#[inline(always)]
pub(crate) fn pack<S: Simd>(
    simd: S,
    width: usize,
    first_rank: u8,
    ranks: &[u8],
    words: &mut [Word],
) -> [u64; MAX_WIDTH] {
    match width {
        1 => pack_as::<S, 1>(simd, first_rank, ranks, words),
        2 => pack_as::<S, 2>(simd, first_rank, ranks, words),
        3 => pack_as::<S, 3>(simd, first_rank, ranks, words),
        4 => pack_as::<S, 4>(simd, first_rank, ranks, words),
        5 => pack_as::<S, 5>(simd, first_rank, ranks, words),
        _ => pack_as::<S, 6>(simd, first_rank, ranks, words),
    }
}

#[inline(always)]
fn pack_as<S: Simd, const WIDTH: usize>(
    simd: S,
    first_rank: u8,
    ranks: &[u8],
    words: &mut [Word],
) -> [u64; MAX_WIDTH] {
    simd.vectorize(
        #[inline(always)]
        || {
            let words = words.as_chunks_mut::<WIDTH>().0;
            let last = window(ranks, words.len() * CHUNK);
            for (chunk, planes) in ranks.as_chunks().0.iter().zip(words) {
                for (bit, plane) in planes.iter_mut().enumerate() {
                    *plane = plane_of(simd, first_rank, chunk, bit).to_le_bytes();
                }
            }
            let mut tails = [0; MAX_WIDTH];
            for (bit, tail) in tails[..WIDTH].iter_mut().enumerate() {
                *tail = plane_of(simd, first_rank, last, bit);
            }
            tails
        },
    )
}

/// Shifts the bit to the top of each byte, where a sign test collects it.
#[inline(always)]
fn plane_of<S: Simd>(simd: S, first_rank: u8, chunk: &Chunk, bit: usize) -> u64 {
    let indices: u16x32<S> = (u8x64::load_array_ref(simd, chunk) - first_rank).bitcast();
    (indices << (7 - bit as u32)).bitcast::<i8x64<S>>().simd_lt(0).to_bitmask()
}

/// Fills `out` with the `members` that `planes` select. `width` is 1 to 6, and `members` at least a
/// chunk long.
#[inline(always)]
pub(crate) fn unpack<S: Simd>(
    simd: S,
    width: usize,
    planes: &Planes<'_>,
    members: &[u8],
    out: &mut [u8],
) {
    let members = window(members, 0);
    match width {
        1 => unpack_as::<S, 1>(simd, planes, members, out),
        2 => unpack_as::<S, 2>(simd, planes, members, out),
        3 => unpack_as::<S, 3>(simd, planes, members, out),
        4 => unpack_as::<S, 4>(simd, planes, members, out),
        5 => unpack_as::<S, 5>(simd, planes, members, out),
        _ => unpack_as::<S, 6>(simd, planes, members, out),
    }
}

#[inline(always)]
fn unpack_as<S: Simd, const WIDTH: usize>(
    simd: S,
    planes: &Planes<'_>,
    members: &Chunk,
    out: &mut [u8],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (members, words) = (*members, planes.words.as_chunks::<WIDTH>().0);
            let (body, last) = out.split_at_mut(words.len() * CHUNK);
            for (words, chunk) in words.iter().zip(body.as_chunks_mut().0) {
                unpack_chunk::<S, WIDTH>(
                    simd,
                    |bit| u64::from_le_bytes(words[bit]),
                    &members,
                    chunk,
                );
            }
            fill_last_chunk(
                last,
                #[inline(always)]
                |chunk| unpack_chunk::<S, WIDTH>(simd, |bit| planes.tails[bit], &members, chunk),
            );
        },
    );
}

#[inline(always)]
fn unpack_chunk<S: Simd, const WIDTH: usize>(
    simd: S,
    plane: impl Fn(usize) -> u64,
    members: &Chunk,
    out: &mut Chunk,
) {
    if shuffles(simd) == Shuffles::None {
        for (at, out) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let spread = |bit: usize| SPREAD[usize::from((plane(bit) >> (8 * at)) as u8)] << bit;
            let indices = (0..WIDTH).fold(0, |indices, bit| indices | spread(bit));
            *out = match WIDTH {
                1 => ((indices * u64::from(members[0] ^ members[1]))
                    ^ u64::from_le_bytes([members[0]; 8]))
                .to_le_bytes(),
                _ => indices.to_le_bytes().map(|index| members[usize::from(index) % CHUNK]),
            };
        }
        return;
    }
    if WIDTH == 1 {
        let [first, second] = [u8x64::splat(simd, members[0]), u8x64::splat(simd, members[1])];
        return mask8x64::from_bitmask(simd, plane(0)).select(second, first).store_array(out);
    }
    let zeros = u8x64::splat(simd, 0);
    let mut indices = zeros;
    for bit in 0..WIDTH {
        indices |=
            mask8x64::from_bitmask(simd, plane(bit)).select(u8x64::splat(simd, 1 << bit), zeros);
    }
    look_up::<S, WIDTH>(simd, members, indices.as_array(), out);
}
