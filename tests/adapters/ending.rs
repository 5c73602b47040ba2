//! A stream looks whole only if it is.

use std::io::{ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use huffpipe::{Error, Limits, Options, bufread, compress, decompress, tokio as tk, write};

use crate::common::log;
use crate::peers::{HARMLESS, Pipe, Trouble, receive, retry, send};
use crate::polling::Polled;
use crate::streams::{Sample, decodable, fault, is_cut_short, varied_options};
use crate::subjects::{
    Decoded, READ_DECODERS, READ_ENCODERS, WRITE_DECODERS, WRITE_ENCODERS, assert_all_decode,
    decode_with_all, encode_with_all, send_and_finish,
};

#[test]
fn dropping_an_encoder_writes_nothing() {
    for (name, new) in WRITE_ENCODERS {
        let sink = Pipe::default();
        let mut encoder = new(sink.peer(), Options::default());
        send(&mut *encoder, b"flushed").unwrap();
        encoder.flush().unwrap();
        send(&mut *encoder, b", and not").unwrap();
        let calls = sink.calls();
        drop(encoder);
        assert_eq!(sink.calls(), calls, "{name}");
        assert_eq!(decodable(&sink.held()), b"flushed", "{name}");
        assert!(is_cut_short(&sink.held()), "{name}");
    }
}

#[test]
fn finishing_on_drop_is_opt_in_and_skipped_by_a_panic() {
    for panics in [false, true] {
        let sink = Pipe::default();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let mut encoder = write::Encoder::new(sink.peer()).finish_on_drop();
            encoder.write_all(b"content").unwrap();
            encoder.flush().unwrap();
            if panics {
                resume_unwind(Box::new("aborted"));
            }
        }));
        assert_eq!((outcome.is_err(), is_cut_short(&sink.held())), (panics, panics));
        assert_eq!(decodable(&sink.held()), b"content");
    }
}

#[test]
fn finishing_on_drop_survives_a_broken_sink() {
    let sink = Pipe::default();
    let broken = sink.with(&[Trouble::FailAt(3, ErrorKind::BrokenPipe)]);
    drop(write::Encoder::new(broken).finish_on_drop());
    assert_eq!(sink.held().len(), 3);
}

#[test]
fn a_source_error_is_not_the_end_of_input() {
    let sample = Sample::short();
    for kind in [ErrorKind::ConnectionReset, ErrorKind::UnexpectedEof] {
        for (name, new) in READ_ENCODERS {
            let source = Pipe::closed(&sample.content).with(&[Trouble::FailAt(100, kind)]);
            let mut encoder = new(source, Options::default());
            let (before, result) = receive(&mut *encoder);
            assert_eq!(result.expect_err(name).kind(), kind);
            assert!(is_cut_short(&before), "{name}");
            let whole = [before, receive(&mut *encoder).0].concat();
            assert_eq!(decompress(&whole).expect(name), sample.content);
        }
        for (name, new) in READ_DECODERS {
            let after_trailer = Trouble::FailAt(sample.stream.len(), kind);
            let source = Pipe::closed(&sample.stream).with(&[after_trailer]);
            let error = receive(&mut *new(source, Limits::default())).1.expect_err(name);
            assert_eq!((error.kind(), Error::from_io(&error)), (kind, None), "{name}");
        }
    }
}

#[test]
fn every_proper_prefix_is_cut_short() {
    let sample = Sample::short();
    for troubles in HARMLESS {
        for len in 0..sample.stream.len() {
            let all = decode_with_all(&sample.stream[..len], &Limits::default(), troubles);
            for Decoded { name, content, error } in all {
                let is_cut =
                    matches!(error, Some(Error::Truncated { offset, .. }) if offset == len as u64);
                assert!(is_cut, "{name} at {len}: {error:?}");
                assert_eq!(content, sample.content_within(len), "{name} at {len}");
            }
        }
    }
}

#[test]
fn a_write_decoder_reports_a_cut_from_finish() {
    let sample = Sample::short();
    for (name, new) in WRITE_DECODERS {
        let mut decoder = new(Pipe::default().peer(), Limits::default());
        send(&mut *decoder, &sample.stream[..sample.stream.len() - 1]).expect(name);
        decoder.flush().expect(name);
        assert_eq!(decoder.try_finish().expect_err(name).kind(), ErrorKind::UnexpectedEof);
    }
}

