//! Every SIMD level must write the same bytes, and make the same of them once they are damaged.

#![no_main]

use huffpipe::Coder;
use huffpipe_fuzz::decoding::decode;
use huffpipe_fuzz::levels::agreed;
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
