//! Sound input.

use std::io::{BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom};

use huffpipe::read::SeekDecoder;
use huffpipe::{Check, Error, Limits, Model, Options};

use crate::common::{Rng, log, noise, pnm};
use crate::harness::*;

/// Inputs of every shape, each with its name.
fn shapes() -> Vec<(&'static str, Vec<u8>)> {
    let (bulk, lines) = (mixed(1, 1_500_000), log(2, 40_000));
    let indexed = packed(&bulk, &spaced(100_000));
    assert_eq!(indexes(&indexed).len(), 1);
    let (empty, short) = (packed(b"", &spaced(1024)), packed(&lines[..300], &spaced(1024)));
    let link = packed_by_line(&lines, &Options::link());
    let unchecked = packed(&bulk, &spaced(50_000).check(Check::End));
    vec![
        ("no index", without_index(&indexed)),
        ("thin index", packed(&bulk, &spaced(5000))),
        ("no restart points", packed(&bulk, &Options::default().restart(None))),
        ("no window", packed(&bulk, &spaced(300_000).model(Model::None))),
        ("flushed", packed_by_line(&lines, &spaced(4096))),
        ("lossy", packed(&pnm(1, 300, 300, 1), &spaced(20_000).near(3))),
        ("nested", packed(&indexed, &spaced(70_000))),
        ("indexes in a row", indexed.repeat(3)),
        ("index last", [&link[..], &empty, &short, &indexed].concat()),
        ("index first", [&indexed[..], &unchecked, &link, &short, &empty].concat()),
        ("indexed", indexed),
        ("unchecked", unchecked),
        ("link", link),
        ("empty", empty),
    ]
}

#[test]
fn any_row_of_seeks_and_reads_does_what_it_does_in_a_file() {
    for (name, stream) in shapes() {
        let content = huffpipe::decompress(&stream).unwrap();
        let (mut decoder, mut file, mut rng) = (open(&stream), Cursor::new(&content), Rng(1));
        for _ in 0..80 {
            let (far, near) =
                (rng.below(content.len() + 1000), rng.below(1 << 17) >> rng.below(17));
            let to = match rng.below(6) {
                0 | 1 => SeekFrom::Start(far as u64),
                2 => SeekFrom::Start((far - far % 100_000) as u64),
                3 => SeekFrom::End(500 - far as i64),
                4 => SeekFrom::Current(-(near as i64)),
                _ => SeekFrom::Current(near as i64),
            };
            let [got, wanted] =
                [decoder.seek(to), file.seek(to)].map(|it| it.map_err(|e| e.kind()));
            assert_eq!(got, wanted, "{name}: {to:?}");
            let (len, mut got, mut wanted) = (rng.below(1 << 18) >> rng.below(18), vec![], vec![]);
            decoder.by_ref().take(len as u64).read_to_end(&mut got).unwrap();
            file.by_ref().take(len as u64).read_to_end(&mut wanted).unwrap();
            assert!(got == wanted, "{name}: {len} bytes after {to:?}");
        }
        assert_eq!(open(&stream).content_len().unwrap(), content.len() as u64, "{name}");
    }
}

#[test]
fn every_error_of_the_source_can_be_retried() {
    for (name, stream) in shapes() {
        let (content, mut decoder, mut rng) =
            (huffpipe::decompress(&stream).unwrap(), open(&stream), Rng(2));
        decoder.get_mut().moods = Some(Rng(3));
        for _ in 0..6 {
            let start = rng.below(content.len() + 1);
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            let mut got = Vec::new();
            let mut rest = decoder.by_ref().take(60_000);
            while let Err(error) = rest.read_to_end(&mut got) {
                assert_eq!(error.kind(), ErrorKind::TimedOut, "{name}: {error}");
            }
            assert!(got == part(&content, start..start + 60_000), "{name} at {start}");
        }
    }
}

#[test]
fn going_forward_reads_nothing_twice() {
    let content = mixed(1, 2_000_000);
    for options in [spaced(500_000), spaced(500_000).check(Check::End), spaced(1 << 30)] {
        let stream = packed(&content, &options);
        for (stream, step) in [(&stream, 1000), (&stream, 1500), (&without_index(&stream), 170_000)]
        {
            let mut decoder = open(stream);
            for start in (0..content.len()).step_by(step) {
                let range = start..start + 1000;
                assert!(read_range(&mut decoder, range.clone()).unwrap() == part(&content, range));
            }
            assert!(decoder.get_ref().bytes_read < stream.len() + 40_000, "{options:?}, {step}");
        }
    }
}

#[test]
fn a_first_read_anywhere_takes_one_segment_and_a_little() {
    let (bulk, lines) = (mixed(1, 6 << 20), log(1, 3 << 20));
    let (indexed, flushed) =
        (packed(&bulk, &spaced(200_000)), packed_by_line(&lines, &spaced(700_000)));
    assert_eq!(indexes(&flushed).len(), 1);
    let padded = [&indexed.repeat(2)[..], &[0; 3000]].concat();
    for stream in [&packed(&bulk, &spaced(2000)), &without_index(&indexed), &padded, &flushed] {
        for (input, content) in segments(stream).into_iter().rev().step_by(3).take(20) {
            let mut decoder = open_with(stream, Limits::default().zero_padding(true));
            assert_eq!(read_range(&mut decoder, content.end - 9..content.end).unwrap().len(), 9);
            let extra =
                decoder.get_ref().bytes_read - input.len().min(decoder.get_ref().bytes_read);
            assert!(extra < 48 << 10, "{extra} bytes beside {input:?}");
        }
    }
}

