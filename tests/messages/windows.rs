//! `Options::window`.

use huffpipe::inspect::Kind;
use huffpipe::{Error, Limits, Model, Options, compress, decompress, read};

use crate::common::noise;
use crate::traffic::stream_of;
use crate::{frames, header, refusal};

const MIB: u64 = 1 << 20;

#[test]
fn a_window_is_rounded_down_in_both_formats_and_a_small_one_shrinks_blocks() {
    for (preset, version) in
        [(Options::default(), 1), (Options::link(), 1), (Options::messages(), 2)]
    {
        let with = |bytes| header(&preset.clone().window(bytes));
        assert_eq!([1024, 2047].map(with), [(version, 1024, 4096); 2]);
        assert_eq!(with(1 << 30), (version, 1 << 30, header(&preset).2));
        for bytes in [0, 1023, (1 << 30) + 1, u64::MAX] {
            assert_eq!(refusal(&preset.clone().window(bytes)), ("window", bytes));
        }
    }
}

#[test]
fn a_model_that_never_looks_back_gets_no_window() {
    assert_eq!(header(&Options::default().model(Model::None).window(MIB)).1, 0);
}

#[test]
fn a_large_window_is_searched_to_its_far_end() {
    let far = noise(1, 3 << 20);
    let content = far.repeat(2);
    let template = Options::default().model(Model::Template);
    for options in
        [Options::default(), Options::default().level(3), Options::default().level(6), template]
    {
        let stream = compress(&content, &options.clone().window(4 * MIB)).unwrap();
        assert!(stream.len() < far.len() * 11 / 10, "{} bytes with {options:?}", stream.len());
        assert!(decompress(&stream).unwrap() == content);
    }
}

#[test]
fn messages_are_found_far_back_in_a_large_window() {
    let once: Vec<_> = (0..1500).map(|seed| noise(seed, 500)).collect();
    let twice = [once.clone(), once.iter().rev().cloned().collect()].concat();
    for preset in [Options::link(), Options::messages()] {
        let stream = stream_of(&twice, &preset.clone().window(2 * MIB));
        assert!(stream.len() < 1500 * 500 * 5 / 4, "{} bytes with {preset:?}", stream.len());
        assert!(decompress(&stream).unwrap() == twice.concat());
    }
}

#[test]
fn a_large_window_spreads_restart_points_unless_they_are_set() {
    let content = vec![0; 17 << 20];
    let restarts = |options: Options| -> Vec<u64> {
        let stream = compress(&content, &options).unwrap();
        let lengths = frames(&stream).filter_map(|frame| match frame.kind {
            Kind::Restart { length, .. } => Some(length / MIB),
            _ => None,
        });
        lengths.collect()
    };
    assert_eq!(restarts(Options::default().window(MIB)), [8, 16]);
    assert_eq!(restarts(Options::default().window(2 * MIB)), [16]);
    assert_eq!(restarts(Options::default().restart(Some(8 * MIB)).window(2 * MIB)), [8, 16]);
    assert_eq!(restarts(Options::link().window(2 * MIB)), []);
}

#[test]
fn a_window_above_8_mib_needs_a_higher_limit() {
    let stream = compress(b"far", &Options::default().window(16 * MIB)).unwrap();
    assert!(
        matches!(decompress(&stream), Err(Error::WindowLimit { needed, .. }) if needed == 16 * MIB)
    );
    let decoder = read::Decoder::with_limits(&stream[..], Limits::default().max_window(16 * MIB));
    assert_eq!(std::io::read_to_string(decoder).unwrap(), "far");
}
