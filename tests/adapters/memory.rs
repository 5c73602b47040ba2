//! Memory follows the stream's limits and never its length, and `reset` forgets everything.

use std::io::{self, ErrorKind, Write};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use allocation_counter::measure;
use huffpipe::{Error, Limits, Model, Options, bufread, compress, read, tokio as tk, write};

use crate::common::{log, noise};
use crate::peers::{Pipe, Trouble, receive, retry, send};
use crate::streams::{Sample, fault, header_with_window};
use crate::subjects::{
    READ_DECODERS, READ_ENCODERS, Reader, WRITE_DECODERS, WRITE_ENCODERS, Writer, decode_with_all,
    send_and_finish,
};

/// The most heap that `work` held at once.
fn peak(work: impl FnOnce()) -> u64 {
    measure(work).bytes_max
}

/// Each adapter's name and peak heap, to encode the sample's content or to decode its stream.
fn peaks(sample: &Sample, options: &Options) -> Vec<(&'static str, u64)> {
    let sink = || Pipe::default().with(&[Trouble::Discard]);
    let write = |mut writer: Box<dyn Writer>, input| send_and_finish(&mut *writer, input).unwrap();
    let read = |mut reader: Box<dyn Reader>| _ = io::copy(&mut reader, &mut io::sink()).unwrap();
    let mut peaks = Vec::new();
    for (name, new) in WRITE_ENCODERS {
        peaks.push((name, peak(|| write(new(sink(), options.clone()), &sample.content))));
    }
    for (name, new) in WRITE_DECODERS {
        peaks.push((name, peak(|| write(new(sink(), Limits::default()), &sample.stream))));
    }
    for (name, new) in READ_ENCODERS {
        let source = Pipe::closed(&sample.content);
        peaks.push((name, peak(|| read(new(source.peer(), options.clone())))));
    }
    for (name, new) in READ_DECODERS {
        let source = Pipe::closed(&sample.stream);
        peaks.push((name, peak(|| read(new(source.peer(), Limits::default())))));
    }
    peaks
}

#[test]
fn a_new_adapter_allocates_almost_nothing_and_does_no_io() {
    let (pipe, options, limits) = (Pipe::default(), Options::default, Limits::default);
    let peaks = [
        &WRITE_ENCODERS.map(|(name, new)| (name, peak(|| drop(new(pipe.peer(), options())))))[..],
        &READ_ENCODERS.map(|(name, new)| (name, peak(|| drop(new(pipe.peer(), options()))))),
        &WRITE_DECODERS.map(|(name, new)| (name, peak(|| drop(new(pipe.peer(), limits()))))),
        &READ_DECODERS.map(|(name, new)| (name, peak(|| drop(new(pipe.peer(), limits()))))),
    ];
    for (name, bytes) in peaks.concat() {
        // The count includes the adapter itself, which is boxed here.
        assert!((1..8 << 10).contains(&bytes), "{name}: {bytes} bytes");
    }
    assert_eq!(pipe.calls(), 0);
}

#[test]
fn memory_does_not_grow_with_the_stream() {
    let options = Options::link();
    let [short, long] = [20, 160].map(|count| {
        let messages: Vec<_> = (0..count).map(|seed| log(seed, 10_000)).collect();
        peaks(&Sample::new(&options, &messages), &options)
    });
    for ((name, short), (_, long)) in short.into_iter().zip(long) {
        assert!(long <= short + short / 4, "{name}: {short} bytes, then {long}");
    }
}

#[test]
fn a_header_alone_makes_a_decoder_allocate_little() {
    for window_log in [23, 30] {
        let header = header_with_window(window_log);
        let bytes = peak(|| drop(decode_with_all(&header, &Limits::default(), &[])));
        assert!(bytes < 32 << 10, "{bytes} bytes for a window of 2^{window_log}");
    }
}

