//! The reference decoder reads what the library's encoder writes.

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Coder, Model, Options, Predictor, compress, raw};

use crate::accepted;
use crate::common::{CODERS, MODELS, Rng, log, noise, pixels, pnm, records, signal, skewed};

const WIDTH: usize = 43;

/// Options that select `model`, and content that it shrinks.
pub fn suiting(model: Model, base: Options, len: usize) -> (Options, Vec<u8>) {
    let options = base.model(model);
    let mut rng = Rng(1);
    match model {
        Model::Match | Model::Lzw | Model::Auto => (options, log(1, len)),
        Model::Samples => (options, signal(1, len)),
        Model::Columns => (options, records(1, len)),
        Model::Image | Model::Dct => {
            (options.width(WIDTH as u32), pixels(1, WIDTH, len / WIDTH, 1))
        }
        _ => {
            let runs = std::iter::repeat_with(|| vec![rng.below(16) as u8; 1 + rng.below(24)]);
            (options, runs.flatten().take(len).collect())
        }
    }
}

/// Compresses `content` with flushes and message ends less than `spacing` bytes apart. Returns the
/// stream and where its messages end.
pub fn in_pieces(content: &[u8], options: &Options, spacing: usize) -> (Vec<u8>, Vec<usize>) {
    fn drain(encoder: &mut raw::Encoder, stream: &mut Vec<u8>) {
        stream.extend(encoder.output());
        encoder.consume(usize::MAX);
    }

    let mut encoder = raw::Encoder::with_options(options.clone());
    let (mut rng, mut stream, mut ends, mut done) = (Rng(2), Vec::new(), Vec::new(), 0);
    while done < content.len() {
        let end = content.len().min(done + (rng.below(spacing) >> (4 * rng.below(4))));
        while done < end {
            done += encoder.push(&content[done..end]).unwrap();
            drain(&mut encoder, &mut stream);
        }
        if rng.below(2) == 0 {
            encoder.flush().unwrap();
        } else {
            encoder.end_message().unwrap();
            ends.push(done);
        }
    }
    encoder.finish().unwrap();
    drain(&mut encoder, &mut stream);
    (stream, ends)
}

pub fn methods(stream: &[u8]) -> Vec<(Model, Coder)> {
    let methods = Frames::new(stream).filter_map(|frame| match frame.unwrap().kind {
        Kind::Block { method, .. } => method,
        _ => None,
    });
    methods.collect()
}

/// Checks `content` with every coder, both whole and in pieces.
#[track_caller]
fn check(content: &[u8], options: &Options, is_lossless: bool) {
    for coder in CODERS.into_iter().chain([Coder::Auto]) {
        let options = options.clone().coder(coder);
        let whole = (compress(content, &options).unwrap(), Vec::new());
        for (stream, ends) in [whole, in_pieces(content, &options, 6000)] {
            let outcome = accepted(&stream);
            assert_eq!(outcome.message_ends, ends, "{options:?}");
            assert_eq!(outcome.content.len(), content.len(), "{options:?}");
            assert!(!is_lossless || outcome.content == content, "{options:?}");
        }
    }
}

#[test]
fn every_model_decodes_with_every_coder_and_framing() {
    let framings = [
        Options::default(),
        Options::default().restart(Some(5000)).check(Check::End),
        Options::link().check(Check::End),
        Options::link().restart(Some(1024)),
    ];
    for model in MODELS.into_iter().chain([Model::Auto]) {
        for framing in &framings {
            let (options, content) = suiting(model, framing.clone(), 12_000);
            check(&content, &options, model != Model::Dct);
        }
    }
}

/// Each is long enough to halve trees and counts many times, and to slide the window.
#[test]
fn long_streams_of_every_method_decode() {
    for model in MODELS {
        for coder in CODERS {
            let (options, content) = suiting(model, Options::link().coder(coder), 200_000);
            let stream = compress(&content, &options).unwrap();
            assert!(accepted(&stream).content == content || model == Model::Dct, "{options:?}");
            // `local-path` gives way to `canonical` where it saves nothing.
            let may_yield = coder == Coder::LocalPath && model != Model::None;
            assert!(may_yield || methods(&stream).contains(&(model, coder)), "{options:?}");
        }
    }
}

#[test]
fn every_model_decodes_on_content_that_it_is_not_for() {
    let parts = [pnm(1, 31, 20, 3), skewed(1, 7000), noise(1, 3000), vec![0; 5000], log(1, 5000)];
    for model in MODELS.into_iter().chain([Model::Auto]) {
        check(&parts.concat(), &Options::default().model(model), model != Model::Dct);
    }
}

#[test]
fn matches_of_every_level_decode() {
    let far = noise(1, 700);
    let content = [far.clone(), log(1, 9000), vec![7; 70_000], far, skewed(1, 900)];
    for level in 1..=9 {
        check(&content.concat(), &Options::default().model(Model::Match).level(level), true);
    }
}

#[test]
fn the_lzw_dictionary_fills_and_resets() {
    // The first part takes far more codes than there are entries, and the second makes them useless.
    let content = [skewed(1, 400_000), log(1, 600_000), skewed(2, 100_000)].concat();
    for coder in CODERS {
        let stream =
            compress(&content, &Options::default().model(Model::Lzw).coder(coder)).unwrap();
        assert!(accepted(&stream).content == content, "{coder}");
        assert!(methods(&stream).iter().filter(|(model, _)| *model == Model::Lzw).count() > 4);
    }
}

#[test]
fn samples_of_every_layout_decode() {
    for (size, channels, lead) in [(2, 1, 0), (2, 2, 1), (2, 16, 0), (4, 1, 3), (4, 3, 0)] {
        for is_highest_first in [false, true] {
            let (mut rng, mut content) = (Rng(1), vec![9; lead]);
            for at in 0..3000u32 {
                let number = 40_503 * (at % channels) + 37 * (at / channels) + rng.below(9) as u32;
                let mut bytes = number.to_le_bytes()[..size].to_vec();
                if is_highest_first {
                    bytes.reverse();
                }
                content.extend(bytes);
            }
            check(&content, &Options::default().model(Model::Samples), true);
            check(&content, &Options::link().model(Model::Samples).channels(channels as u8), true);
        }
    }
}

#[test]
fn images_decode_with_every_predictor_and_tolerance() {
    use Predictor::{Above, AboveLeft, Left, Median, Plane};
    for (width, channels) in [(1, 1), (1, 3), (2, 3), (50, 1), (37, 3)] {
        let content = pixels(1, width, 1500 / width, channels);
        for predictor in [Median, Left, Above, AboveLeft, Plane] {
            for near in [0, 1, 9, 127] {
                let options = Options::default().width(width as u32).channels(channels as u8);
                check(&content, &options.predictor(predictor).near(near), near == 0);
            }
        }
    }
}

#[test]
fn dct_decodes_at_every_quality() {
    let harsh = [b"P6 19 13 100\n".to_vec(), noise(1, 19 * 13 * 3)].concat();
    let content = [pnm(1, 21, 17, 1), pnm(2, 9, 30, 3), harsh].concat();
    for quality in 1..=100 {
        accepted(&compress(&content, &Options::default().lossy(quality)).unwrap());
    }
    for quality in [1, 49, 50, 100] {
        check(&content, &Options::default().lossy(quality), false);
    }
}
