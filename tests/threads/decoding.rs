use std::io::{self, BufWriter, Write};

use huffpipe::inspect::Frames;
use huffpipe::{Check, Error, Limits, Options, parallel};

use crate::common::{self, Rng};
use crate::{Reluctant, fault, insist, mixed, retry};

fn stream_of(content: &[u8], spacing: Option<u64>) -> Vec<u8> {
    huffpipe::compress(content, &Options::default().restart(spacing)).unwrap()
}

/// The content, the error and the count of decoded input that `stream` leads to.
fn decode(stream: &[u8], limits: &Limits, threads: usize) -> (Vec<u8>, Option<Error>, u64) {
    let mut decoder = parallel::Decoder::with_limits(Vec::new(), limits.clone(), threads);
    let written = stream.chunks(7001).try_for_each(|piece| decoder.write_all(piece));
    let error = written.and_then(|()| decoder.try_finish()).err().as_ref().map(fault);
    if error.as_ref().is_some_and(|error| *error != Error::Finished) {
        assert_eq!(decoder.try_finish().err().as_ref().map(fault), error, "an error stays");
    }
    assert_eq!(decoder.total_out(), decoder.get_ref().len() as u64);
    let total_in = decoder.total_in();
    (decoder.into_inner(), error, total_in)
}

/// Returns the error that all thread counts agree on.
#[track_caller]
fn assert_as_plain(stream: &[u8], limits: &Limits) -> Option<Error> {
    let (plain, threaded) = (decode(stream, limits, 1), decode(stream, limits, 3));
    assert_eq!((threaded.0.len(), &threaded.1, threaded.2), (plain.0.len(), &plain.1, plain.2));
    assert!(threaded.0 == plain.0);
    plain.1
}

#[test]
fn every_thread_count_and_spacing_gives_the_content() {
    let content = mixed(2_000_000);
    for spacing in [None, Some(1024), Some(40_000), Some(600_000)] {
        let stream = stream_of(&content, spacing);
        for threads in [0, 2, 5] {
            let decoded = decode(&stream, &Limits::default(), threads);
            assert!(decoded == (content.clone(), None, stream.len() as u64));
        }
    }
}

#[test]
fn content_far_larger_than_the_queues_arrives_in_order() {
    let content: Vec<_> = (0..3).flat_map(|byte| vec![byte; 14 << 20]).collect();
    let stream = stream_of(&content, Some(14 << 20));
    assert!(decode(&stream, &Limits::default(), 2).0 == content);
}

#[test]
fn concatenated_streams_and_their_padding_decode_as_on_one_thread() {
    let streams =
        [0, 70_000, 5, 0, 200_000, 40_000].map(|len| stream_of(&mixed(len), Some(50_000)));
    let (whole, padding) = (streams.concat(), vec![0; 300_000]);
    let (strict, lenient) = (Limits::default(), Limits::default().zero_padding(true));
    assert_eq!(assert_as_plain(&whole, &strict), None);
    let padded = [&whole[..], &padding].concat();
    assert_eq!(assert_as_plain(&padded, &lenient), None);
    assert!(assert_as_plain(&padded, &strict).is_some());
    assert!(assert_as_plain(&[padded, whole].concat(), &lenient).is_some());
}

#[test]
fn faults_give_the_bytes_and_error_of_one_thread() {
    let mut rng = Rng(1);
    for check in [Check::Block, Check::End] {
        let options = Options::default().restart(Some(33_000)).check(check);
        let stream = huffpipe::compress(&common::log(1, 100_000), &options).unwrap().repeat(2);
        for frame in Frames::new(&stream[..]).map(Result::unwrap) {
            let range = frame.offset as usize..(frame.offset + frame.size) as usize;
            for at in [range.start + 1, range.start + rng.below(range.len()), range.end - 1] {
                let mut flipped = stream.clone();
                flipped[at] ^= 1 << rng.below(8);
                assert_as_plain(&flipped, &Limits::default());
                assert!(assert_as_plain(&stream[..at], &Limits::default()).is_some());
            }
            let dropped = [&stream[..range.start], &stream[range.end..]].concat();
            assert_as_plain(&dropped, &Limits::default());
        }
    }
    assert!(matches!(assert_as_plain(&[], &Limits::default()), Some(Error::Truncated { .. })));
}

#[test]
fn limits_hold_across_segments_and_streams() {
    let link = huffpipe::compress(&mixed(100_000), &Options::link()).unwrap();
    let stream = [link, stream_of(&mixed(200_000), Some(40_000))].concat();
    for limit in [0, 99_999, 100_000, 180_000, 299_999] {
        let error = assert_as_plain(&stream, &Limits::default().max_output(limit));
        assert!(matches!(error, Some(Error::OutputLimit { .. })));
    }
    assert_eq!(assert_as_plain(&stream, &Limits::default().max_output(300_000)), None);
    let error = assert_as_plain(&stream, &Limits::default().max_window(32 << 10));
    assert!(matches!(error, Some(Error::WindowLimit { .. })));
}

