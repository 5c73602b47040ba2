//! Every SIMD level must write the same bytes, and make the same of them once they are damaged.

#![no_main]

use fearless_simd::{Level, Simd};
use huffpipe::Coder;
use huffpipe::fuzzing::on_level;
use huffpipe_fuzz::decoding::decode;
use huffpipe_fuzz::script::Script;
use huffpipe_fuzz::with_choices;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    with_choices(data, |choices| {
        let mut script = Script::choose(choices)?;
        // The other coders are slower, and have no kernels of their own.
        script.options = script.options.coder(Coder::Canonical);
        let mut stream = agreed(|| script.encode());
        script.assert_is_content(&agreed(|| decode(&stream)).content);
        if let [.., low, high, mask] = *data {
            let at = usize::from(u16::from_le_bytes([low, high])) % stream.len();
            stream[at] ^= mask;
            agreed(|| decode(&stream));
        }
        Ok(())
    });
});

/// What `work` gives in scalar code, and on each level that this CPU has.
fn agreed<T: PartialEq>(work: impl Fn() -> T) -> T {
    let expected = on_level(Level::fallback(), &work);
    for level in levels().into_iter().flatten() {
        assert!(on_level(level, &work) == expected, "{level:?} differs from scalar code");
    }
    expected
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fn levels() -> [Option<Level>; 4] {
    let best = Level::new();
    let (sse2, sse4_2) = (best.as_sse2().map(Simd::level), best.as_sse4_2().map(Simd::level));
    [sse2, sse4_2, best.as_avx2().map(Simd::level), best.as_avx512().map(Simd::level)]
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
fn levels() -> [Option<Level>; 1] {
    [Some(Level::new())]
}
