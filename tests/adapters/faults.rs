//! Bad input is refused in the right place, and for good.

use std::io::{self, ErrorKind, Read, Write};

use huffpipe::{
    Dictionary, Error, Limits, Model, Options, compress, decompress_with_limits, write,
};

use crate::common::log;
use crate::peers::{HARMLESS, Io, Pipe, receive, retry, send};
use crate::streams::{Sample, fault, header_with_window};
use crate::subjects::{
    Decoded, READ_DECODERS, READ_ENCODERS, WRITE_DECODERS, WRITE_ENCODERS, assert_all_decode,
    carries_messages, decode_with_all,
};

/// Each decoder's name, and the error that it gives for `input` while more may still come.
fn early_errors(input: &[u8], limits: &Limits) -> Vec<(&'static str, Error)> {
    let read = READ_DECODERS.map(|(name, new)| {
        (name, fault(new(Pipe::open(input).peer(), limits.clone()).read_to_end(&mut Vec::new())))
    });
    let written = WRITE_DECODERS.map(|(name, new)| {
        let mut decoder = new(Pipe::default().peer(), limits.clone());
        (name, fault(send(&mut *decoder, input).and_then(|()| decoder.flush())))
    });
    [&read[..], &written].concat()
}

#[test]
fn damage_costs_its_own_block_and_no_earlier_one() {
    let sample = Sample::short();
    for at in 0..sample.stream.len() {
        let mut stream = sample.stream.clone();
        stream[at] ^= 1 << (at % 8);
        for Decoded { name, content, error } in
            decode_with_all(&stream, &Limits::default(), HARMLESS[at % HARMLESS.len()])
        {
            assert!(error.is_some(), "{name} misses damage at {at}");
            assert_eq!(content, sample.content_within(at), "{name} at {at}");
        }
    }
}

#[test]
fn a_damaged_block_decoded_into_the_callers_buffer_is_not_handed_out() {
    let options = Options::link().model(Model::None);
    let mut sample = Sample::new(&options, &[log(1, 9000), log(2, 9000)]);
    sample.stream[sample.ends[1].0 - 1] ^= 1;
    for (name, new) in READ_DECODERS {
        let mut decoder = new(Pipe::closed(&sample.stream).peer(), Limits::default());
        let mut buf = vec![0; 50_000];
        let count = decoder.read(&mut buf).expect(name);
        assert!(buf[..count] == sample.content[..9000], "{name}");
        assert_eq!(decoder.read(&mut buf).expect_err(name).kind(), ErrorKind::InvalidData);
    }
}

#[test]
fn foreign_bytes_fail_at_the_first_wrong_one_without_waiting() {
    let sample = Sample::short();
    for before in [&[][..], &sample.stream] {
        for right in 0..4 {
            let input = [before, &sample.stream[..right], b"?"].concat();
            for (name, error) in early_errors(&input, &Limits::default()) {
                let Error::NotHuffpipe { offset, byte, .. } = error else {
                    panic!("{name}: {error}")
                };
                assert_eq!((offset, byte), (input.len() as u64 - 1, b'?'), "{name}");
            }
        }
    }
}

#[test]
fn output_stops_before_the_block_that_passes_the_limit() {
    let sample = Sample::short();
    let stream = sample.stream.repeat(2);
    let content = sample.content.repeat(2);
    let limits = |max: usize| Limits::default().max_output(max as u64);
    assert_all_decode(&stream, &limits(content.len()), &[], &content);

    let last_start = sample.content.len() + sample.ends[2].1;
    for (max, delivered) in [(0, 0), (90, 90), (100, 91), (content.len() - 1, last_start)] {
        for decoded in decode_with_all(&stream, &limits(max), &[]) {
            let Decoded { name, error, .. } = decoded;
            assert!(matches!(error, Some(Error::OutputLimit { .. })), "{name}: {error:?}");
            assert_eq!(decoded.content, content[..delivered], "{name}");
        }
    }
}

#[test]
fn a_window_above_the_limit_is_refused_from_the_header_alone() {
    let sample = Sample::short();
    assert_all_decode(
        &sample.stream,
        &Limits::default().max_window(32 << 10),
        &[],
        &sample.content,
    );

    let tight = Limits::default().max_window((32 << 10) - 1);
    for (header, limits, window) in [
        (header_with_window(15), tight, 1 << 15),
        (header_with_window(30), Limits::default(), 1 << 30),
    ] {
        for (name, error) in early_errors(&header, &limits) {
            let Error::WindowLimit { needed, .. } = error else { panic!("{name}: {error}") };
            assert_eq!(needed, window, "{name}");
        }
    }
}

#[test]
fn invalid_options_fail_on_first_use_and_write_nothing() {
    let invalid = Options::default().level(10);
    let is_invalid = |error| matches!(error, Error::InvalidOption { name: "level", .. });
    for (name, new) in WRITE_ENCODERS {
        let sink = Pipe::default();
        let mut encoder = new(sink.peer(), invalid.clone());
        assert!(is_invalid(fault(encoder.write(b"x"))), "{name}");
        assert!(is_invalid(fault(encoder.try_finish())), "{name}");
        assert_eq!(sink.calls(), 0, "{name}");
    }
    for (name, new) in READ_ENCODERS {
        let source = Pipe::closed(b"x");
        assert!(is_invalid(fault(new(source.peer(), invalid.clone()).read(&mut [0]))), "{name}");
        assert_eq!(source.calls(), 0, "{name}");
    }
}

