//! Going on after a fault: what comes out, and what is reported as lost.

use std::io::{Read, Write};

use huffpipe::{Check, Coder, Error, Limits, Options, read, write};
use proptest::prelude::*;

use crate::specimens::{self, SPACING, Specimen, flushed};
use crate::{blocks, common, decode_in_steps, flips, header, segments, spliced};

/// A range of lost content, whose end is `None` if that is the end of its stream.
pub type Gap = (usize, Option<usize>);

pub const BLOCK: usize = SPACING / 4;

pub fn recovering() -> Limits {
    Limits::default().recover(true)
}

pub fn spaced() -> Options {
    Options::default().restart(Some(SPACING as u64))
}

/// Five segments of four blocks, and their content.
pub fn sample(seed: u64) -> (Vec<u8>, Vec<u8>) {
    let content = common::log(seed, 5 * SPACING);
    (flushed(&content, spaced(), BLOCK), content)
}

fn gap(error: &Error) -> Gap {
    match *error {
        Error::Lost { start, end, .. } => (start as usize, end.map(|end| end as usize)),
        ref other => panic!("recovery ended with {other:?}"),
    }
}

/// Recovers, with the same result however the input arrives.
pub fn recover(input: &[u8]) -> (Vec<u8>, Vec<Gap>) {
    let (content, errors) = decode_in_steps(input, recovering(), usize::MAX);
    for step in [1, 13] {
        assert!(decode_in_steps(input, recovering(), step) == (content.clone(), errors.clone()));
    }
    (content, errors.iter().map(|(_, error)| gap(error)).collect())
}

/// Checks that output and gaps together are exactly `content`, each gap in its place.
#[track_caller]
fn assert_accounted_for(input: &[u8], content: &[u8]) -> Vec<Gap> {
    let (decoded, errors) = decode_in_steps(input, recovering(), usize::MAX);
    let (mut expected, mut position) = (Vec::new(), 0);
    for (delivered, error) in &errors {
        let (start, end) = gap(error);
        expected.extend_from_slice(&content[position..start]);
        assert_eq!(*delivered, expected.len());
        position = end.unwrap_or(content.len());
    }
    expected.extend_from_slice(&content[position..]);
    assert!(decoded == expected, "{errors:?}");
    errors.iter().map(|(_, error)| gap(error)).collect()
}

#[track_caller]
fn assert_loses(input: &[u8], content: &[u8], gaps: &[Gap]) {
    assert_eq!(assert_accounted_for(input, content), gaps);
    assert_eq!(recover(input).1, gaps);
}

#[test]
fn a_sound_stream_loses_nothing() {
    let (stream, content) = sample(1);
    assert_loses(&stream, &content, &[]);
}

#[test]
fn a_damaged_block_loses_the_rest_of_its_segment() {
    let (stream, content) = sample(1);
    for (index, block) in blocks(&stream).into_iter().enumerate() {
        let mut damaged = stream.clone();
        damaged[block.end - 1] ^= 1;
        let end = Some((index / 4 + 1) * SPACING).filter(|&end| end < content.len());
        assert_loses(&damaged, &content, &[(index * BLOCK, end)]);
    }
}

#[test]
fn no_flipped_bit_costs_more_than_its_segment() {
    let (stream, content) = sample(2);
    for (bit, flipped) in flips(&stream) {
        let gaps = assert_accounted_for(&flipped, &content);
        let lost = gaps.iter().map(|&(start, end)| end.unwrap_or(content.len()) - start);
        assert!(lost.sum::<usize>() <= SPACING, "bit {bit}: {gaps:?}");
    }
}

#[test]
fn every_method_resumes_at_a_restart_point() {
    for Specimen { stream, content, .. } in specimens::all(Check::Block, 3 * SPACING) {
        let second = segments(&stream)[1].start;
        assert_loses(&stream[second - 1..], &content, &[(0, Some(SPACING))]);
    }
}

#[test]
fn lost_segments_are_named_exactly() {
    let (stream, content) = sample(3);
    let segments = segments(&stream);
    let input = spliced(&stream, segments[1].start..segments[2].end, &[]);
    assert_loses(&input, &content, &[(SPACING, Some(3 * SPACING))]);
}

#[test]
fn foreign_bytes_between_segments_lose_no_content() {
    let (stream, content) = sample(4);
    let at = segments(&stream)[2].start;
    let input = spliced(&stream, at..at, b"\x7E\xF8HFP\x01 line noise \xF8HF");
    assert_loses(&input, &content, &[(2 * SPACING, Some(2 * SPACING))]);
}

