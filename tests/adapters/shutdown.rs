//! Async writers end their stream once, in whatever order calls are made and abandoned.

use std::io::ErrorKind;

use huffpipe::{Error, Limits, Options, decompress, read};

use crate::peers::{HARMLESS, Pipe, Trouble, receive, retry, send};
use crate::streams::{Sample, fault};
use crate::subjects::{WRITE_DECODERS, WRITE_ENCODERS, Writer, asynchronous, send_and_finish};

/// Each async writer over a sink of its own, with input that gives the sample's content.
fn writers<'a>(
    sample: &'a Sample,
    troubles: &'a [Trouble],
) -> impl Iterator<Item = (&'static str, Box<dyn Writer>, Pipe, &'a [u8])> {
    let encoders = asynchronous(WRITE_ENCODERS).map(|(name, new)| {
        let sink = Pipe::default();
        (name, new(sink.with(troubles), Options::link()), sink, &sample.content[..])
    });
    encoders.chain(asynchronous(WRITE_DECODERS).map(|(name, new)| {
        let sink = Pipe::default();
        (name, new(sink.with(troubles), Limits::default()), sink, &sample.stream[..])
    }))
}

#[test]
fn finish_leaves_the_writer_open_and_shutdown_closes_it_once() {
    let sample = Sample::short();
    for troubles in HARMLESS {
        for (name, mut writer, sink, input) in writers(&sample, troubles) {
            send_and_finish(&mut *writer, input).expect(name);
            let output = sink.held();
            assert!(!sink.is_closed(), "{name}");
            for _ in 0..2 {
                retry(|| writer.shutdown()).expect(name);
                assert!(sink.is_closed() && sink.held() == output, "{name}");
                writer.flush().expect(name);
                writer.try_finish().expect(name);
                assert_eq!(fault(retry(|| writer.write(input))), Error::Finished, "{name}");
            }
        }
    }
}

#[test]
fn shutdown_alone_finishes_and_reset_starts_anew() {
    let sample = Sample::short();
    for (name, mut writer, first, input) in writers(&sample, HARMLESS[3]) {
        let second = Pipe::default();
        for sink in [&first, &second] {
            send(&mut *writer, input).expect(name);
            retry(|| writer.shutdown()).expect(name);
            assert!(sink.is_closed() && sink.is_flushed(), "{name}");
            writer.reset(second.peer());
        }
        let output = first.held();
        assert_eq!(output, second.held(), "{name}");
        assert_eq!(decompress(&output).unwrap_or(output), sample.content, "{name}");
    }
}

#[test]
fn a_decoder_leaves_its_writer_open_when_the_stream_is_cut() {
    let sample = Sample::short();
    for (name, new) in asynchronous(WRITE_DECODERS) {
        let sink = Pipe::default();
        let mut decoder = new(sink.peer(), Limits::default());
        send(&mut *decoder, &sample.stream[..sample.ends[3].0]).expect(name);
        assert_eq!(decoder.shutdown().expect_err(name).kind(), ErrorKind::UnexpectedEof);
        assert!(!sink.is_closed() && sink.is_flushed() && sink.held() == sample.content);
    }
}

/// Each call is polled once and abandoned if it is pending.
#[test]
fn every_order_of_abandoned_calls_gives_one_whole_stream() {
    const CALLS: u32 = 6;
    let troubles = [Trouble::Cap(16), Trouble::Stutter(ErrorKind::WouldBlock)];
    for (name, new) in asynchronous(WRITE_ENCODERS) {
        for order in 0..4u32.pow(CALLS) {
            let (sink, mut taken, mut is_ending) = (Pipe::default(), Vec::new(), false);
            let mut encoder = new(sink.with(&troubles), Options::link());
            for step in 0..CALLS {
                let (call, piece) = (order >> (2 * step) & 3, [b'a' + step as u8; 3]);
                let result = match call {
                    0 => encoder.write(&piece).map(|count| {
                        assert!(!is_ending, "{name} takes content after its end, in order {order}");
                        taken.extend(&piece[..count]);
                    }),
                    1 => encoder.flush(),
                    2 => encoder.try_finish(),
                    _ => encoder.shutdown(),
                };
                if result.as_ref().is_err_and(|error| error.kind() != ErrorKind::WouldBlock) {
                    assert_eq!((fault(result), call, is_ending), (Error::Finished, 0, true));
                }
                is_ending |= call >= 2;
            }
            retry(|| encoder.shutdown()).expect(name);

            let wire = sink.held();
            let single = Limits::default().single_stream(true);
            let mut decoder = read::Decoder::with_limits(&wire[..], single);
            let (content, result) = receive(&mut decoder);
            assert!(result.is_ok() && content == taken, "{name} in order {order}");
            assert!(decoder.total_in() == wire.len() as u64 && sink.is_closed(), "{name}");
        }
    }
}
