//! Nothing that could be delivered is held back.

use std::io::{ErrorKind, Read, Write};

use huffpipe::{Limits, Options, decompress, read};
use proptest::prelude::*;

use crate::common::{log, seeded};
use crate::peers::{HARMLESS, Pipe, Trouble, available, retry, send};
use crate::streams::{Sample, decodable, varied_options};
use crate::subjects::{READ_DECODERS, READ_ENCODERS, WRITE_DECODERS, WRITE_ENCODERS};

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_flush_lets_the_peer_catch_up_and_a_second_adds_nothing(
        steps in prop::collection::vec((prop_oneof![Just(0), 1..200usize, 1..20_000usize], any::<bool>()), 0..8),
        options in prop::sample::select(varied_options().to_vec()),
        troubles in prop::sample::select(HARMLESS.to_vec()),
    ) {
        let content = log(1, steps.iter().map(|(len, _)| len).sum());
        for (name, new) in WRITE_ENCODERS {
            let (sink, mut written) = (Pipe::default(), 0);
            let mut encoder = new(sink.with(troubles), options.clone());
            for &(len, flushes) in &steps {
                prop_assert_eq!(encoder.write(&[])?, 0);
                send(&mut *encoder, &content[written..written + len])?;
                written += len;
                if flushes {
                    retry(|| encoder.flush())?;
                    let wire = sink.held();
                    prop_assert!(sink.is_flushed(), "{name}");
                    prop_assert!(decodable(&wire) == content[..written], "{name}");
                    retry(|| encoder.flush())?;
                    prop_assert!(sink.held() == wire, "{name}");
                }
            }
            retry(|| encoder.try_finish())?;
            prop_assert!(decompress(&sink.held())? == content, "{name}");
        }
    }
}

#[test]
fn a_read_decoder_delivers_each_block_with_its_last_byte() {
    let sample = Sample::short();
    for (name, new) in READ_DECODERS {
        let (mut source, mut content) = (Pipe::default(), Vec::new());
        let mut decoder = new(source.peer(), Limits::default());
        for (at, &byte) in sample.stream.iter().enumerate() {
            source.write_all(&[byte]).unwrap();
            content.extend(available(&mut *decoder));
            assert_eq!(content, sample.content_within(at + 1), "{name} at {at}");
        }
    }
}

#[test]
fn a_write_decoder_delivers_each_block_with_its_last_byte() {
    let sample = Sample::short();
    for (name, new) in WRITE_DECODERS {
        let sink = Pipe::default();
        let mut decoder = new(sink.peer(), Limits::default());
        for (at, &byte) in sample.stream.iter().enumerate() {
            send(&mut *decoder, &[byte]).unwrap();
            assert_eq!(sink.held(), sample.content_within(at + 1), "{name} at {at}");
        }
    }
}

#[test]
fn a_decoder_that_holds_blocks_leaves_its_source_alone() {
    let sample = Sample::short();
    for (name, new) in READ_DECODERS {
        let source = Pipe::open(&sample.stream);
        let mut decoder = new(source.peer(), Limits::default());
        let mut content = vec![0; sample.content.len()];
        content.chunks_mut(10).for_each(|piece| decoder.read_exact(piece).expect(name));
        assert_eq!((&content, source.calls()), (&sample.content, 1), "{name}");
    }
}

#[test]
fn a_read_encoder_emits_what_it_holds_when_its_source_goes_quiet() {
    for (name, new) in READ_ENCODERS {
        let (mut source, mut wire, mut content) = (Pipe::default(), Vec::new(), Vec::new());
        let mut encoder = new(source.peer(), Options::default());
        for piece in [log(1, 1), log(2, 300), log(3, 140_000), log(4, 20)] {
            source.write_all(&piece).unwrap();
            content.extend(piece);
            wire.extend(available(&mut *encoder));
            assert!(decodable(&wire) == content, "{name}");

            let calls = source.calls();
            assert_eq!(available(&mut *encoder), [], "{name}");
            assert_eq!(source.calls(), calls + 1, "{name} spins");
        }
    }
}

#[test]
fn the_blocking_read_encoder_can_emit_after_every_read() {
    let content = log(1, 200);
    let source = Pipe::closed(&content);
    let mut encoder = read::Encoder::new(source.with(&[Trouble::Cap(50)])).flush_every_read(true);
    let (mut wire, mut piece) = (Vec::new(), [0; 1000]);
    for reads in 1..=4 {
        let count = encoder.read(&mut piece).unwrap();
        wire.extend(&piece[..count]);
        assert_eq!((source.calls(), &decodable(&wire)[..]), (reads, &content[..50 * reads]));
    }
}

#[test]
fn a_write_decoder_reports_no_stale_would_block() {
    let sample = Sample::short();
    let (first, rest) = sample.stream.split_at(sample.ends[0].0);
    for (name, new) in WRITE_DECODERS {
        let sink = Pipe::default().with(&[Trouble::FailAt(5, ErrorKind::WouldBlock)]);
        let mut decoder = new(sink, Limits::default());
        assert_eq!(decoder.write(first).expect(name), first.len());
        assert_eq!(decoder.write(rest).expect(name), rest.len());
    }
}
