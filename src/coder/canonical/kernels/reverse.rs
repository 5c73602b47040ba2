//! Reversing the bits of each byte.

use fearless_simd::{prelude::*, u8x64};

use super::{CHUNK, window};

/// Fills `out` with the bytes that begin `shift` bits into `bytes`, each reversed, as far as both have
/// whole chunks. Returns how many that is. `shift` is below 8.
#[inline(always)]
pub(crate) fn reverse_bits<S: Simd>(simd: S, bytes: &[u8], shift: u32, out: &mut [u8]) -> usize {
    let len = out.len().min(bytes.len().saturating_sub(usize::from(shift > 0))) / CHUNK * CHUNK;
    for (index, out) in out[..len].as_chunks_mut().0.iter_mut().enumerate() {
        let mut chunk = u8x64::load_array_ref(simd, window(bytes, index * CHUNK));
        if shift > 0 {
            let next = u8x64::load_array_ref(simd, window(bytes, index * CHUNK + 1));
            chunk = chunk >> shift | next << (8 - shift);
        }
        chunk.reverse_bits().store_array(out);
    }
    len
}
