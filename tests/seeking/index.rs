//! Which streams get an index, and what it costs.

use std::io::{Read, Write};

use huffpipe::{Limits, Options, parallel};

use crate::common::{log, noise};
use crate::harness::*;

#[test]
fn it_stands_before_the_trailer_and_costs_under_a_ten_thousandth() {
    for content in [noise(1, 400_000), noise(1, 5 << 20), log(1, 4 << 20), mixed(1, 1 << 20)] {
        for spacing in [1024, 65_536, 100_000] {
            let stream = packed(&content, &spaced(spacing));
            let [index] = &indexes(&stream)[..] else { panic!("one index at {spacing}") };
            assert_eq!(index.end as u64, frames(&stream).last().unwrap().offset);
            assert!(index.len() * 10_000 < stream.len() - index.len());
        }
    }
}

#[test]
fn links_short_streams_and_those_of_few_segments_have_none() {
    let content = noise(1, 1 << 20);
    for options in [Options::link().restart(Some(4096)), spaced(400_000), Options::default()] {
        assert_eq!(indexes(&packed(&content, &options)), [], "{options:?}");
    }
    assert_eq!(indexes(&packed(&content[..100_000], &spaced(1024))), []);
    assert_eq!(indexes(&packed(&vec![0; 8 << 20], &spaced(100_000))), []);
}

#[test]
fn a_duplex_writes_none_whatever_its_options() {
    let wire = std::io::Cursor::new(Vec::new());
    let mut duplex = huffpipe::Duplex::with_options(wire, spaced(100_000));
    duplex.write_all(&noise(1, 1 << 20)).unwrap();
    // No peer answers.
    let _ = duplex.close();
    assert_eq!(indexes(duplex.get_ref().get_ref()), []);
}

#[test]
fn it_is_the_same_for_every_thread_count_and_after_a_reset() {
    let content = mixed(1, 2_000_000);
    for (options, len) in [(spaced(100_000), 2_000_000), (spaced(3000), 1_234_567)] {
        let stream = packed(&content[..len], &options);
        assert_eq!(indexes(&stream).len(), 1);
        for threads in [1, 2, 5] {
            let mut encoder = parallel::Encoder::with_options(Vec::new(), options.clone(), threads);
            encoder.write_all(&content[..len]).unwrap();
            assert!(encoder.finish().unwrap() == stream, "{threads} threads");
        }
        let mut encoder = huffpipe::read::Encoder::with_options(&content[..], options);
        encoder.read_exact(&mut vec![0; 500_000]).unwrap();
        encoder.reset(&content[..len]);
        let mut again = Vec::new();
        encoder.read_to_end(&mut again).unwrap();
        assert!(again == stream);
    }
}

#[test]
fn a_single_stream_takes_its_index_with_it() {
    let content = noise(1, 1 << 20);
    let input = [&packed(&content, &spaced(100_000))[..], b"sequel"].concat();
    let mut decoder =
        huffpipe::read::Decoder::with_limits(&input[..], Limits::default().single_stream(true));
    assert_eq!(std::io::copy(&mut decoder, &mut std::io::sink()).unwrap(), 1 << 20);
    assert_eq!([decoder.unread(), decoder.get_ref()].concat(), b"sequel");
}
