//! What the fuzz targets share.

pub mod decoding;
pub mod levels;
pub mod script;

pub use libfuzzer_sys::arbitrary::{Result, Unstructured};

/// Runs `check` with the fuzzer's bytes as its source of choices.
pub fn with_choices(data: &[u8], check: impl FnOnce(&mut Unstructured<'_>) -> Result<()>) {
    // Running out of bytes only means that this input is too short to ask for more.
    let _ = check(&mut Unstructured::new(data));
}

/// A choice that takes no byte of `input` for itself. Changing any byte changes it.
pub fn choice_of(input: &[u8]) -> usize {
    input.iter().map(|&byte| usize::from(byte)).sum()
}

/// Endless reproducible noise. A fuzzer cannot steer it into a valid checksum.
pub fn noise(seed: u8) -> impl Iterator<Item = u8> {
    let next = |state: &u64| Some(state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1));
    std::iter::successors(Some(u64::from(seed)), next).skip(2).map(|state| (state >> 56) as u8)
}
