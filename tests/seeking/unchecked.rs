//! Streams with `check = end`.

use std::io::{ErrorKind, Read};

use huffpipe::{Check, Error, Limits};

use crate::common::noise;
use crate::harness::*;

/// Stored, so that only a checksum can find damage.
fn specimen() -> (Vec<u8>, Vec<u8>) {
    let content = noise(1, 1_800_000);
    let stream = packed(&content, &spaced(600_000).check(Check::End));
    (content, stream)
}

fn narrow() -> Limits {
    Limits::default().max_window(256 << 10)
}

#[test]
fn nothing_of_a_damaged_segment_is_handed_out() {
    let (content, mut stream) = specimen();
    stream[1_190_000] ^= 1;
    for (limits, is_pipe) in
        [(Limits::default(), false), (narrow(), false), (Limits::default(), true)]
    {
        let (mut decoder, mut got) = (open_with(&stream, limits), Vec::new());
        decoder.get_mut().is_pipe = is_pipe;
        assert!(matches!(fault(decoder.read_to_end(&mut got)), Error::Damaged { .. }));
        assert!(got == content[..600_000]);
        for start in [600_000, 700_000, 1_199_999] {
            assert!(matches!(
                fault(read_range(&mut decoder, start..start + 1)),
                Error::Damaged { .. }
            ));
        }
        if !is_pipe {
            assert!(
                read_range(&mut decoder, 1_200_000..1_800_000).unwrap() == content[1_200_000..]
            );
        }
    }
}

#[test]
fn a_cut_segment_is_not_handed_out() {
    let (_, stream) = specimen();
    let mut decoder = open(&stream[..stream.len() - 1]);
    assert!(matches!(
        fault(read_range(&mut decoder, 1_300_000..1_300_001)),
        Error::Truncated { .. }
    ));
}

#[test]
fn a_segment_that_cannot_be_held_is_read_twice_or_refused() {
    let (content, stream) = specimen();
    let mut decoder = open_with(&stream, narrow());
    assert!(read_range(&mut decoder, 5..1_800_000).unwrap() == content[5..]);
    assert!(decoder.get_ref().bytes_read < 2 * stream.len() + 200_000);

    let mut pipe = open_with(&stream, narrow());
    pipe.get_mut().is_pipe = true;
    assert!(read_range(&mut pipe, 300_000..400_000).unwrap() == content[300_000..400_000]);
    let error = read_range(&mut pipe, 600_000..1_200_000).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotSeekable);
    assert!(error.to_string().contains("longer than the window limit of 262144 bytes"));
}
