//! What training takes, and what it gains.

use huffpipe::{Check, Coder, Dictionary, Error, Model, Options};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{CODERS, MODELS, log, noise, pnm, seeded};
use crate::{assert_round_trip, readings, send, trained};

/// The content of a dictionary's stream, which stands between the file's length field and its id.
fn content_of(dictionary: &Dictionary) -> Vec<u8> {
    let file = dictionary.to_bytes();
    huffpipe::decompress(&file[9..file.len() - 4]).unwrap()
}

#[test]
fn a_short_connection_takes_less_than_half() {
    let (options, messages) = (Options::messages(), readings(2, 20));
    let options = options.check(Check::End);
    let size = assert_round_trip(&messages, &options, &trained(1, &options));
    assert!(2 * size < send(&messages, &options).len(), "{size}");
}

#[test]
fn small_files_gain_with_the_default_options() {
    let (options, file) = (Options::default(), |seed| readings(seed, 12).concat());
    let dictionary = Dictionary::train((0..50).map(file), &options).unwrap();
    let unseen = [file(99)];
    let size = assert_round_trip(&unseen, &options, &dictionary);
    assert!(3 * size < 2 * send(&unseen, &options).len(), "{size}");
}

#[test]
fn common_content_is_kept_although_the_latest_samples_lack_it() {
    let greeting = noise(1, 300);
    let early = (0..40).map(|seed| [&greeting[..], &noise(seed + 2, 20)].concat());
    let samples = early.chain((0..400).map(|seed| noise(seed + 100, 500)));
    let dictionary = Dictionary::train(samples, &Options::messages()).unwrap();
    assert!(assert_round_trip(&[greeting], &Options::messages(), &dictionary) < 60);
}

#[test]
fn the_same_samples_give_the_same_dictionary() {
    let [first, again, other] = [1, 1, 2].map(|seed| trained(seed, &Options::messages()));
    assert_eq!(first.to_bytes(), again.to_bytes());
    assert!(first == again && first != other && first.id() != other.id());
}

#[test]
fn one_sample_of_any_length_is_enough() {
    for options in [Options::messages(), Options::default(), Options::link().model(Model::None)] {
        for len in [1, 7, 100, 5000, 70_000] {
            let sample = log(len as u64, len);
            let dictionary = Dictionary::train([&[][..], &sample], &options).unwrap();
            assert_round_trip(&[sample], &options, &dictionary);
        }
    }
}

#[test]
fn memory_and_the_file_stay_bounded() {
    let piece = noise(1, 1 << 16);
    let peak = |pieces: usize| {
        let train = || {
            let samples = piece.chunks(1000).cycle().take(66 * pieces);
            let dictionary = Dictionary::train(samples, &Options::default()).unwrap();
            assert!(dictionary.to_bytes().len() < 256 << 10);
        };
        allocation_counter::measure(train).bytes_max
    };
    assert!(peak(2000) < peak(50) + (1 << 20));
}

#[test]
fn where_tiny_samples_overfill_the_file_the_earliest_make_room() {
    let options = Options::default().window(64 << 10).model(Model::Samples).coder(Coder::Periodic);
    let content = [vec![b'\n'; 400_000], b"the latest".to_vec()].concat();
    let dictionary = Dictionary::train(content.chunks(1), &options).unwrap();
    let kept = content_of(&dictionary);
    assert!(content.ends_with(&kept) && kept.len() >= 64 << 10, "{}", kept.len());
    assert_round_trip(&[content[399_900..].to_vec()], &options, &dictionary);
}

#[test]
fn what_cannot_be_trained_for_is_named() {
    let name = |samples: &[&str], options: Options| match Dictionary::train(samples, &options) {
        Err(Error::InvalidOption { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    assert_eq!(name(&[], Options::messages()), "samples");
    assert_eq!(name(&["", ""], Options::messages()), "samples");
    assert_eq!(name(&["a"], Options::default().format(1)), "format");
    assert_eq!(name(&["a"], Options::default().level(0)), "level");
    assert_eq!(name(&["a"], Options::default().lossy(50)), "lossy");
}

fn any_lossless_options() -> impl Strategy<Value = Options> {
    let presets = select(vec![Options::default(), Options::link(), Options::messages()]);
    let models = MODELS.map(|model| if model == Model::Dct { Model::Auto } else { model });
    let any_method = (select(models.to_vec()), select([&CODERS[..], &[Coder::Auto]].concat()));
    // These code even one byte, and the parameters of `samples` make each block name its method.
    let costly_method = (Just(Model::Samples), select(&[Coder::Adaptive, Coder::Periodic]));
    let methods = prop_oneof![2 => any_method, 1 => costly_method];
    let sizes = (prop::option::of(10..=23), select(&[None, Some(1024), Some(1 << 20)]));
    let checks = select(&[Check::Block, Check::Short, Check::End]);
    (presets, methods, sizes, checks, 1..=9u8).prop_map(
        |(preset, (model, coder), (window_log, restart), check, level)| {
            let options = preset.model(model).coder(coder).restart(restart).check(check);
            window_log.into_iter().fold(options.level(level), |it, log| it.window(1u64 << log))
        },
    )
}

/// More content than a dictionary takes, of the kinds that need the most blocks or gain the least.
fn costly_content(kind: usize) -> Vec<u8> {
    const LEN: usize = 200_000;
    let repeated = |unit: &[u8]| unit.iter().copied().cycle().take(LEN).collect();
    match kind {
        0 => repeated(b"\n"),
        1 => noise(1, LEN),
        2 => log(1, LEN),
        // A block ends at each image, and a stored one within each stream's magic.
        3 => repeated(&pnm(1, 1, 1, 1)),
        _ => repeated(b"\xF8HFP"),
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn whatever_training_writes_loads_and_works(
        options in any_lossless_options(),
        kind in prop_oneof![1 => Just(0), 2 => 1..5usize],
        sample_len in prop_oneof![2 => Just(1usize), 1 => 2..20usize, 1 => 20..40_000usize],
    ) {
        let content = costly_content(kind);
        let file = Dictionary::train(content.chunks(sample_len), &options).unwrap().to_bytes();
        let messages: Vec<_> = content[..300].chunks(sample_len).map(<[u8]>::to_vec).collect();
        assert_round_trip(&messages, &options, &Dictionary::from_bytes(&file).unwrap());
    }
}