#[test]
fn no_length_in_a_damaged_frame_is_allocated_unchecked() {
    let sample = Sample::new(&Options::link().model(Model::None), &[log(1, 5000)]);
    for at in 10..20 {
        for len in 1..5 {
            let mut stream = sample.stream.clone();
            stream[at..at + len].fill(0xFF);
            let bytes = peak(|| drop(decode_with_all(&stream, &Limits::default(), &[])));
            assert!(bytes < 256 << 10, "{bytes} bytes for damage at {at}");
        }
    }
}

#[test]
fn a_stalled_sink_stops_a_writer_from_taking_more() {
    let content = noise(1, 1 << 20);
    let stream = compress(&content, &Options::link()).unwrap();
    let sink = || Pipe::default().with(&[Trouble::StallAt(1000)]);
    let encoders = WRITE_ENCODERS.map(|(name, new)| (name, new(sink(), Options::link()), &content));
    let decoders =
        WRITE_DECODERS.map(|(name, new)| (name, new(sink(), Limits::default()), &stream));
    for (name, mut writer, input) in encoders.into_iter().chain(decoders) {
        let mut taken = 0;
        for _ in 0..1000 {
            match writer.write(&input[taken..][..1000]) {
                Ok(count) => taken += count,
                Err(error) => assert_eq!(error.kind(), ErrorKind::WouldBlock, "{name}"),
            }
        }
        assert!((1000..48 << 10).contains(&taken), "{name} took {taken} bytes");
    }
}

#[test]
fn a_reset_encoder_is_as_good_as_new() {
    let (old, content) = (log(1, 20_000), log(1, 300));
    for (name, new) in WRITE_ENCODERS {
        let encode = |encoder: &mut dyn Writer| {
            let sink = Pipe::default();
            encoder.reset(sink.peer());
            send_and_finish(encoder, &content).expect(name);
            (sink.held(), encoder.totals())
        };
        let expected = encode(&mut *new(Pipe::default().peer(), Options::link()));
        let broken = Trouble::FailAt(30, ErrorKind::BrokenPipe);
        for (troubles, finishes) in [(&[][..], false), (&[], true), (&[broken], true)] {
            let mut encoder = new(Pipe::default().with(troubles), Options::link());
            let sent = send(&mut *encoder, &old);
            let ended = sent.and_then(|()| if finishes { encoder.try_finish() } else { Ok(()) });
            assert_eq!(ended.is_ok(), troubles.is_empty(), "{name}");
            assert_eq!(encode(&mut *encoder), expected, "{name}");
        }
    }
    for (name, new) in READ_ENCODERS {
        for read in [1, 1 << 20] {
            let mut encoder = new(Pipe::closed(&old).peer(), Options::link());
            io::copy(&mut io::Read::take(&mut encoder, read), &mut io::sink()).expect(name);
            encoder.reset(Pipe::closed(&content).peer());
            assert_eq!(receive(&mut *encoder).0, compress(&content, &Options::link()).unwrap());
        }
    }
}

#[test]
fn a_reset_decoder_is_as_good_as_new() {
    let (old, sample) =
        (Sample::new(&Options::link(), &[log(7, 200), log(8, 50)]), Sample::short());
    // The limit must start anew too.
    let limits = Limits::default().max_output(sample.content.len() as u64);
    for old in [&old.stream[..], &old.stream[..old.ends[1].0 - 3], b"foreign"] {
        for goes_to_the_end in [false, true] {
            for (name, new) in READ_DECODERS {
                let mut decoder = new(Pipe::closed(old).peer(), limits.clone());
                let _ = if goes_to_the_end {
                    receive(&mut *decoder).1
                } else {
                    decoder.read_exact(&mut [0])
                };
                decoder.reset(Pipe::closed(&sample.stream).peer());
                let (content, result) = receive(&mut *decoder);
                assert!(result.is_ok() && content == sample.content, "{name}");
            }
            for (name, new) in WRITE_DECODERS {
                let broken = Pipe::default().with(&[Trouble::FailAt(30, ErrorKind::BrokenPipe)]);
                let (mut decoder, sink) = (new(broken, limits.clone()), Pipe::default());
                send(&mut *decoder, old).expect(name);
                if goes_to_the_end {
                    retry(|| decoder.try_finish()).expect_err(name);
                }
                decoder.reset(sink.peer());
                send_and_finish(&mut *decoder, &sample.stream).expect(name);
                assert_eq!(sink.held(), sample.content, "{name}");
            }
        }
    }
}