#[test]
fn a_recovering_decoder_reports_a_gap_once_and_goes_on() {
    let messages = [1, 2, 3].map(|seed| log(seed, 1024));
    let mut sample = Sample::new(&Options::default().restart(Some(1024)), &messages);
    sample.stream[sample.ends[0].0 + 100] ^= 1;
    let recover = Limits::default().recover(true);
    let is_gap = |error| matches!(error, Error::Lost { start: 1024, end: Some(2048), .. });
    for troubles in HARMLESS {
        for (name, new) in READ_DECODERS {
            let mut decoder = new(Pipe::closed(&sample.stream).with(troubles), recover.clone());
            let (before, gap) = receive(&mut *decoder);
            let (after, end) = receive(&mut *decoder);
            assert_eq!(before, messages[0], "{name}");
            if carries_messages(name) {
                assert_eq!((fault(gap), after), (fault(end), vec![]), "messages have no gaps");
            } else {
                assert!(is_gap(fault(gap)) && end.is_ok() && after == messages[2], "{name}");
            }
        }
        for (name, new) in WRITE_DECODERS {
            let (sink, mut gaps) = (Pipe::default(), Vec::new());
            let mut decoder = new(sink.with(troubles), recover.clone());
            for byte in sample.stream.chunks(1) {
                let sent = send(&mut *decoder, byte);
                if sent.is_err() {
                    gaps.push(fault(sent));
                    send(&mut *decoder, byte).expect(name);
                }
            }
            retry(|| decoder.try_finish()).expect(name);
            assert!(gaps.len() == 1 && is_gap(gaps.remove(0)), "{name}");
            assert_eq!(sink.held(), [&messages[0][..], &messages[2]].concat(), "{name}");
        }
    }
}

/// The inner decoder's `Lost` is the outer one's error of its writer, and says nothing of its input.
#[test]
fn an_error_of_a_nested_decoder_is_not_taken_for_the_outer_ones() {
    let options = Options::default().restart(Some(1024));
    let messages = [1, 2, 3].map(|seed| log(seed, 1024));
    let mut inner = Sample::new(&options, &messages);
    inner.stream[inner.ends[0].0 + 100] ^= 1;
    let outer = Sample::new(&options, &inner.stream.chunks(50).collect::<Vec<_>>());
    let cut = &outer.stream[..outer.stream.len() - 1];
    for (name, new) in WRITE_DECODERS {
        let sink = Pipe::default();
        let nested = write::Decoder::with_limits(sink.peer(), Limits::default().recover(true));
        let mut decoder = new(Box::new(WriteOnly(nested)), Limits::default());
        let (mut rest, mut faults) = (cut, Vec::new());
        while !rest.is_empty() {
            match retry(|| decoder.write(rest)) {
                Ok(count) => rest = &rest[count..],
                failed => faults.push(fault(failed)),
            }
        }
        while faults.len() < 3 {
            faults.push(fault(retry(|| decoder.try_finish())));
        }
        use Error::{Lost, Truncated};
        assert!(matches!(faults[..], [Lost { .. }, Truncated { .. }, Truncated { .. }]), "{name}");
        assert_eq!(sink.held(), [&messages[0][..], &messages[2]].concat(), "{name}");
    }
}

struct WriteOnly<W>(W);

impl<W> Read for WriteOnly<W> {
    fn read(&mut self, _buf: &mut [u8]) -> io::Result<usize> {
        panic!("a sink is read");
    }
}

impl<W: Write> Write for WriteOnly<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Io for WriteOnly<W> {
    fn shutdown(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_whole_buffer_is_decoded_within_limits_and_with_their_dictionaries() -> Result<(), Error> {
    let (content, dictionary) =
        (log(1, 5000), Dictionary::train([log(2, 900)], &Options::messages())?);
    let options = Options::messages().dictionary(dictionary.clone()).restart(Some(1024));
    let mut stream = compress(&content, &options)?;
    let limits = Limits::default().dictionary(dictionary).max_output(5000);
    assert_eq!(decompress_with_limits(&stream, &limits)?, content);

    let refusal = |stream: &[u8], limits| decompress_with_limits(stream, &limits).unwrap_err();
    assert!(matches!(refusal(&stream, Limits::default()), Error::MissingDictionary { .. }));
    assert!(matches!(refusal(&stream, limits.clone().max_output(4999)), Error::OutputLimit { .. }));
    assert!(matches!(refusal(&stream, limits.clone().max_window(99)), Error::WindowLimit { .. }));
    stream[60] ^= 1;
    assert!(matches!(refusal(&stream, limits.recover(true)), Error::Damaged { .. }));
    Ok(())
}
