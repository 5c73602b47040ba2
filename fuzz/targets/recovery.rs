//! Any damage to a sound stream, with checksums in force. Output and reported gaps together must be
//! exactly the content, and no whole segment may be lost.

#![no_main]

use std::ops::Range;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Error, fuzzing};
use huffpipe_fuzz::decoding::{bounded, decode, decode_in_steps};
use huffpipe_fuzz::script::Script;
use huffpipe_fuzz::{Unstructured, noise, with_choices};

libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |data: &[u8]| {
    let Some((script, &[ref faults @ .., step])) = data.split_last_chunk::<16>() else { return };
    with_choices(script, |choices: &mut Unstructured<'_>| {
        let mut script = Script::choose(choices)?;
        script.options = script.options.check(Check::Block);
        let stream = script.encode();
        let content = decode(&stream).content;
        let input = damaged(&stream, faults.as_chunks().0);

        let recovered = decode_in_steps(&input, bounded().recover(true), usize::from(step) + 1);
        let (mut expected, mut gaps, mut position) = (Vec::new(), Vec::new(), Some(0));
        let is_partial = |(_, error): &_| !matches!(error, Error::Lost { start: 0, end: None, .. });
        let was_found = !recovered.content.is_empty() || recovered.errors.iter().any(is_partial);
        for (delivered, error) in recovered.errors {
            let Error::Lost { start, end, .. } = error else { panic!("gave up: {error}") };
            // Bytes before the header or after the trailer count as a stream that is all lost.
            if (start, end) == (0, None) && (was_found || position.is_none()) {
                continue;
            }
            expected.extend_from_slice(&content[position.unwrap()..start as usize]);
            assert_eq!(delivered, expected.len());
            gaps.push(start..end.unwrap_or(u64::MAX));
            position = end.map(|end| end as usize);
        }
        expected.extend_from_slice(&content[position.unwrap_or(content.len())..]);
        assert!(recovered.content == expected);

        for (bytes, range) in segments(&stream) {
            let is_lost = gaps.iter().any(|gap| gap.start.max(range.start) < gap.end.min(range.end));
            assert!(!is_lost || !input.windows(bytes.len()).any(|window| window == bytes));
        }
        Ok(())
    });
});

/// Each fault flips bits of a byte, drops bytes, or inserts noise.
fn damaged(stream: &[u8], faults: &[[u8; 5]]) -> Vec<u8> {
    let mut input = stream.to_vec();
    for &[kind, low, high, len, seed] in faults {
        let at = usize::from(u16::from_le_bytes([low, high])) % (input.len() + 1);
        match kind % 4 {
            0 => input[at..].iter_mut().take(1).for_each(|byte| *byte ^= seed),
            1 => drop(input.drain(at..input.len().min(at + (usize::from(len) << (seed % 6))))),
            2 => drop(input.splice(at..at, noise(seed).take(len.into()))),
            _ => {}
        }
    }
    input
}

/// The bytes of each segment, and the range of its content.
fn segments(stream: &[u8]) -> Vec<(&[u8], Range<u64>)> {
    let edges = Frames::new(stream).map(Result::unwrap).filter_map(|frame| match frame.kind {
        Kind::Header { .. } => Some((0, 0)),
        Kind::Restart { length, .. } | Kind::Trailer { length, .. } => {
            Some((frame.offset as usize, length))
        }
        _ => None,
    });
    let edges: Vec<_> = edges.collect();
    edges.windows(2).map(|pair| (&stream[pair[0].0..pair[1].0], pair[0].1..pair[1].1)).collect()
}
