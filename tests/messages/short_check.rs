//! `Check::Short`.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use huffpipe::inspect::Kind;
use huffpipe::{Check, Coder, Error, Limits, Options, compress, parallel, read};

use crate::common::{log, noise};
use crate::frames;
use crate::traffic::{self, stream_of, traffic};

fn short() -> Options {
    Options::messages().check(Check::Short)
}

#[test]
fn it_costs_two_bytes_a_block() {
    let messages = traffic(traffic::readings, 1, 300);
    let sizes = [Check::End, Check::Short, Check::Block]
        .map(|check| stream_of(&messages, &Options::messages().check(check)).len());
    assert_eq!(sizes, [sizes[0], sizes[0] + 600, sizes[0] + 1200]);
}

#[test]
fn tiny_replies_take_four_bytes_each() {
    let size = |count| stream_of(&vec![b"+OK\r\n".to_vec(); count], &short()).len();
    assert_eq!(size(1100) - size(100), 4 * 1000);
}

#[test]
fn random_messages_cost_no_more_than_on_a_link_once_learning_is_given_up() {
    // The growth that a new coder is allowed, and two changes of method.
    const LEARNING: usize = 64 + 16;
    for len in [5, 40, 1000, 9000] {
        let messages: Vec<_> = (0..200).map(|seed| noise(seed, len)).collect();
        let [new, old] =
            [Options::messages(), Options::link()].map(|it| stream_of(&messages, &it).len());
        assert!(new <= old + LEARNING, "{len}: {new} against {old}");
    }
}

#[test]
fn a_flipped_bit_is_noticed_in_its_own_frame_unless_that_decodes_as_before() {
    let messages = traffic(traffic::mixed, 1, 30);
    let (stream, content) = (stream_of(&messages, &short()), messages.concat());
    let (mut lengths, mut before) = (messages.iter().map(Vec::len), 0);
    for frame in frames(&stream) {
        let (start, end) = (frame.offset as usize, (frame.offset + frame.size) as usize);
        let is_block = matches!(frame.kind, Kind::Block { .. });
        let after = before + if is_block { lengths.next().unwrap() } else { 0 };
        for bit in 8 * start..8 * end {
            let (mut damaged, mut decoded) = (stream.clone(), Vec::new());
            damaged[bit / 8] ^= 1 << (bit % 8);
            let result = read::Decoder::new(&damaged[..]).read_to_end(&mut decoded);
            assert!(content.starts_with(&decoded), "bit {bit}");
            // Another scale, or another copy of the same bytes, can say the same. No other check can.
            if is_block && bit / 8 < end - 2 && decoded.len() >= after {
                assert!(result.is_err() || decoded == content, "bit {bit}");
            } else {
                assert_eq!((result.is_err(), decoded.len()), (true, before), "bit {bit}");
            }
        }
        before = after;
    }
    assert_eq!(before, content.len());
}

#[test]
fn a_miss_is_caught_by_the_next_block() {
    let messages = [noise(1, 90), noise(2, 90), noise(3, 90)];
    let stream = stream_of(&messages, &short().coder(Coder::Canonical));
    let at = stream.windows(90).position(|bytes| bytes == messages[0]).unwrap();
    // About one of 65,536 changes passes the block's own check.
    let mut outcomes = (1..1u32 << 20).map(|change| {
        let (mut damaged, mut decoded) = (stream.clone(), Vec::new());
        damaged[at..].iter_mut().zip(change.to_le_bytes()).for_each(|(byte, flip)| *byte ^= flip);
        assert!(read::Decoder::new(&damaged[..]).read_to_end(&mut decoded).is_err());
        decoded.len()
    });
    assert_eq!(outcomes.find(|&len| len > 0), Some(90));
}

#[test]
fn recovery_loses_only_the_rest_of_the_damaged_segment() {
    let messages = traffic(traffic::readings, 1, 400);
    let (mut stream, content) =
        (stream_of(&messages, &short().restart(Some(4096))), messages.concat());
    let restart = frames(&stream).find(|frame| matches!(frame.kind, Kind::Restart { .. })).unwrap();
    stream[restart.offset as usize + 200] ^= 0x10;
    let mut decoder = read::Decoder::with_limits(&stream[..], Limits::default().recover(true));
    let (mut before, mut after) = (Vec::new(), Vec::new());
    let error = decoder.read_to_end(&mut before).unwrap_err();
    let Some(&Error::Lost { start, end, .. }) = Error::from_io(&error) else { panic!("{error}") };
    let points = frames(&stream_of(&messages, &short().restart(Some(4096))))
        .filter_map(|frame| match frame.kind {
            Kind::Restart { length, .. } => Some(length),
            _ => None,
        })
        .collect::<Vec<_>>();
    assert!((points[0]..points[1]).contains(&start) && end == Some(points[1]), "{error}");
    decoder.read_to_end(&mut after).unwrap();
    assert!(before == content[..start as usize] && after == content[points[1] as usize..]);
}

#[test]
fn seeking_finds_the_content() {
    let messages = traffic(traffic::mixed, 1, 600);
    let (stream, content) = (stream_of(&messages, &short().restart(Some(4096))), messages.concat());
    let mut decoder = read::SeekDecoder::new(Cursor::new(stream));
    assert_eq!(decoder.content_len().unwrap(), content.len() as u64);
    for start in (0..content.len() - 100).step_by(1777).rev() {
        let mut piece = [0; 100];
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_exact(&mut piece).unwrap();
        assert_eq!(piece, content[start..start + 100]);
    }
}

#[test]
fn threads_write_the_same_bytes_and_read_them() {
    let content = log(1, 900_000);
    for options in [Options::default().check(Check::Short), short()] {
        let options = options.restart(Some(100_000));
        let mut encoder = parallel::Encoder::with_options(Vec::new(), options.clone(), 3);
        encoder.write_all(&content).unwrap();
        let stream = encoder.finish().unwrap();
        assert!(stream == compress(&content, &options).unwrap());
        let mut decoder = parallel::Decoder::with_limits(Vec::new(), Limits::default(), 3);
        decoder.write_all(&stream).unwrap();
        assert!(decoder.finish().unwrap() == content);
    }
}
