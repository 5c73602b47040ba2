//! A slow or failing peer changes no byte, and small calls are cheap.

use std::io::ErrorKind::{self, Interrupted, TimedOut, WouldBlock};
use std::mem::MaybeUninit;
use std::pin::Pin;
use std::task::{Context, Waker};

use huffpipe::{Limits, Model, Options, compress, decompress};
use tokio::io::{AsyncRead, ReadBuf};

use crate::common::{log, noise};
use crate::peers::{HARMLESS, Pipe, Trouble, receive, retry, send};
use crate::streams::{Sample, varied_options};
use crate::subjects::{
    READ_DECODERS, READ_ENCODERS, WRITE_DECODERS, WRITE_ENCODERS, assert_all_decode, asynchronous,
    carries_messages, encode_with_all, send_and_finish,
};

/// Checks that no encoder's stream depends on its peer's troubles.
fn assert_same_streams(content: &[u8], options: &Options, troubles: &[Trouble]) {
    let goes_quiet = troubles
        .iter()
        .any(|t| matches!(t, Trouble::Stutter(WouldBlock) | Trouble::FailAt(_, WouldBlock)));
    let perfect = compress(content, options).unwrap();
    for (name, stream) in encode_with_all(content, options, troubles) {
        // Messages, and sources that go quiet, add flush points.
        if carries_messages(name) || (name.ends_with("read") && goes_quiet) {
            assert!(decompress(&stream).expect(name) == content, "{name} with {troubles:?}");
        } else {
            assert!(stream == perfect, "{name} with {troubles:?} and {options:?}");
        }
    }
}

#[test]
fn an_error_at_any_offset_can_be_retried() {
    let sample = Sample::short();
    for kind in [WouldBlock, Interrupted, TimedOut] {
        for at in 0..=sample.content.len().max(sample.stream.len()) {
            let troubles = [Trouble::FailAt(at, kind)];
            assert_same_streams(&sample.content, &Options::link(), &troubles);
            assert_all_decode(&sample.stream, &Limits::default(), &troubles, &sample.content);
        }
    }
}

#[test]
fn short_transfers_and_an_error_before_every_call_change_nothing() {
    let content = [log(1, 20_000), noise(2, 17_000), log(3, 3000)].concat();
    let errors = [Interrupted, TimedOut].map(|kind| [Trouble::Cap(100), Trouble::Stutter(kind)]);
    for options in varied_options() {
        let stream = compress(&content, &options).unwrap();
        for troubles in HARMLESS.into_iter().chain(errors.iter().map(|stack| &stack[..])) {
            assert_same_streams(&content, &options, troubles);
            assert_all_decode(&stream, &Limits::default(), troubles, &content);
        }
    }
}

#[test]
fn content_that_ends_with_a_block_or_segment_gives_the_same_stream_everywhere() {
    for options in varied_options() {
        for len in [1024, 2048, 16 << 10, (16 << 10) + 1, 32 << 10] {
            assert_same_streams(&log(1, len), &options, &[]);
        }
    }
}

#[test]
fn finish_and_shutdown_outlast_interruptions() {
    let sample = Sample::short();
    let sink = |pipe: &Pipe| pipe.with(&[Trouble::Cap(20), Trouble::Stutter(Interrupted)]);
    // The I/O of the first two is the driver's.
    for (name, new) in WRITE_ENCODERS.into_iter().skip(2) {
        let pipe = Pipe::default();
        let mut encoder = new(sink(&pipe), Options::link());
        send(&mut *encoder, &sample.content).expect(name);
        encoder.try_finish().expect(name);
        assert_eq!(decompress(&pipe.held()).expect(name), sample.content);
    }
    for (name, new) in WRITE_DECODERS {
        let pipe = Pipe::default();
        let mut decoder = new(sink(&pipe), Limits::default());
        assert_eq!(decoder.write(&sample.stream).expect(name), sample.stream.len());
        decoder.try_finish().expect(name);
        assert_eq!(pipe.held(), sample.content, "{name}");
    }
    for (name, new) in asynchronous(WRITE_ENCODERS) {
        let pipe = Pipe::default();
        new(sink(&pipe), Options::link()).shutdown().expect(name);
        assert!(pipe.is_closed(), "{name}");
    }
}

