//! What `auto` chooses.

use huffpipe::{Coder, Model, Options};

use crate::common::{Rng, log, noise, pixels, pnm, signal, skewed};
use crate::{lossless, methods_of, models_of, with_model};

const BLOCK: usize = 128 << 10;

fn choices(content: &[u8]) -> Vec<Option<Model>> {
    models_of(&lossless(content, &Options::default()))
}

/// Two blocks of each kind of content, and the model that suits it.
fn kinds_of_content() -> [(&'static str, Vec<u8>, Option<Model>); 5] {
    let mut rng = Rng(1);
    let digits = (0..2 * BLOCK).map(|_| b'0' + rng.below(10) as u8).collect();
    let words = (0..2 * BLOCK / 32).flat_map(|_| noise(rng.below(300) as u64, 32)).collect();
    [
        ("text", log(1, 2 * BLOCK), Some(Model::Match)),
        ("binary words", words, Some(Model::Match)),
        ("digits", digits, Some(Model::None)),
        ("a signal", signal(1, 2 * BLOCK), Some(Model::Samples)),
        ("noise", noise(1000, 2 * BLOCK), None),
    ]
}

#[test]
fn each_kind_of_content_gets_its_model() {
    for (name, content, model) in kinds_of_content() {
        assert_eq!(choices(&content), [model; 2], "{name}");
    }
    assert_eq!(choices(&pixels(1, 512, 128, 1)), [Some(Model::Delta)]);
    assert_eq!(choices(&pnm(1, 256, 128, 3))[1..], [Some(Model::Image)]);
}

#[test]
fn the_choice_follows_the_content_from_block_to_block() {
    let kinds = kinds_of_content();
    for (first, before, old) in &kinds {
        for (second, after, new) in kinds.iter().filter(|(name, ..)| name != first) {
            let models = choices(&[&before[..], after].concat());
            assert_eq!(models, [*old, *old, *new, *new], "{first}, then {second}");
        }
    }
}

#[test]
fn a_change_that_the_ratio_does_not_show_is_noticed_within_a_megabyte() {
    let (numbers, rows) = (signal(1, 8 * BLOCK), pixels(1, 512, 2048, 1));
    // With `samples`, a signal that repeats shrinks just as much as one that does not.
    let repeats = signal(2, 4096).repeat(8 * BLOCK / 4096);
    for (before, after, models) in [
        (&numbers, &repeats, [Model::Samples, Model::Match]),
        (&numbers, &rows, [Model::Samples, Model::Delta]),
        (&rows, &numbers, [Model::Delta, Model::Samples]),
    ] {
        let found = choices(&[&before[..2 * BLOCK], after].concat());
        assert_eq!([found[1], found[9]], models.map(Some), "{found:?}");
    }
}

#[test]
fn numbers_are_noticed_after_content_that_shrank_more_and_less() {
    let content = [log(1, BLOCK), noise(1, BLOCK), signal(1, BLOCK)].concat();
    assert_eq!(choices(&content), [Some(Model::Match), None, Some(Model::Samples)]);
}

#[test]
fn a_losing_attempt_leaves_no_trace_in_any_coder() {
    let parts = (0..4).flat_map(|seed| [log(seed, 16 << 10), signal(seed, 16 << 10)]);
    let content = parts.collect::<Vec<_>>().concat();
    for &coder in Coder::ALL {
        let models = models_of(&lossless(&content, &Options::link().coder(coder)));
        assert_eq!(models, [Some(Model::Match), Some(Model::Samples)].repeat(4), "{coder}");
    }
}

#[test]
fn text_is_never_larger_than_with_match() {
    let utf16 = log(2, BLOCK).into_iter().flat_map(|byte| [byte, 0]).collect();
    let after_symbols = [skewed(1, BLOCK), log(1, 2 * BLOCK)].concat();
    for content in [log(1, 5000), log(1, 9 * BLOCK), utf16, after_symbols] {
        let sizes = [Model::Auto, Model::Match].map(|it| lossless(&content, &with_model(it)).len());
        assert!(sizes[0] <= sizes[1] + sizes[1] / 1000, "{sizes:?}");
    }
}

#[test]
fn noise_grows_by_a_ten_thousandth_at_most() {
    let content = noise(1, 16 * BLOCK);
    assert!(
        lossless(&content, &Options::default()).len() <= content.len() + content.len() / 10_000
    );
}

#[test]
fn repeated_noise_is_found() {
    let once = noise(1, BLOCK + 12_345);
    let size = lossless(&once.repeat(8), &Options::default()).len();
    assert!(size < once.len() + once.len() / 100, "{size}");
}

#[test]
fn noise_between_matches_is_left_plain_unless_a_coder_is_named() {
    let packets = (0..200).flat_map(|seed| [log(1, 100), noise(seed, 1200)]);
    let content = packets.collect::<Vec<_>>().concat();
    for (named, used) in [(Coder::Auto, Coder::LocalPath), (Coder::Canonical, Coder::Canonical)] {
        let stream = lossless(&content, &Options::default().coder(named));
        assert!(stream.len() < content.len() - content.len() / 16);
        assert!(methods_of(&stream).eq([Some((Model::Match, used)); 2]), "{named}");
    }
}

#[test]
fn from_level_3_on_no_block_keeps_a_model_that_match_would_beat() {
    // The second block repeats the first, and shrinks just as much with `samples`.
    let content = signal(1, BLOCK).repeat(2);
    let models = models_of(&lossless(&content, &Options::default().level(3)));
    assert_eq!(models, [Some(Model::Samples), Some(Model::Match)]);
}

#[test]
fn an_image_of_repeats_goes_to_match() {
    let tiled = [b"P5 1000 300 255\n".to_vec(), noise(1, 100).repeat(3000)].concat();
    assert_eq!(choices(&tiled)[1..], [Some(Model::Match); 3]);
}

#[test]
fn tiny_images_share_a_block() {
    assert_eq!(choices(&pnm(1, 3, 3, 1).repeat(500)), [Some(Model::Match)]);
}
