//! Any bytes as a dictionary, with checksums bypassed. One that loads must serve every preset.

#![no_main]

use huffpipe::{Coder, Dictionary, Options};
use huffpipe_fuzz::decoding::{bounded, decode_in_steps};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    _ = Dictionary::from_bytes(input);
    // A file's length field would stop nearly every mutation, so the input is also wrapped as a stream.
    let file = [b"\xF8HFD\x01", &(input.len() as u32).to_le_bytes()[..], input, &[0; 4]].concat();
    let Ok(dictionary) = Dictionary::from_bytes(&file) else { return };

    // Its own content, slightly changed, makes the encoder use the state.
    let mut content = decode_in_steps(input, bounded(), usize::MAX).content;
    content.drain(..content.len().saturating_sub(700));
    content.iter_mut().step_by(23).for_each(|byte| *byte ^= 1);
    // Twice that reaches a restart point, which starts from the state once more.
    content.extend_from_within(..);
    let choice = input.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
    let options = match choice % 6 {
        0 => Options::default(),
        1 => Options::link().coder(Coder::Canonical),
        2 => Options::link().coder(Coder::Adaptive),
        3 => Options::messages().window(1 << 10),
        _ => Options::messages(),
    };
    let options = options.restart(Some(1024));
    let mut encoder =
        huffpipe::write::Encoder::with_options(Vec::new(), options.dictionary(dictionary.clone()));
    for message in content.chunks(usize::from(choice / 2) + 1) {
        std::io::Write::write_all(&mut encoder, message).unwrap();
        std::io::Write::flush(&mut encoder).unwrap();
    }
    let stream = encoder.finish().unwrap();
    let decoded = decode_in_steps(&stream, bounded().dictionary(dictionary), usize::MAX);
    assert!(decoded.errors.is_empty() && decoded.content == content);
});
