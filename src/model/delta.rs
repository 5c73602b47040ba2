//! The `delta` model: each byte minus the one before it, modulo 256.

use alloc::vec::Vec;

/// Appends the differences of `block`. The first is from 0, so that a block needs no history.
pub(crate) fn differences(block: &[u8], out: &mut Vec<u8>) {
    out.extend(block.first());
    out.extend(
        block.iter().zip(block.iter().skip(1)).map(|(before, byte)| byte.wrapping_sub(*before)),
    );
}

/// Turns differences back into bytes.
pub(super) fn accumulate(block: &mut [u8]) {
    /// Adds two words byte by byte.
    fn add(a: u64, b: u64) -> u64 {
        const TOPS: u64 = 0x8080_8080_8080_8080;
        ((a & !TOPS) + (b & !TOPS)) ^ ((a ^ b) & TOPS)
    }

    let (words, rest) = block.as_chunks_mut::<8>();
    let mut before = 0u8;
    for word in words {
        // Three doublings give the running sums within a word, and none of them waits for `before`.
        let sums = [8, 16, 32]
            .into_iter()
            .fold(u64::from_le_bytes(*word), |sums, shift| add(sums, sums << shift));
        *word = add(sums, u64::from_le_bytes([before; 8])).to_le_bytes();
        before = before.wrapping_add((sums >> 56) as u8);
    }
    for byte in rest {
        before = before.wrapping_add(*byte);
        *byte = before;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_wrap_and_undo() {
        let block = [5, 7, 4, 255, 0, 0, 200, 100, 101, 99, 250];
        let mut symbols = Vec::new();
        differences(&block, &mut symbols);
        assert_eq!(symbols, [5, 2, 253, 251, 1, 0, 200, 156, 1, 254, 151]);
        accumulate(&mut symbols);
        assert_eq!(symbols, block);
    }
}