#[test]
fn a_single_stream_loses_nothing_that_follows_it() {
    let content = mixed(150_000);
    let input = [stream_of(&content, Some(40_000)), b"the rest".to_vec()].concat();
    for threads in [1, 2] {
        let limits = Limits::default().single_stream(true);
        let mut decoder = parallel::Decoder::with_limits(Vec::new(), limits, threads);
        let mut rest = &input[..];
        while let Ok(count @ 1..) = decoder.write(rest) {
            rest = &rest[count..];
        }
        assert_eq!(fault(&decoder.write(b"more").unwrap_err()), Error::Finished);
        assert_eq!([decoder.unread(), rest].concat(), b"the rest");
        assert!(decoder.finish().unwrap() == content);
    }
}

#[test]
fn a_foreign_byte_is_reported_by_the_next_call() {
    let mut decoder = parallel::Decoder::new(Vec::new(), 2);
    assert_eq!(decoder.write(b"x").unwrap(), 1);
    let error = fault(&decoder.write(b"y").unwrap_err());
    assert!(matches!(error, Error::NotHuffpipe { offset: 0, byte: b'x', .. }));
}

#[test]
fn a_flush_holds_back_nothing_that_one_thread_would_have_written() {
    let stream = stream_of(&mixed(500_000), Some(35_000));
    let [mut plain, mut threaded] = [1, 3].map(|count| parallel::Decoder::new(Vec::new(), count));
    for piece in stream.chunks(997) {
        plain.write_all(piece).unwrap();
        threaded.write_all(piece).unwrap();
        threaded.flush().unwrap();
        assert_eq!(threaded.get_ref().len(), plain.get_ref().len());
    }
}

#[test]
fn the_content_before_a_fault_is_flushed() {
    let content = mixed(200_000);
    let stream = [stream_of(&content, Some(40_000)), b"!".to_vec()].concat();
    let mut decoder = parallel::Decoder::new(BufWriter::with_capacity(1 << 20, Vec::new()), 2);
    decoder.write_all(&stream).unwrap();
    assert!(matches!(fault(&decoder.try_finish().unwrap_err()), Error::NotHuffpipe { .. }));
    assert!(*decoder.get_ref().get_ref() == content);
}

#[test]
fn retries_give_the_content_once() {
    let content = mixed(900_000);
    let mut decoder = parallel::Decoder::new(Reluctant::default(), 2);
    insist(&mut decoder, &stream_of(&content, Some(40_000)));
    retry(|| decoder.try_finish());
    assert!(decoder.into_inner().bytes == content);
}

#[test]
fn a_reset_forgets_a_failure() {
    let mut decoder = parallel::Decoder::new(Vec::new(), 2);
    assert!(decoder.write_all(b"not a stream").is_err());
    decoder.reset(Vec::new());
    decoder.write_all(&stream_of(b"a stream", None)).unwrap();
    assert_eq!(decoder.finish().unwrap(), b"a stream");
}

#[test]
fn recovery_works_with_any_thread_count() {
    let content = common::log(2, 120_000);
    let stream = stream_of(&content, Some(40_000));
    let mut decoder =
        parallel::Decoder::with_limits(Vec::new(), Limits::default().recover(true), 2);
    let (mut rest, mut gaps) = (&stream[100..], Vec::new());
    while !rest.is_empty() {
        match decoder.write(rest) {
            Ok(count) => rest = &rest[count..],
            Err(error) => gaps.push(fault(&error)),
        }
    }
    assert!(matches!(gaps[..], [Error::Lost { start: 0, end: Some(40_000), .. }]));
    assert!(decoder.finish().unwrap() == content[40_000..]);
}

/// Fails once, with an error that the decoder might have made itself.
struct Nested(Option<io::Error>);

impl Write for Nested {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(buf.len()), Err)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_writers_error_is_not_taken_for_a_fault_in_the_stream() {
    let stream = stream_of(&mixed(100_000), Some(40_000));
    // The first segment and the start of the second. That is one job, and `try_finish` delivers it.
    let magic = &stream[..4];
    let restart = 4 + stream[4..].windows(4).position(|bytes| bytes == magic).unwrap();
    let mut decoder = parallel::Decoder::new(Nested(Some(Error::Finished.into())), 2);
    let taken = decoder.write(&stream[..restart + 100]).unwrap();
    assert!(taken > restart);
    std::thread::sleep(std::time::Duration::from_millis(50));
    assert_eq!(fault(&decoder.try_finish().unwrap_err()), Error::Finished);
    for _ in 0..2 {
        assert!(matches!(fault(&decoder.try_finish().unwrap_err()), Error::Truncated { .. }));
    }
}

#[test]
fn a_vectored_write_takes_all_slices() {
    let content = mixed(900_000);
    let stream = stream_of(&content, Some(40_000));
    let slices: Vec<_> = stream.chunks(70_000).map(io::IoSlice::new).collect();
    let mut decoder = parallel::Decoder::new(Vec::new(), 2);
    assert_eq!(decoder.write_vectored(&slices).unwrap(), stream.len());
    assert!(decoder.finish().unwrap() == content);
}

#[test]
fn a_reset_amid_a_stream_leaves_the_threads_fit_for_the_next() {
    let content = mixed(3_000_000);
    let stream = stream_of(&content, Some(400_000));
    let mut decoder = parallel::Decoder::new(Vec::new(), 2);
    for cut in [3, 2, 5] {
        decoder.write_all(&stream[..stream.len() / cut]).unwrap();
        decoder.reset(Vec::new());
    }
    decoder.write_all(&stream).unwrap();
    assert!(decoder.finish().unwrap() == content);
}