#[test]
fn an_index_gives_the_length_from_a_few_bytes() {
    let stream = packed(&mixed(1, 3_000_000), &spaced(10_000)).repeat(2);
    let mut decoder = open(&stream);
    assert_eq!(decoder.content_len().unwrap(), 6_000_000);
    assert_eq!(read_range(&mut decoder, 6_000_000..6_000_001).unwrap(), b"");
    assert!(decoder.get_ref().bytes_read < 16_000);
}

#[test]
fn lines_can_be_read_from_the_middle() {
    let stream = packed(b"one\ntwo\nthree\n", &Options::default());
    let mut decoder = open(&stream);
    decoder.seek_relative(5).unwrap();
    assert_eq!(Vec::from_iter(decoder.by_ref().lines().map(Result::unwrap)), ["wo", "three"]);
    decoder.consume(100);
    assert_eq!(decoder.stream_position().unwrap(), 14);
}

#[test]
fn the_input_begins_where_the_source_stands() {
    let content = mixed(1, 1_000_000);
    let file = [noise(1, 777), packed(&content, &spaced(100_000))].concat();
    for first in [0..10, 900_000..900_010] {
        let mut source = Cursor::new(&file);
        source.set_position(777);
        let mut decoder = SeekDecoder::new(source);
        for range in [first, 500_000..500_100, 5..50] {
            assert_eq!(read_range(&mut decoder, range.clone()).unwrap(), content[range]);
        }
    }
}

#[test]
fn a_pipe_goes_forward_only() {
    let content = mixed(1, 1_000_000);
    let stream = packed(&content, &spaced(100_000));
    let mut decoder = open(&stream);
    decoder.get_mut().is_pipe = true;
    assert_eq!(read_range(&mut decoder, 450_000..450_100).unwrap(), content[450_000..450_100]);
    assert_eq!(read_range(&mut decoder, 0..1).unwrap_err().kind(), ErrorKind::NotSeekable);
    assert_eq!(decoder.content_len().unwrap_err().kind(), ErrorKind::NotSeekable);
    assert_eq!(read_range(&mut decoder, 999_990..2_000_000).unwrap(), content[999_990..]);
}

#[test]
fn limits_hold_wherever_decoding_begins() {
    let content = mixed(1, 1_000_000);
    let indexed = packed(&content, &spaced(100_000));
    for stream in [without_index(&indexed), indexed] {
        let read = |limits, start| read_range(&mut open_with(&stream, limits), start..start + 10);
        let narrow = Limits::default().max_window(1 << 16);
        assert!(matches!(fault(read(narrow, 500_000)), Error::WindowLimit { .. }));
        let short = Limits::default().max_output(600_000);
        assert_eq!(read(short.clone(), 599_990).unwrap(), content[599_990..600_000]);
        assert!(matches!(fault(read(short, 700_000)), Error::OutputLimit { .. }));

        for sequel in [&stream[..], b"junk", &[0; 40_000]] {
            let longer = [&stream[..], sequel].concat();
            let mut single = open_with(&longer, Limits::default().single_stream(true));
            assert_eq!(single.content_len().unwrap(), 1_000_000);
            assert_eq!(read_range(&mut single, 999_990..1_000_010).unwrap(), content[999_990..]);
        }
        let padded = [&stream[..], &[0; 40_000]].concat();
        let mut lenient = open_with(&padded, Limits::default().zero_padding(true));
        assert_eq!(lenient.content_len().unwrap(), 1_000_000);
        assert!(matches!(fault(open(&padded).content_len()), Error::NotHuffpipe { .. }));
    }
}

#[test]
fn more_streams_than_are_remembered_can_all_be_reached() {
    let digits = Vec::from_iter((0..7).map(|digit| packed(&[digit], &Options::default())));
    let stream = digits.concat().repeat(20_000);
    let mut decoder = open(&stream);
    assert_eq!(decoder.content_len().unwrap(), 140_000);
    let before = decoder.get_ref().bytes_read;
    for start in [139_999, 70_001, 3, 100_000] {
        assert_eq!(read_range(&mut decoder, start..start + 1).unwrap(), [(start % 7) as u8]);
    }
    assert!(decoder.get_ref().bytes_read - before < 100_000);
}

#[test]
fn a_reset_decoder_knows_nothing_of_its_last_input_and_counts_anew() {
    let (old, content) = (packed(&mixed(1, 90_000), &spaced(7000)), mixed(2, 50_000));
    let stream = packed(&content, &spaced(9000).check(Check::End));
    let mut decoder = open(&old);
    assert_eq!(decoder.content_len().unwrap(), 90_000);
    read_range(&mut decoder, 20_000..20_100).unwrap();

    assert!(decoder.reset(open(&stream).into_inner()).bytes_read > 0);
    assert_eq!((decoder.total_in(), decoder.total_out()), (0, 0));
    assert_eq!(decoder.stream_position().unwrap(), 0);
    for range in [20_000..20_100, 5..30] {
        assert_eq!(read_range(&mut decoder, range.clone()).unwrap(), content[range]);
    }
    assert_eq!(decoder.content_len().unwrap(), 50_000);
    assert_eq!(decoder.total_in(), decoder.get_ref().bytes_read as u64);
    assert_eq!(decoder.total_out(), 125);
}
