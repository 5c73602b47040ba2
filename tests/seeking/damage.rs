//! Damage fails the reads that need it and no others, and never gives wrong bytes.

use std::ops::Range;

use huffpipe::inspect::Kind;
use huffpipe::{Error, Limits, Options};

use crate::common::{Rng, log, noise};
use crate::harness::*;

/// Reads the start of each segment, and gives the numbers of those that fail.
#[track_caller]
fn failing(stream: &[u8], content: &[u8], segments: &[(Range<usize>, Range<usize>)]) -> Vec<usize> {
    let mut decoder = open(stream);
    let mut fails = |&(at, (_, range)): &(usize, &(Range<usize>, Range<usize>))| {
        let range = range.start..range.end.min(range.start + 50);
        let read = read_range(&mut decoder, range.clone());
        read.inspect(|got| assert!(*got == content[range], "wrong bytes in segment {at}")).is_err()
    };
    let mut numbers =
        Vec::from_iter(segments.iter().enumerate().rev().filter(&mut fails).map(|it| it.0));
    numbers.reverse();
    numbers
}

/// The first bytes of each frame, which are those that a walk reads.
fn framing(stream: &[u8]) -> Vec<usize> {
    frames(stream).iter().flat_map(|frame| span(frame).take(12)).collect()
}

#[test]
fn with_an_index_damage_anywhere_stops_its_own_segment_alone() {
    let content = noise(1, 600_000);
    let sound = packed(&content, &spaced(40_000));
    assert_eq!(indexes(&sound).len(), 1);
    let segments = segments(&sound);
    for at in framing(&sound) {
        let mut stream = sound.clone();
        stream[at] ^= 1 << (at % 8);
        let hit = segments.iter().position(|(input, _)| input.contains(&at)).unwrap();
        let is_needed = at < indexes(&sound)[0].start;
        let expected = Vec::from_iter(is_needed.then_some(hit));
        assert_eq!(failing(&stream, &content, &segments), expected, "byte {at}");
    }
    let mut stream = sound.clone();
    stream[..segments[2].0.end].fill(0);
    assert_eq!(failing(&stream, &content, &segments), [0, 1, 2]);
}

#[test]
fn without_one_only_the_framing_of_a_first_segment_stops_others() {
    let content = log(1, 30_000);
    for options in [spaced(6000), spaced(2000)] {
        let sound =
            [&content[..12_000], &content[12_000..]].map(|part| packed(part, &options)).concat();
        let (segments, frames) = (segments(&sound), frames(&sound));
        for at in framing(&sound).into_iter().chain((0..sound.len()).step_by(41)) {
            let mut stream = sound.clone();
            stream[at] ^= 1 << (at % 8);
            let hit = segments.iter().position(|(input, _)| input.contains(&at)).unwrap();
            let frame = frames.iter().find(|frame| span(frame).contains(&at)).unwrap();
            let is_first = [0, 12_000].contains(&segments[hit].1.start);
            let is_last = [12_000, 30_000].contains(&segments[hit].1.end);
            let hides_a_seam = match frame.kind {
                Kind::Block { .. } => is_first && at < span(frame).start + 12,
                Kind::Restart { .. } => is_last,
                _ => true,
            };
            let failing = failing(&stream, &content, &segments);
            assert!(failing.iter().all(|&number| number >= hit), "byte {at}: {failing:?}");
            assert!(hides_a_seam || failing.len() <= 1, "byte {at} of {frame:?}: {failing:?}");
        }
    }
}

#[test]
fn damage_at_a_seam_never_shifts_the_content() {
    let (content, mut rng) = (log(1, 9000), Rng(1));
    for options in [spaced(1024), Options::link()] {
        for first_len in [300, 1024, 2500] {
            let parts = [&content[..first_len], &content[first_len..6000], &content[6000..]];
            let streams = parts.map(|part| packed_by_line(part, &options));
            let (sound, seam) = (streams.concat(), streams[0].len());
            let segments = segments(&sound);
            for at in seam - 60..seam + 12 {
                let mut stream = sound.clone();
                stream[at..at + 1 + rng.below(100)].fill(0);
                failing(&stream, &content, &segments);
                for bit in 0..8 {
                    let mut stream = sound.clone();
                    stream[at] ^= 1 << bit;
                    failing(&stream, &content, &segments);
                }
            }
        }
    }
}

#[test]
fn a_cut_stream_can_be_read_up_to_the_cut() {
    let content = mixed(1, 1_000_000);
    let sound = packed(&content, &spaced(100_000));
    for (len, readable) in
        [(segments(&sound)[7].0.start + 500, 700_000), (sound.len() - 3, 1_000_000)]
    {
        let mut decoder = open(&sound[..len]);
        assert!(
            matches!(fault(decoder.content_len()), Error::Truncated { offset, .. } if offset == len as u64)
        );
        let range = readable - 10..readable;
        assert_eq!(read_range(&mut decoder, range.clone()).unwrap(), content[range]);
        assert!(matches!(
            fault(read_range(&mut decoder, readable..readable + 1)),
            Error::Truncated { .. }
        ));
    }
}

#[test]
fn foreign_and_empty_input_is_named_at_any_position() {
    for start in [0, 5000] {
        let read = |input| fault(read_range(&mut open(input), start..start + 1));
        assert!(matches!(read(b"plain text"), Error::NotHuffpipe { offset: 0, .. }));
        assert!(matches!(read(b""), Error::Truncated { offset: 0, .. }));
    }
}

#[test]
fn no_flipped_bit_gives_a_wrong_length() {
    let content = log(1, 2500);
    for options in [Options::link(), Options::messages().restart(Some(1024))] {
        let one = packed_by_line(&content, &options);
        for (sound, len) in [(one.clone(), 2500), (one.repeat(2), 5000)] {
            assert_eq!(open(&sound).content_len().unwrap(), len);
            for bit in (one.len() - 60) * 8..one.len() * 8 {
                let mut stream = sound.clone();
                stream[bit / 8] ^= 1 << (bit % 8);
                // Limits that stop the decoding must not make the trailer believed.
                let limits = Limits::default();
                for limits in [limits.clone().max_window(1), limits.clone().max_output(99), limits]
                {
                    let stated = open_with(&stream, limits).content_len();
                    assert_eq!(stated.unwrap_or(len), len, "bit {bit}");
                }
            }
        }
    }
}

/// A damaged size can lead to a byte that looks like a trailer, and nothing need follow that.
#[test]
fn nor_does_one_give_a_wrong_length_for_a_single_stream() {
    let sound = packed_by_line(&log(1, 2500), &Options::link());
    for bit in 0..sound.len() * 8 {
        let mut stream = sound.clone();
        stream[bit / 8] ^= 1 << (bit % 8);
        let stated = open_with(&stream, Limits::default().single_stream(true)).content_len();
        assert_eq!(stated.unwrap_or(2500), 2500, "bit {bit}");
    }
}
