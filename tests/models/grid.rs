//! Every model with every coder.

use huffpipe::{Check, Coder, Model, Options, Predictor, decompress};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;

use crate::common::{Rng, log, noise, pixels, pnm, seeded, signal, skewed};
use crate::{in_pieces, largest_error, lossless, models_of, with_model};

/// Those that take any content.
fn general_models() -> impl Iterator<Item = Model> {
    Model::ALL.iter().copied().filter(|model| ![Model::Image, Model::Dct].contains(model))
}

fn runs(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    let runs = std::iter::repeat_with(|| vec![rng.below(3) as u8; rng.below(999) >> rng.below(10)]);
    runs.flatten().take(len).collect()
}

/// A few stretches of different kinds.
fn any_content() -> impl Strategy<Value = Vec<u8>> {
    let stretch = (0..7, any::<u64>(), prop_oneof![0..200usize, 0..14_000usize]).prop_map(
        |(kind, seed, len)| match kind {
            0 => noise(seed, len),
            1 => skewed(seed, len),
            2 => log(seed, len),
            3 => signal(seed, len),
            4 => runs(seed, len),
            5 => pixels(seed, 40, len / 40, 1),
            _ => pnm(seed, 1 + len % 50, 1 + len / 100, 1 + len % 2 * 2),
        },
    );
    prop::collection::vec(stretch, 0..4).prop_map(|stretches| stretches.concat())
}

fn any_options() -> impl Strategy<Value = Options> {
    let base = select(vec![Options::default(), Options::link()]);
    let restart = prop::option::of(1024..20_000u64);
    (base, restart, select(vec![Check::Block, Check::End]), select(vec![1, 1, 3, 9]))
        .prop_map(|(base, restart, check, level)| base.restart(restart).check(check).level(level))
}

fn any_headerless() -> impl Strategy<Value = Options> {
    let width = prop_oneof![1..4u32, Just(40), 1..3000u32];
    (any_options(), width, select(vec![1, 3]), select(Predictor::ALL)).prop_map(
        |(base, width, channels, predictor)| {
            base.width(width).channels(channels).predictor(predictor)
        },
    )
}

/// With every coder, any flush points and any write size, no byte is off by more than the tolerance
/// that comes with the options.
fn check_with_every_coder(cases: u32, options: impl Strategy<Value = (Options, u8)>) {
    let flushes = prop::collection::vec(any::<Index>(), 0..5);
    let inputs = (options, any_content(), flushes, prop_oneof![1..9usize, 1..9000usize]);
    let outcome = TestRunner::new(seeded(cases)).run(&inputs, |input| {
        let ((options, tolerance), content, flushes, write_size) = input;
        let mut cuts: Vec<_> = flushes.iter().map(|at| at.index(content.len() + 1)).collect();
        cuts.extend([0, content.len()]);
        cuts.sort_unstable();
        let pieces = || cuts.windows(2).map(|pair| &content[pair[0]..pair[1]]);
        for &coder in Coder::ALL {
            let options = options.clone().coder(coder);
            let stream = in_pieces(pieces(), write_size, &options);
            let decoded = decompress(&stream).unwrap();
            prop_assert!(largest_error(&decoded, &content) <= tolerance, "{coder}");
            prop_assert!(stream == in_pieces(pieces(), usize::MAX, &options), "{coder}");
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn general_models_round_trip_and_ignore_write_sizes() {
    for model in general_models().chain([Model::Image]) {
        check_with_every_coder(24, any_options().prop_map(|options| (options.model(model), 0)));
    }
}

#[test]
fn samples_round_trip_with_any_channels() {
    let options = (any_options(), 1..=16u8);
    check_with_every_coder(
        24,
        options.prop_map(|(it, n)| (it.model(Model::Samples).channels(n), 0)),
    );
}

#[test]
fn headerless_pixels_round_trip() {
    check_with_every_coder(48, any_headerless().prop_map(|options| (options, 0)));
}

#[test]
fn near_holds_its_bound_on_any_content() {
    let options = (any_headerless(), prop_oneof![1..4u8, 1..=127u8]);
    check_with_every_coder(48, options.prop_map(|(options, near)| (options.near(near), near)));
}

#[test]
fn dct_decodes_to_what_its_checksums_cover() {
    let options = (any_headerless(), 1..=100u8).prop_map(|(options, quality)| {
        (options.lossy(quality), if quality == 100 { 6 } else { u8::MAX })
    });
    check_with_every_coder(32, options);
}

#[test]
fn extreme_counts_round_trip() {
    let mut fibonacci = Vec::new();
    (0..22).fold((1, 1), |(count, next), symbol| {
        fibonacci.extend(std::iter::repeat_n(symbol, count));
        (next, count + next)
    });
    let mut rng = Rng(1);
    (1..fibonacci.len()).for_each(|at| fibonacci.swap(at, rng.below(at + 1)));
    let all_bytes: Vec<_> = (0..=255).cycle().take(256 * 40).collect();

    for content in [vec![7], vec![7; 9000], all_bytes, fibonacci] {
        for (model, coder) in
            general_models().flat_map(|it| Coder::ALL.iter().map(move |&by| (it, by)))
        {
            lossless(&content, &with_model(model).coder(coder));
        }
    }
}

#[test]
fn a_named_model_codes_the_content_that_it_is_for() {
    let cases = [
        (Model::Delta, pixels(1, 500, 100, 1)),
        (Model::Runs, runs(1, 50_000)),
        (Model::Lzw, log(1, 50_000)),
        (Model::Samples, signal(1, 50_000)),
    ];
    for (model, content) in cases {
        for &coder in Coder::ALL {
            let stream = lossless(&content, &with_model(model).coder(coder));
            assert_eq!(models_of(&stream), [Some(model)]);
            let plain = lossless(&content, &with_model(Model::None).coder(Coder::Canonical));
            assert!(stream.len() < plain.len() * 3 / 4, "{model} {coder}");
        }
    }
}

#[test]
fn lzw_stays_in_step_through_resets_and_stored_blocks() {
    let content = [skewed(1, 400_000), noise(1, 300_000), log(1, 1_200_000), skewed(2, 300_000)];
    let stream = lossless(&content.concat(), &with_model(Model::Lzw));
    assert!(models_of(&stream).contains(&None));
    let apart = content.iter().map(|part| lossless(part, &with_model(Model::Lzw)).len());
    assert!(stream.len() < apart.sum::<usize>() * 5 / 4);
}

#[test]
fn lzw_keeps_its_dictionary_across_flushes() {
    let (content, options) = (log(1, 100_000), with_model(Model::Lzw));
    let flushed = in_pieces(content.chunks(2000), usize::MAX, &options);
    assert!(decompress(&flushed).unwrap() == content);
    assert!(flushed.len() < lossless(&content, &options).len() * 11 / 10);
}