#[test]
fn an_empty_stream_is_whole() {
    for (name, stream) in encode_with_all(&[], &Options::default(), &[]) {
        assert!(stream.len() <= 16, "{name}");
        assert_all_decode(&stream, &Limits::default(), &[], &[]);
    }
}

#[test]
fn concatenated_streams_decode_as_one() {
    let empty = compress(&[], &Options::default()).unwrap();
    let samples = varied_options().map(|options| Sample::new(&options, &[log(1, 2500), log(2, 9)]));
    let stream = samples.each_ref().map(|sample| [&sample.stream[..], &empty].concat()).concat();
    let content = samples.map(|sample| sample.content).concat();
    for troubles in HARMLESS {
        assert_all_decode(&stream, &Limits::default(), troubles, &content);
    }
}

#[test]
fn a_single_stream_ends_at_its_trailer_and_hands_back_the_rest() {
    let (sample, single) = (Sample::short(), Limits::default().single_stream(true));
    for rest in [&b""[..], b"x", &sample.stream, &log(1, 5000)] {
        let input = [&sample.stream, rest].concat();
        for troubles in HARMLESS {
            for (name, new) in READ_DECODERS {
                // `Framed` reads to the end whatever its codec says.
                let is_codec = name == "codec";
                let source = if is_codec { Pipe::closed(&input) } else { Pipe::open(&input) };
                let mut decoder = new(source.with(troubles), single.clone());
                let (content, result) = receive(&mut *decoder);
                match is_codec && !rest.is_empty() {
                    true => assert_eq!(fault(result), Error::Finished),
                    false => result.expect(name),
                }
                assert_eq!(content, sample.content, "{name}");
                assert_eq!([decoder.unread(), source.held()].concat(), rest, "{name}");
            }
            for (name, new) in WRITE_DECODERS {
                let (sink, mut left) = (Pipe::default(), &input[..]);
                let mut decoder = new(sink.with(troubles), single.clone());
                while let Ok(count @ 1..) = retry(|| decoder.write(left)) {
                    left = &left[count..];
                }
                assert_eq!(fault(retry(|| decoder.write(b"more"))), Error::Finished, "{name}");
                retry(|| decoder.try_finish()).expect(name);
                assert_eq!(sink.held(), sample.content, "{name}");
                assert_eq!([&decoder.unread(), left].concat(), rest, "{name}");
            }
        }
    }
}

#[test]
fn a_write_after_finish_is_an_error_and_a_second_finish_adds_nothing() {
    let sample = Sample::short();
    let encoders = WRITE_ENCODERS.map(|(name, new)| {
        let sink = Pipe::default();
        (name, new(sink.peer(), Options::default()), sink, &sample.content)
    });
    let decoders = WRITE_DECODERS.map(|(name, new)| {
        let sink = Pipe::default();
        (name, new(sink.peer(), Limits::default()), sink, &sample.stream)
    });
    for (name, mut writer, sink, input) in encoders.into_iter().chain(decoders) {
        send_and_finish(&mut *writer, input).expect(name);
        let output = sink.held();
        assert_eq!(fault(writer.write(input)), Error::Finished, "{name}");
        writer.flush().expect(name);
        writer.try_finish().expect(name);
        assert_eq!(sink.held(), output, "{name}");
        assert!(!sink.is_closed(), "{name}");
    }
}

#[test]
fn a_buffered_source_is_left_exactly_after_the_trailer() {
    let (sample, single) = (Sample::short(), Limits::default().single_stream(true));
    let input = [&sample.stream[..], &sample.stream, b"rest"].concat();
    for capacity in 1..=input.len() {
        let mut source = std::io::BufReader::with_capacity(capacity, &input[..]);
        let mut async_source = tokio::io::BufReader::with_capacity(capacity, &input[..]);
        for _ in 0..2 {
            let mut blocking = bufread::Decoder::with_limits(&mut source, single.clone());
            let polled = tk::bufread::Decoder::with_limits(&mut async_source, single.clone());
            for (content, result) in [receive(&mut blocking), receive(&mut Polled(polled))] {
                assert!(result.is_ok() && content == sample.content, "capacity {capacity}");
            }
            assert_eq!(blocking.unread(), []);
        }
        assert_eq!(receive(&mut source).0, b"rest");
        assert_eq!(receive(&mut Polled(async_source)).0, b"rest");
    }
}
