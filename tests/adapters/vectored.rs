//! A vectored write takes all its slices, and is otherwise like a row of plain ones.

use std::io::{ErrorKind, IoSlice};

use huffpipe::{Error, Limits, Options, compress};

use crate::common::log;
use crate::peers::{HARMLESS, Pipe, Trouble, retry};
use crate::streams::{Sample, fault};
use crate::subjects::{WRITE_DECODERS, WRITE_ENCODERS, Writer, carries_messages};

/// A writer over a sink of its own, its input and the output that this must give.
struct Case {
    name: &'static str,
    writer: Box<dyn Writer>,
    sink: Pipe,
    input: Vec<u8>,
    output: Vec<u8>,
}

/// Each writer, with input of several blocks.
fn cases(troubles: &[Trouble]) -> Vec<Case> {
    let (content, options) = (log(1, 100_000), Options::link().restart(Some(20_000)));
    let stream = compress(&content, &options).unwrap();
    let mut cases = Vec::new();
    for (name, new) in WRITE_ENCODERS {
        if name != "raw" && !carries_messages(name) {
            let sink = Pipe::default();
            let writer = new(sink.with(troubles), options.clone());
            cases.push(Case { name, writer, sink, input: content.clone(), output: stream.clone() });
        }
    }
    for (name, new) in WRITE_DECODERS {
        let sink = Pipe::default();
        let writer = new(sink.with(troubles), Limits::default());
        cases.push(Case { name, writer, sink, input: stream.clone(), output: content.clone() });
    }
    cases
}

/// Empty, short and long slices.
fn slices(bytes: &[u8]) -> [IoSlice<'_>; 5] {
    let (head, rest) = bytes.split_at(bytes.len().min(3));
    let (body, tail) = rest.split_at(rest.len() * 2 / 3);
    [&[], head, &[], body, tail].map(IoSlice::new)
}

#[test]
fn one_call_takes_all_slices() {
    for Case { name, mut writer, sink, input, output } in cases(&[]) {
        assert_eq!((writer.write_vectored(&slices(&[])).expect(name), sink.calls()), (0, 0));
        assert_eq!(writer.write_vectored(&slices(&input)).expect(name), input.len(), "{name}");
        retry(|| writer.try_finish()).expect(name);
        assert!(sink.held() == output, "{name}");
    }
}

#[test]
fn a_troubled_sink_changes_no_byte() {
    for troubles in HARMLESS {
        for Case { name, mut writer, sink, input, output } in cases(troubles) {
            let mut rest = &input[..];
            while !rest.is_empty() {
                rest = &rest[retry(|| writer.write_vectored(&slices(rest))).expect(name)..];
            }
            retry(|| writer.try_finish()).expect(name);
            assert!(sink.held() == output, "{name} with {troubles:?}");
        }
    }
}

#[test]
fn an_error_after_some_slices_comes_with_the_next_call() {
    let full = [Trouble::FailAt(20, ErrorKind::StorageFull)];
    for Case { name, mut writer, sink, input, output } in cases(&full) {
        let taken = writer.write_vectored(&slices(&input)).expect(name);
        assert_eq!(writer.flush().expect_err(name).kind(), ErrorKind::StorageFull);
        assert_eq!(sink.held(), output[..20], "{name}");
        assert!(taken > 0, "{name}");
    }
}

#[test]
fn slices_beyond_a_single_stream_do_not_fail_its_finish() {
    let sample = Sample::short();
    for (name, new) in WRITE_DECODERS {
        let mut decoder = new(Pipe::default().peer(), Limits::default().single_stream(true));
        let bufs = [&sample.stream[..], b"rest"].map(IoSlice::new);
        assert_eq!(decoder.write_vectored(&bufs).expect(name), sample.stream.len());
        decoder.try_finish().expect(name);
        assert_eq!(fault(decoder.write_vectored(&bufs[1..])), Error::Finished, "{name}");
    }
}