#[test]
fn a_stream_cannot_reach_the_content_before_a_reset() {
    let sample = Sample::new(&Options::link(), &[log(1, 200), log(1, 200)]);
    let (first, second) = sample.stream.split_at(sample.ends[0].0);
    let grafted = [&header_with_window(15), second].concat();
    for (name, new) in READ_DECODERS {
        let mut decoder = new(Pipe::closed(first).peer(), Limits::default());
        assert_eq!(receive(&mut *decoder).0.len(), 200, "{name}");
        decoder.reset(Pipe::closed(&grafted).peer());
        let (content, result) = receive(&mut *decoder);
        assert!(content.is_empty() && matches!(fault(result), Error::Damaged { .. }), "{name}");
    }
}

/// Checks that `run` allocates nothing once it has used the same adapter before.
#[track_caller]
fn assert_reuses<A>(mut adapter: A, run: impl Fn(&mut A) -> io::Result<()>) {
    run(&mut adapter).unwrap();
    assert_eq!(measure(|| run(&mut adapter).unwrap()).count_total, 0);
}

/// Drives a future that never waits, and allocates nothing to do so.
fn spin<T>(future: impl Future<Output = T>) -> T {
    let (mut future, mut cx) = (pin!(future), Context::from_waker(Waker::noop()));
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut cx) {
            return output;
        }
    }
}

#[test]
fn a_second_stream_like_the_first_allocates_nothing() {
    use tokio::io::{AsyncWriteExt, copy_buf, empty, join, sink};
    let (content, none): (_, &[u8]) = (log(1, 600_000), &[]);
    let stream = compress(&content, &Options::default()).unwrap();
    let drain = |reader: &mut dyn io::Read| io::copy(reader, &mut io::sink()).map(drop);

    assert_reuses(write::Encoder::new(io::sink()), |encoder| {
        encoder.reset(io::sink());
        encoder.write_all(&content).and_then(|()| encoder.try_finish())
    });
    assert_reuses(write::Decoder::new(io::sink()), |decoder| {
        decoder.reset(io::sink());
        decoder.write_all(&stream).and_then(|()| decoder.try_finish())
    });
    assert_reuses(read::Encoder::new(none), |encoder| {
        encoder.reset(&content);
        drain(encoder)
    });
    assert_reuses(read::Decoder::new(none), |decoder| {
        decoder.reset(&stream);
        drain(decoder)
    });
    assert_reuses(bufread::Decoder::new(none), |decoder| {
        decoder.reset(&stream);
        drain(decoder)
    });
    assert_reuses(huffpipe::Duplex::new(io::empty()), |link| {
        link.reset(io::empty());
        link.write_all(&content).and_then(|()| link.try_finish())
    });
    assert_reuses(tk::write::Encoder::new(sink()), |encoder| {
        encoder.reset(sink());
        spin(encoder.write_all(&content)).and_then(|()| spin(encoder.shutdown()))
    });
    assert_reuses(tk::write::Decoder::new(sink()), |decoder| {
        decoder.reset(sink());
        spin(decoder.write_all(&stream)).and_then(|()| spin(decoder.shutdown()))
    });
    assert_reuses(tk::read::Encoder::new(none), |encoder| {
        encoder.reset(&content);
        spin(copy_buf(encoder, &mut empty())).map(drop)
    });
    assert_reuses(tk::read::Decoder::new(none), |decoder| {
        decoder.reset(&stream);
        spin(copy_buf(decoder, &mut empty())).map(drop)
    });
    assert_reuses(tk::bufread::Decoder::new(none), |decoder| {
        decoder.reset(&stream);
        spin(copy_buf(decoder, &mut empty())).map(drop)
    });
    assert_reuses(tk::Duplex::new(join(none, sink())), |link| {
        link.reset(join(&stream, sink()));
        spin(link.write_all(&content)).and_then(|()| spin(link.close()))
    });
}