#[test]
fn a_sinks_error_is_reported_even_if_it_happens_once() {
    let sample = Sample::short();
    let cases = [
        (Trouble::Cap(0), ErrorKind::WriteZero),
        (Trouble::FailAt(20, ErrorKind::StorageFull), ErrorKind::StorageFull),
    ];
    for (trouble, kind) in cases {
        let sink = || Pipe::default().with(&[trouble]);
        for (name, new) in WRITE_ENCODERS {
            let result = send_and_finish(&mut *new(sink(), Options::default()), &sample.content);
            assert_eq!(result.expect_err(name).kind(), kind, "{name}");
        }
        for (name, new) in WRITE_DECODERS {
            let result = send_and_finish(&mut *new(sink(), Limits::default()), &sample.stream);
            assert_eq!(result.expect_err(name).kind(), kind, "{name}");
        }
    }
}

#[test]
fn an_empty_buffer_gives_zero_and_touches_nothing() {
    let pipe = Pipe::closed(&Sample::short().stream);
    let encoders = READ_ENCODERS.map(|(name, new)| (name, new(pipe.peer(), Options::default())));
    let decoders = READ_DECODERS.map(|(name, new)| (name, new(pipe.peer(), Limits::default())));
    for (name, mut reader) in encoders.into_iter().chain(decoders) {
        assert_eq!((reader.read(&mut []).expect(name), pipe.calls()), (0, 0), "{name}");
    }
    let encoders = WRITE_ENCODERS.map(|(name, new)| (name, new(pipe.peer(), Options::default())));
    let decoders = WRITE_DECODERS.map(|(name, new)| (name, new(pipe.peer(), Limits::default())));
    for (name, mut writer) in encoders.into_iter().chain(decoders) {
        assert_eq!((writer.write(&[]).expect(name), pipe.calls()), (0, 0), "{name}");
    }
}

#[test]
fn one_byte_calls_reach_the_peer_in_blocks() {
    let content = log(1, 50_000);
    let stream = compress(&content, &Options::link()).unwrap();
    for (name, new) in WRITE_ENCODERS.into_iter().filter(|(name, _)| !carries_messages(name)) {
        let sink = Pipe::default();
        let mut encoder = new(sink.peer(), Options::link());
        content.chunks(1).for_each(|byte| send(&mut *encoder, byte).expect(name));
        retry(|| encoder.try_finish()).expect(name);
        assert!(sink.held() == stream && sink.calls() < 10, "{name}: {} calls", sink.calls());
    }
    for (name, new) in READ_DECODERS {
        let source = Pipe::closed(&stream);
        let mut decoder = new(source.peer(), Limits::default());
        for &expected in &content {
            let mut byte = [0];
            decoder.read_exact(&mut byte).expect(name);
            assert_eq!(byte, [expected], "{name}");
        }
        assert!(source.calls() < 20, "{name}: {} calls", source.calls());
    }
}

#[test]
fn buffered_and_plain_reads_mix() {
    let sample = Sample::new(&Options::link().model(Model::None), &[log(1, 5000), log(2, 5000)]);
    for (name, new) in READ_DECODERS {
        let mut decoder = new(Pipe::closed(&sample.stream).peer(), Limits::default());
        let mut line = Vec::new();
        decoder.read_until(b'\n', &mut line).expect(name);
        assert_eq!(line, sample.content.split_inclusive(|&byte| byte == b'\n').next().unwrap());
        assert!([line, receive(&mut *decoder).0].concat() == sample.content, "{name}");
    }
}

#[test]
fn a_short_read_leaves_most_of_a_huge_buffer_alone() {
    let sample = Sample::new(&Options::link().model(Model::None), &[log(1, 100)]);
    for (name, new) in READ_DECODERS {
        let mut buf = vec![0xAA; 1 << 20];
        let mut decoder = new(Pipe::closed(&sample.stream).peer(), Limits::default());
        assert_eq!(decoder.read(&mut buf).expect(name), 100);
        assert!(buf[16 << 10..].iter().all(|&byte| byte == 0xAA), "{name}");
    }

    let encoder = &mut huffpipe::tokio::read::Encoder::new(&sample.content[..]);
    let decoder = &mut huffpipe::tokio::read::Decoder::new(&sample.stream[..]);
    for reader in [encoder as &mut (dyn AsyncRead + Unpin), decoder] {
        let mut memory = vec![MaybeUninit::uninit(); 1 << 20];
        let mut buf = ReadBuf::uninit(&mut memory);
        let poll = Pin::new(reader).poll_read(&mut Context::from_waker(Waker::noop()), &mut buf);
        assert!(poll.is_ready() && !buf.filled().is_empty());
        assert_eq!(buf.initialized().len(), buf.filled().len());
    }
}
