//! Which options write which version of the format.

use huffpipe::inspect::Kind;
use huffpipe::{Check, Coder, Model, Options, decompress};

use crate::traffic::{self, stream_of, traffic};
use crate::{frames, header, refusal};

fn additions() -> [Options; 4] {
    let plain = Options::default;
    [
        Options::messages(),
        plain().model(Model::Template),
        plain().coder(Coder::Periodic),
        plain().check(Check::Short),
    ]
}

#[test]
fn every_name_of_the_first_release_writes_format_1() {
    use {Coder::*, Model::*};
    let messages = traffic(traffic::long, 1, 12);
    for preset in [Options::default(), Options::link(), Options::link().window(4096)] {
        for model in [Model::Auto, None, Delta, Match, Runs, Lzw, Samples, Image] {
            for coder in [Coder::Auto, Canonical, Adaptive, Arithmetic, LocalPath] {
                let options = preset.clone().model(model).coder(coder);
                assert_eq!(header(&options.clone().check(Check::End).level(9)).0, 1, "{options:?}");
                // A decoder refuses the additions in a stream of version 1.
                let stream = stream_of(&messages, &options);
                assert!(stream[4] == 1 && decompress(&stream).unwrap() == messages.concat());
            }
        }
        assert_eq!(header(&preset.lossy(50).width(8)).0, 1);
    }
}

#[test]
fn an_addition_implies_format_2_and_contradicts_format_1() {
    for options in additions() {
        assert_eq!(header(&options).0, 2, "{options:?}");
        assert_eq!(header(&options.clone().format(2)).0, 2);
        assert_eq!(refusal(&options.format(1)), ("format", 1));
    }
}

#[test]
fn only_formats_1_and_2_can_be_named() {
    let with = |version| Options::default().format(version);
    assert_eq!([1, 2].map(|version| header(&with(version)).0), [1, 2]);
    assert_eq!([0, 3].map(|version| refusal(&with(version))), [("format", 0), ("format", 3)]);
}

#[test]
fn short_flushes_take_periodic_in_format_2() {
    for (version, expected) in [(1, Coder::Adaptive), (2, Coder::Periodic)] {
        let stream =
            stream_of(&traffic(traffic::readings, 1, 50), &Options::link().format(version));
        let methods = frames(&stream).filter_map(|frame| match frame.kind {
            Kind::Block { method, .. } => method,
            _ => None,
        });
        assert_eq!(methods.last(), Some((Model::Match, expected)));
    }
}
