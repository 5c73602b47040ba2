//! Recovery in joined streams, where a restart point may be a later stream's.

use huffpipe::{Error, Options, compress, raw};

use crate::recovery::{BLOCK, recover, recovering, sample, spaced};
use crate::specimens::{SPACING, flushed};
use crate::{blocks, common, decode_in_steps, segments, spliced};

fn losses(input: &[u8]) -> Vec<Error> {
    let (_, errors) = decode_in_steps(input, recovering(), usize::MAX);
    errors.into_iter().map(|(_, error)| error).collect()
}

fn is_exact(loss: &Error) -> bool {
    matches!(loss, Error::Lost { exact: true, .. })
}

fn inverted(input: &[u8], at: usize, len: usize) -> Vec<u8> {
    let bytes: Vec<_> = input[at..at + len].iter().map(|byte| !byte).collect();
    spliced(input, at..at + len, &bytes)
}

#[test]
fn damage_at_a_seam_loses_the_start_of_the_second_stream() {
    let options = Options::default().restart(Some(4096));
    let second = common::log(2, 8192);
    // The first stream ends before, at or after the second's restart point, or begins as it does.
    let firsts = [3000, 4096, 5000].map(|len| [common::log(1, len), second[..len].to_vec()]);
    for first in firsts.as_flattened() {
        let streams = [first, &second].map(|content| compress(content, &options).unwrap());
        for in_trailer in 1..8 {
            let input = inverted(&streams.concat(), streams[0].len() - in_trailer, 8);
            let (decoded, gaps) = recover(&input);
            assert!(decoded == [first, &second[4096..]].concat());
            assert_eq!(gaps, [(first.len(), None), (0, Some(4096))]);
            assert!(losses(&input)[0].to_string().contains("the length is unknown"));
        }
    }
}

#[test]
fn a_restart_point_after_as_much_other_content_is_another_streams() {
    let ((first, _), (second, _)) = (sample(1), sample(2));
    let input = [&first[..segments(&first)[2].start], &second[segments(&second)[2].start..]];
    assert_eq!(recover(&input.concat()).1, [(2 * SPACING, None), (0, Some(2 * SPACING))]);
}

#[test]
fn the_end_of_a_first_segment_is_another_streams_once_ours_is_over() {
    let (first, _) = sample(1);
    let wider = Options::default().restart(Some(SPACING as u64 + 500));
    let second = flushed(&common::log(2, 3 * SPACING), wider, BLOCK);
    assert_eq!(first[..10], second[..10], "the headers are alike");
    let input = [&first[..blocks(&first)[4].end], &second[blocks(&second)[1].start..]].concat();
    assert_eq!(recover(&input).1, [(5 * BLOCK, None), (0, Some(SPACING + 500))]);
}

#[test]
fn a_stream_that_is_lost_whole_is_not_left_out_of_the_message() {
    let stream = compress(b"no restart point", &spaced()).unwrap();
    let input = inverted(&stream.repeat(3), stream.len() - 4, 8);
    let [loss] = &losses(&input)[..] else { panic!("there is one gap") };
    assert!(loss.to_string().contains("any other stream in the gap: the length is unknown"));
}

#[test]
fn no_gap_over_a_seam_is_called_exact() {
    let ((first, _), (second, _)) = (sample(3), sample(4));
    let joined = [&first[..], &second].concat();
    for from in (0..first.len()).step_by(53) {
        for to in (first.len() + 1..joined.len()).step_by(59) {
            for input in [spliced(&joined, from..to, &[]), inverted(&joined, from, to - from)] {
                let losses = losses(&input);
                assert!(!losses.is_empty(), "{from}..{to}");
                for loss in losses {
                    assert!(!is_exact(&loss), "{from}..{to}: {loss}");
                    assert!(loss.to_string().contains("unknown"), "{loss}");
                }
            }
        }
    }
}

#[test]
fn a_gap_inside_a_later_segment_is_exact() {
    let mut encoder = raw::Encoder::with_options(spaced());
    let mut messages = Vec::new();
    for mut message in common::log(5, 5 * SPACING).chunks(BLOCK) {
        while !message.is_empty() {
            message = &message[encoder.push(message).unwrap()..];
        }
        encoder.end_message().unwrap();
        messages.extend_from_slice(encoder.output());
        encoder.consume(usize::MAX);
    }
    encoder.finish().unwrap();
    messages.extend_from_slice(encoder.output());

    for stream in [sample(5).0, messages] {
        for (index, block) in blocks(&stream).into_iter().enumerate().take(16) {
            let at = block.start + 5;
            for input in [inverted(&stream, at, 8), spliced(&stream, at..at + 8, &[])] {
                let [loss] = &losses(&input)[..] else { panic!("there is one gap") };
                assert_eq!(is_exact(loss), index >= 4, "block {index}: {loss}");
                assert_eq!(loss.to_string().contains("unknown"), index < 4, "{loss}");
            }
        }
    }
}
