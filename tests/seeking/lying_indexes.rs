//! Indexes whose checksums hold, and whose numbers may not.

use crate::common::{Rng, log, noise};
use crate::harness::*;
use crate::written::{numbers_for, with_index};

#[test]
fn the_encoder_writes_what_the_specification_says() {
    let stream = packed(&noise(1, 750_000), &spaced(100_000));
    let bare = without_index(&stream);
    assert!(with_index(&bare, &numbers_for(&bare, 100_000)) == stream);
}

#[test]
fn wrong_numbers_change_no_byte_and_no_length() {
    let (content, mut rng) = (log(1, 36_000), Rng(1));
    let [first, second] =
        [&content[..18_000], &content[18_000..]].map(|it| packed(it, &spaced(3000)));
    let honest = [&first, &second].map(|stream| numbers_for(stream, 3000));
    for case in 0..1500 {
        let (mut numbers, which) = (honest.clone(), case % 2);
        let lies = &mut numbers[which];
        let (at, other) = (rng.below(lies.len()), rng.below(lies.len()));
        match rng.below(6) {
            0 => lies[at] = rng.word() >> rng.below(64),
            1 => lies[at] = [0, 1, u64::MAX, 1 << 63][rng.below(4)],
            2 => lies.swap(at, other),
            3 => drop(lies.drain(at.min(other)..at.max(other))),
            // The sums stay right, so only the restart points can show the lie.
            _ => {
                let moved = rng.word() % (lies[at] + 1);
                lies[at] -= moved;
                lies[other] += moved;
            }
        }
        let stream = [with_index(&first, &numbers[0]), with_index(&second, &numbers[1])].concat();
        let mut decoder = open(&stream);
        for _ in 0..4 {
            let start = rng.below(content.len());
            let got = read_range(&mut decoder, start..start + 100).unwrap();
            assert_eq!(got, part(&content, start..start + 100), "{numbers:?}");
        }
        assert_eq!(decoder.content_len().unwrap(), 36_000, "{numbers:?}");
    }
}

#[test]
fn the_largest_index_takes_little_memory() {
    let content = log(1, 100_000);
    let bare = packed(&content, &spaced(3000));
    let end = frames(&bare).last().unwrap().offset;
    // As many points as fit, all of them wrong, and a sum that is right.
    let points = (0..32_000).flat_map(|number| [u64::from(number < end), 1]);
    let numbers = [1, 100_000].into_iter().chain(points).chain([end.saturating_sub(32_000)]);
    let stream = with_index(&bare, &Vec::from_iter(numbers));
    let heap = allocation_counter::measure(|| {
        assert_eq!(
            read_range(&mut open(&stream), 99_000..99_100).unwrap(),
            content[99_000..99_100]
        );
    });
    assert!(heap.bytes_max < 4 << 20, "{heap:?}");
}

/// Two streams, with an index that claims both. Its offset number `at` takes in the first.
fn claiming_both(first: &[u8], second: &[u8], at: usize) -> Vec<u8> {
    let [first, second] = [first, second].map(|content| packed(content, &spaced(3000)));
    let mut numbers = numbers_for(&second, 3000);
    numbers[2 + 2 * at] += first.len() as u64;
    [first, with_index(&second, &numbers)].concat()
}

#[test]
fn an_index_cannot_claim_the_stream_before_its_own() {
    // Segments of noise all have one size, so the points of one stream fit the other.
    for content in [log(1, 60_000), noise(1, 60_000)] {
        for first_len in [1, 2000, 3000, 9000, 30_000] {
            for at in 0..6 {
                let (first, second) = (&content[..first_len], &content[first_len..][..18_000]);
                let stream = claiming_both(first, second, at);
                let mut decoder = open(&stream);
                assert_eq!(decoder.content_len().unwrap(), first_len as u64 + 18_000, "{at}");
                assert_eq!(
                    read_range(&mut decoder, 17_000..17_100).unwrap(),
                    content[17_000..17_100]
                );
            }
        }
    }
}

#[test]
fn a_file_crafted_to_pass_those_checks_cannot_mislead_a_walk() {
    let content = log(1, 20_000);
    // More frames than are walked to test an index.
    let first = packed_by_line(&[b'\n'; 1000], &spaced(3000));
    let second = packed(&content, &spaced(3000));
    let mut numbers = numbers_for(&second, 3000);
    numbers[2] += first.len() as u64;
    let stream = [first, with_index(&second, &numbers)].concat();
    let mut decoder = open(&stream).ignore_indexes(true);
    assert_eq!(read_range(&mut decoder, 10_000..10_100).unwrap(), content[9000..9100]);
    assert_eq!(decoder.content_len().unwrap(), 21_000);
}

#[test]
fn a_long_row_of_indexes_without_streams_is_read_a_few_times_only() {
    let mut piece = with_index(&packed(b"", &spaced(3000)), &[1, 0, 10]);
    piece[..10].fill(1);
    let input = piece.repeat(20_000);
    let mut decoder = open(&input);
    assert_eq!(read_range(&mut decoder, 5..6).unwrap_or_default(), b"");
    assert!(decoder.get_ref().bytes_read < 20 * input.len(), "{}", decoder.get_ref().bytes_read);
}
