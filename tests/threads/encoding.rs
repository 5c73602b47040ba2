use std::io::{ErrorKind, Write};

use huffpipe::{Check, Coder, Error, Model, Options, parallel, write};
use proptest::prelude::*;

use crate::{Reluctant, common, fault, insist, mixed, retry};

fn spaced(spacing: u64) -> Options {
    Options::default().restart(Some(spacing))
}

fn threaded(content: &[u8], options: &Options, threads: usize) -> Vec<u8> {
    let mut encoder = parallel::Encoder::with_options(Vec::new(), options.clone(), threads);
    encoder.write_all(content).unwrap();
    encoder.try_finish().unwrap();
    assert_eq!(encoder.total_in(), content.len() as u64);
    assert_eq!(encoder.total_out(), encoder.get_ref().len() as u64);
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_same_bytes(content: &[u8], options: &Options, threads: usize) {
    let plain = huffpipe::compress(content, options).unwrap();
    let is_same = threaded(content, options, threads) == plain;
    assert!(is_same, "{} bytes, {threads} threads, {options:?}", content.len());
}

#[test]
fn every_thread_count_gives_the_same_bytes() {
    let content = mixed(3_000_000);
    for threads in [0, 1, 2, 3, 16, usize::MAX] {
        assert_same_bytes(&content, &spaced(300_000), threads);
    }
}

#[test]
fn content_may_end_anywhere_around_a_chunk_or_segment() {
    let content = common::log(3, (1 << 20) + 1);
    for edge in [1, 1 << 18, 1 << 19, 1 << 20] {
        for len in edge - 1..=edge + 1 {
            assert_same_bytes(&content[..len], &spaced(1 << 19), 2);
        }
    }
}

#[test]
fn any_spacing_gives_the_same_bytes() {
    let content = mixed(400_000);
    for spacing in [None, Some(1024), Some(64 << 20), Some(u64::MAX)] {
        assert_same_bytes(&content, &Options::default().restart(spacing), 3);
    }
}

#[test]
fn images_that_cross_restart_points_give_the_same_bytes() {
    let frames = [common::pnm(1, 301, 200, 3), common::pnm(2, 640, 300, 1)].concat();
    for spacing in [1024, 50_000, 300_000] {
        for options in [spaced(spacing), spaced(spacing).near(2), spaced(spacing).lossy(50)] {
            assert_same_bytes(&frames, &options, 3);
        }
        assert_same_bytes(&common::pixels(3, 500, 700, 1), &spaced(spacing).width(500), 2);
    }
}

proptest! {
    #![proptest_config(common::seeded(40))]

    #[test]
    fn each_flush_leaves_the_bytes_of_the_plain_encoder(
        model in prop::sample::select(&[Model::Auto, Model::None, Model::Samples, Model::Lzw]),
        coder in prop::sample::select(&[Coder::Auto, Coder::Canonical, Coder::Arithmetic]),
        check in prop::sample::select(&[Check::Block, Check::End]),
        spacing in prop::sample::select(&[1024u64, 4096, 70_000]),
        threads in 2..5usize,
        writes in prop::collection::vec(
            (prop_oneof![Just(0), Just(1024), 1..50usize, 1..30_000usize], any::<bool>()),
            0..16,
        ),
    ) {
        let options = spaced(spacing).model(model).coder(coder).check(check);
        let mut plain = write::Encoder::with_options(Vec::new(), options.clone());
        let mut threaded = parallel::Encoder::with_options(Vec::new(), options, threads);
        let content = mixed(writes.iter().map(|write| write.0).sum());
        let mut rest = &content[..];
        for (len, flushes) in writes {
            let piece = rest.split_off(..len).unwrap();
            plain.write_all(piece)?;
            threaded.write_all(piece)?;
            if flushes {
                plain.flush()?;
                threaded.flush()?;
                threaded.flush()?;
                prop_assert!(threaded.get_ref() == plain.get_ref());
            }
        }
        prop_assert!(threaded.finish()? == plain.finish()?);
    }
}

#[test]
fn a_flush_right_after_a_whole_chunk_reaches_its_thread() {
    let content = common::log(4, 100 + (1 << 18));
    let mut encoder = parallel::Encoder::new(write::Decoder::new(Vec::new()), 2);
    for piece in [&content[..100], &content[100..]] {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    assert!(*encoder.get_ref().get_ref() == content);
}

#[test]
fn retries_give_the_bytes_of_a_perfect_writer() {
    let content = mixed(900_000);
    let mut plain = write::Encoder::with_options(Vec::new(), spaced(40_000));
    insist(&mut plain, &content);
    let mut encoder = parallel::Encoder::with_options(Reluctant::default(), spaced(40_000), 2);
    insist(&mut encoder, &content);
    retry(|| encoder.try_finish());
    assert_eq!(encoder.get_ref().flushes, 10);
    assert!(encoder.into_inner().bytes == plain.finish().unwrap());
}

#[test]
fn a_full_writer_is_an_error_even_in_the_trailer() {
    let content = mixed(100_000);
    let mut room = vec![0; threaded(&content, &spaced(30_000), 2).len() - 1];
    let mut encoder = parallel::Encoder::with_options(&mut room[..], spaced(30_000), 2);
    encoder.write_all(&content).unwrap();
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn output_trails_input_by_a_few_segments_at_most() {
    let (segment, threads) = (common::noise(5, 1 << 16), 3);
    let mut encoder = parallel::Encoder::with_options(std::io::sink(), spaced(1 << 16), threads);
    for _ in 0..100 {
        encoder.write_all(&segment).unwrap();
        assert!(encoder.total_in() <= encoder.total_out() + ((threads as u64 + 1) << 16));
    }
}

#[test]
fn dropping_writes_no_trailer() {
    let mut stream = Vec::new();
    let mut encoder = parallel::Encoder::with_options(&mut stream, spaced(50_000), 4);
    encoder.write_all(&mixed(2_000_000)).unwrap();
    drop(encoder);
    assert!(!stream.is_empty());
    assert!(matches!(huffpipe::decompress(&stream), Err(Error::Truncated { .. })));
}

#[test]
fn a_finished_encoder_refuses_content_until_it_is_reset() {
    let content = mixed(90_000);
    let mut encoder = parallel::Encoder::with_options(Vec::new(), spaced(20_000), 2);
    encoder.write_all(&content).unwrap();
    encoder.try_finish().unwrap();
    assert_eq!(fault(&encoder.write(b"late").unwrap_err()), Error::Finished);
    assert_eq!(encoder.write(b"").unwrap(), 0);
    let first = encoder.reset(Vec::new());
    encoder.write_all(b"abandoned").unwrap();
    encoder.reset(Vec::new());
    encoder.write_all(&content).unwrap();
    assert!(encoder.finish().unwrap() == first);
}

#[test]
fn bad_options_and_content_fail_as_on_one_thread() {
    let content = common::log(1, 9000);
    for options in [spaced(10), spaced(4096).level(0), spaced(4096).lossy(50)] {
        let expected = huffpipe::compress(&content, &options).unwrap_err();
        let mut encoder = parallel::Encoder::with_options(Vec::new(), options, 2);
        let error = encoder.write_all(&content).and_then(|()| encoder.try_finish()).unwrap_err();
        assert_eq!(fault(&error), expected);
        assert_eq!(fault(&encoder.write(b"more").unwrap_err()), expected);
        assert_eq!(fault(&encoder.try_finish().unwrap_err()), expected);
    }
}
