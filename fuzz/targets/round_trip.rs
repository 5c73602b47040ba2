//! Any options, dictionary, content, write sizes and flush points must give the content back.

#![no_main]

use std::io::Write;

use huffpipe::raw::{Decoder, Status};
use huffpipe::{Limits, Options, fuzzing, parallel};
use huffpipe_fuzz::decoding::{bounded, decode_in_steps};
use huffpipe_fuzz::script::{Cut, Script};
use huffpipe_fuzz::{choice_of, with_choices};

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    with_choices(data, |choices| {
        let mut script = Script::choose(choices)?;
        let choice = choice_of(data) % 256;
        let others = [None, Some(Options::default()), Some(Options::messages())];
        let dictionary = others.get(choice % 6).and_then(|others| script.train(choice / 6, others.as_ref()));
        let limits = dictionary.into_iter().fold(bounded(), Limits::dictionary);
        let step = usize::from(data.last().copied().unwrap_or(0)).pow(2) + 1;
        let stream = encode_for_a_live_peer(&script, limits.clone(), step);

        let decoded = decode_in_steps(&stream, limits, step);
        assert_eq!(decoded.errors, [], "{:?}", script.options);
        script.assert_is_content(&decoded.content);
        let message_ends = script.cuts.iter().filter(|(_, cut)| *cut == Cut::MessageEnd);
        assert_eq!(decoded.message_ends, message_ends.map(|(end, _)| *end).collect::<Vec<_>>());

        let again = match decoded.message_ends.is_empty() {
            true => encode_on_threads(&script),
            false => script.encode(),
        };
        assert!(again == stream, "other bytes with {:?}", script.options);
        Ok(())
    });
});

/// After each cut, a peer must have all the content so far.
fn encode_for_a_live_peer(script: &Script, limits: Limits, step: usize) -> Vec<u8> {
    let (mut peer, mut sent) = (Decoder::with_limits(limits), 0);
    script.encode_in_steps(step, |stream, content_len| {
        loop {
            match peer.decode().unwrap() {
                Status::Decoded => peer.consume(usize::MAX),
                _ if sent < stream.len() => sent += peer.push(&stream[sent..]),
                _ => break assert_eq!(peer.total_out(), content_len as u64),
            }
        }
    })
}

fn encode_on_threads(script: &Script) -> Vec<u8> {
    let mut encoder = parallel::Encoder::with_options(Vec::new(), script.options.clone(), 2);
    for (piece, cut) in script.pieces() {
        encoder.write_all(piece).unwrap();
        if cut.is_some() {
            encoder.flush().unwrap();
        }
    }
    encoder.finish().unwrap()
}