#[test]
fn bytes_before_the_header_count_as_a_lost_stream_of_their_own() {
    let (stream, content) = sample(4);
    let mut damaged = stream.clone();
    damaged[blocks(&stream)[0].end - 1] ^= 1;
    let gaps = vec![(0, None), (0, Some(SPACING))];
    assert_eq!(recover(&[b"noise", &damaged[..]].concat()), (content[SPACING..].to_vec(), gaps));
}

#[test]
fn a_missing_start_loses_up_to_the_next_restart_point() {
    let (stream, content) = sample(5);
    let segments = segments(&stream);
    for from in 1..=stream.len() {
        let next = segments.iter().position(|segment| segment.start >= from);
        let gaps = assert_accounted_for(&stream[from..], &content);
        assert_eq!(gaps, [(0, next.map(|index| index * SPACING))]);
    }
}

#[test]
fn a_missing_end_is_a_gap_without_an_end() {
    let (stream, content) = sample(6);
    let blocks = blocks(&stream);
    assert_loses(&stream[..blocks[6].end - 1], &content, &[(6 * BLOCK, None)]);
    assert_loses(&stream[..blocks[19].end], &content, &[(content.len(), None)]);
}

#[test]
fn a_stream_that_breaks_off_does_not_take_the_next_with_it() {
    let ((first, first_content), (second, second_content)) = (sample(7), sample(8));
    let cut = &first[..blocks(&first)[9].start + 3];
    let (decoded, gaps) = recover(&[cut, &second].concat());
    assert!(decoded == [&first_content[..9 * BLOCK], &second_content].concat());
    assert_eq!(gaps, [(9 * BLOCK, None)]);

    // A step back in the content means another stream, whose own loss is reported next.
    let (decoded, gaps) = recover(&[cut, &second[20..]].concat());
    assert!(decoded == [&first_content[..9 * BLOCK], &second_content[SPACING..]].concat());
    assert_eq!(gaps, [(9 * BLOCK, None), (0, Some(SPACING))]);
}

#[test]
fn a_restart_point_with_other_parameters_is_another_streams() {
    let (first, _) = sample(9);
    let second = flushed(&common::log(1, 2 * SPACING), Options::link().restart(Some(1024)), BLOCK);
    let input = [&first[..blocks(&first)[0].end], &second[segments(&second)[1].start..]].concat();
    assert_eq!(recover(&input).1, [(BLOCK, None), (0, Some(SPACING))]);
}

#[test]
fn a_stream_inside_the_content_is_not_mistaken_for_ours() {
    let inner = huffpipe::compress(&common::noise(1, 30 * SPACING), &spaced()).unwrap();
    for spacing in [Some(8 * SPACING as u64), None] {
        let stream = huffpipe::compress(&inner, &Options::default().restart(spacing)).unwrap();
        for at in (0..stream.len()).step_by(499) {
            assert_eq!(assert_accounted_for(&spliced(&stream, at..at + 1, &[]), &inner).len(), 1);
        }
    }
}

#[test]
fn a_receiver_can_join_a_live_stream() {
    let content = common::log(10, 3 * SPACING);
    let mut sender = write::Encoder::with_options(Vec::new(), spaced());
    let mut receiver = write::Decoder::with_limits(Vec::new(), recovering());
    let mut gaps = Vec::new();
    for (index, piece) in content.chunks(BLOCK).enumerate() {
        sender.write_all(piece).unwrap();
        sender.flush().unwrap();
        let sent = std::mem::take(sender.get_mut());
        if index >= 2 {
            receiver.write_all(&sent).unwrap();
            while let Err(error) = receiver.flush() {
                gaps.push(gap(Error::from_io(&error).unwrap()));
            }
        }
        assert!(*receiver.get_ref() == content[SPACING..SPACING.max((index + 1) * BLOCK)]);
    }
    assert_eq!(gaps, [(0, Some(SPACING))]);
}

#[test]
fn a_reader_goes_on_after_each_gap() {
    let (stream, content) = sample(11);
    let input = spliced(&stream, segments(&stream).remove(1), &[]);
    let (mut decoder, mut decoded) = (read::Decoder::with_limits(&input[..], recovering()), vec![]);
    let error = decoder.read_to_end(&mut decoded).unwrap_err();
    assert!(error.to_string().starts_with("lost content bytes 1024..2048"), "{error}");
    decoder.read_to_end(&mut decoded).unwrap();
    assert!(decoded == spliced(&content, SPACING..2 * SPACING, &[]));
}

