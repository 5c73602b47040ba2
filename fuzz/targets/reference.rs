//! Any bytes as a stream, with checksums bypassed. The library and the reference decoder must agree.

#![no_main]

#[path = "../../tests/conformance/reference/mod.rs"]
mod reference;

use huffpipe_fuzz::decoding::{MAX_OUTPUT, decode};
use reference::Settings;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let settings = Settings { skip_checksums: true, max_output: MAX_OUTPUT, ..Settings::default() };
    let (expected, found) = (reference::decode(input, settings), decode(input));
    // The format leaves the error's name open where several rules are broken.
    let errors = (expected.error, found.first_error());
    assert_eq!(errors.0.is_some(), errors.1.is_some(), "{errors:?}");
    assert!(expected.content == found.content, "the content differs: {errors:?}");
    assert_eq!(expected.message_ends, found.message_ends);
});
