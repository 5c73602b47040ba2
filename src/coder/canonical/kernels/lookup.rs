//! Table lookups, a chunk at a time.

use fearless_simd::{prelude::*, u8x16, u8x32, u8x64};

use super::{CHUNK, Chunk, Shuffles, shuffles, window, window_mut};

/// `out[i] = table[symbols[i]]`. Knowing that the symbols are all below 128 halves the work.
#[inline(always)]
pub(crate) fn translate<S: Simd>(
    simd: S,
    table: &[u8; 256],
    is_ascii: bool,
    symbols: &[u8],
    out: &mut [u8],
) {
    match is_ascii {
        true => translate_as::<S, 7>(simd, table, symbols, out),
        false => translate_as::<S, 8>(simd, table, symbols, out),
    }
}

#[inline(always)]
fn translate_as<S: Simd, const BITS: usize>(
    simd: S,
    table: &[u8; 256],
    symbols: &[u8],
    out: &mut [u8],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (table, (chunks, rest)) = (*table, symbols.as_chunks::<CHUNK>());
            for (chunk, out) in chunks.iter().zip(out.as_chunks_mut().0) {
                look_up::<S, BITS>(simd, &table, chunk, out);
            }
            for (&symbol, out) in rest.iter().zip(&mut out[chunks.len() * CHUNK..]) {
                *out = table[usize::from(symbol)];
            }
        },
    );
}

/// `out[i] = table[indices[i]]`, for indices of `BITS` bits. The table is at least a chunk long.
#[inline(always)]
pub(super) fn look_up<S: Simd, const BITS: usize>(
    simd: S,
    table: &[u8],
    indices: &Chunk,
    out: &mut Chunk,
) {
    match shuffles(simd) {
        Shuffles::Wide => {
            let indices = u8x64::load_array_ref(simd, indices);
            let found = match BITS {
                ..=6 => u8x64::load_array_ref(simd, window(table, 0)).swizzle_dyn(indices),
                7 => among_128(simd, window(table, 0), indices),
                _ => {
                    let low = among_128(simd, window(table, 0), indices & 127);
                    let high = among_128(simd, window(table, 128), indices & 127);
                    indices.simd_ge(128).select(high, low)
                }
            };
            found.store_array(out);
        }
        Shuffles::Narrow => {
            for at in [0, 32] {
                let indices = u8x32::load_array_ref(simd, window(indices, at));
                by_rows::<S, BITS>(simd, table, indices).store_array(window_mut(out, at));
            }
        }
        Shuffles::None => {
            for (&index, out) in indices.iter().zip(out) {
                *out = table[usize::from(index) % (1 << BITS)];
            }
        }
    }
}

#[inline(always)]
fn among_128<S: Simd>(simd: S, table: &[u8; 128], indices: u8x64<S>) -> u8x64<S> {
    let first = u8x64::load_array_ref(simd, window(table, 0));
    first.concat_swizzle_dyn(u8x64::load_array_ref(simd, window(table, CHUNK)), indices)
}

/// Looks in every row of 16 entries; each higher bit of the index then halves the candidates.
#[inline(always)]
fn by_rows<S: Simd, const BITS: usize>(simd: S, table: &[u8], indices: u8x32<S>) -> u8x32<S> {
    let columns = if BITS > 4 { indices & 15 } else { indices };
    let (mut found, rows) = ([columns; 16], 1 << BITS.saturating_sub(4));
    for (row, found) in found[..rows].iter_mut().enumerate() {
        *found = in_row(simd, window(table, 16 * row), columns);
    }
    for bit in 4..BITS {
        let is_clear = (indices & (1 << bit)).simd_eq(0);
        for pair in 0..rows >> (bit - 3) {
            found[pair] = is_clear.select(found[2 * pair], found[2 * pair + 1]);
        }
    }
    found[0]
}

#[inline(always)]
fn in_row<S: Simd, V: SimdBase<S, Element = u8, Block = u8x16<S>, ByteVector = V>>(
    simd: S,
    row: &[u8; 16],
    columns: V,
) -> V {
    V::block_splat(u8x16::load_array_ref(simd, row)).swizzle_dyn_within_blocks(columns)
}

/// Counts in `symbols` those whose count is 0 so far.
#[inline(always)]
pub(crate) fn count_missed<S: Simd>(simd: S, symbols: &[u8], counts: &mut [u32; 256]) {
    let missed = counts.map(|count| u8::from(count == 0));
    // The same set as a bit matrix: for each low nibble, a bit for each high nibble, in two halves.
    let mut columns = [[0; 16]; 2];
    for (symbol, &missed) in missed.iter().enumerate() {
        columns[symbol / 128][symbol % 16] |= missed << (symbol / 16 % 8);
    }
    let row_bits = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

    let (chunks, rest) = symbols.as_chunks::<CHUNK>();
    for chunk in chunks {
        let mut hits = if shuffles(simd) == Shuffles::None {
            let any = chunk.iter().fold(0, |any, &symbol| any | missed[usize::from(symbol)]);
            u64::MAX * u64::from(any)
        } else {
            let vector = u8x64::load_array_ref(simd, chunk);
            let halves =
                [in_row(simd, &columns[0], vector & 15), in_row(simd, &columns[1], vector & 15)];
            let column = vector.simd_ge(128).select(halves[1], halves[0]);
            (column & in_row(simd, &row_bits, vector >> 4)).simd_ne(0).to_bitmask()
        };
        while hits != 0 {
            let symbol = usize::from(chunk[hits.trailing_zeros() as usize]);
            counts[symbol] += u32::from(missed[symbol]);
            hits &= hits - 1;
        }
    }
    for &symbol in rest {
        counts[usize::from(symbol)] += u32::from(missed[usize::from(symbol)]);
    }
}