#[test]
fn streams_without_block_checks_are_refused() {
    let stream = flushed(&common::log(1, 3 * SPACING), spaced().check(Check::End), BLOCK);
    for input in [&stream[..], &stream[5..]] {
        let (decoded, errors) = decode_in_steps(input, recovering(), usize::MAX);
        assert!(decoded.is_empty() && matches!(errors[..], [(_, Error::Unverifiable { .. })]));
    }
}

#[test]
fn limits_hold_after_a_gap() {
    let (stream, _) = sample(12);
    let (decoded, errors) = decode_in_steps(&stream[5..], recovering().max_output(2000), 99);
    assert_eq!(decoded.len(), 7 * BLOCK);
    assert!(matches!(errors[..], [(_, Error::Lost { .. }), (_, Error::OutputLimit { .. })]));
    let (_, errors) = decode_in_steps(&stream[5..], recovering().max_window(4096), 99);
    assert!(matches!(errors[..], [(0, Error::WindowLimit { .. })]));
}

#[test]
fn a_damaged_length_is_not_taken_for_too_much_output() {
    let options = spaced().coder(Coder::Arithmetic);
    let stream = huffpipe::compress(&common::log(1, 2 * SPACING), &options).unwrap();
    for (bit, flipped) in flips(&stream) {
        let limits = recovering().max_output(2 * SPACING as u64);
        let (_, errors) = decode_in_steps(&flipped, limits, usize::MAX);
        assert!(errors.iter().all(|(_, error)| matches!(error, Error::Lost { .. })), "bit {bit}");
    }
}

#[test]
fn a_single_stream_ends_at_the_next_header_even_without_its_trailer() {
    let (stream, content) = sample(13);
    let input = [&stream[..stream.len() - 2], &stream].concat();
    let (decoded, errors) = decode_in_steps(&input, recovering().single_stream(true), 99);
    assert!(decoded == content);
    assert_eq!(errors.iter().map(|(_, e)| gap(e)).collect::<Vec<_>>(), [(content.len(), None)]);
}

#[test]
fn frames_that_overlap_are_not_all_tried() {
    // Each header is followed by a frame that claims the next 1 MiB.
    let frames: [&[u8]; 6] = [
        &[0x70, 0x80, 0x80, 0x40],                   // A wrong check.
        &[0x72, 0, 0x80, 0x80, 0x40],                // Metadata with a wrong checksum.
        &[0x71, 0xF9, 0, 0x70, 0x80, 0x80, 0x40],    // An unknown model.
        &[0x71, 0x07, 0, 0x70, 0x80, 0x80, 0x40],    // An unknown coder.
        &[0x71, 0x01, 1, 9, 0x70, 0x80, 0x80, 0x40], // A parameter too many.
        &[0x70, 0x81, 0x80, 0x40],                   // Content above the block limit.
    ];
    for frame in frames {
        let decoy = [&header(false, 0, 20), frame].concat();
        let (stream, content) = sample(14);
        let input = [decoy.repeat(20_000), vec![1; 2 << 20], stream].concat();
        let (decoded, errors) = decode_in_steps(&input, recovering(), usize::MAX);
        assert!(errors.len() < 200, "{} frames were tried", errors.len());
        assert!(decoded == content);
    }
}

#[test]
fn frames_that_the_end_cuts_off_do_not_hide_a_stream() {
    let decoy = [&header(false, 0, 22)[..], &[0x70, 0x80, 0x80, 0x80, 0x02]].concat();
    let (stream, content) = sample(14);
    let input = [decoy.repeat(20_000), stream].concat();
    let (decoded, errors) = decode_in_steps(&input, recovering(), usize::MAX);
    assert!(decoded == content);
    assert_eq!(errors.len(), 20_000);
}

proptest! {
    #![proptest_config(common::seeded(300))]

    #[test]
    fn any_mix_of_faults_is_accounted_for(
        faults in prop::collection::vec((any::<prop::sample::Index>(), 0..300usize, 0..40usize), 1..5),
    ) {
        let (mut input, content) = sample(15);
        // What follows a trailer counts as another stream, so the trailer stays last.
        for (at, dropped, inserted) in faults {
            let at = at.index(input.len() - 1);
            let end = (at + dropped).min(input.len() - 1);
            input = spliced(&input, at..end, &common::noise(at as u64, inserted));
        }
        assert_accounted_for(&input, &content);
        recover(&input);
    }
}
