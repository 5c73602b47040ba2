//! What training takes, and what it gains.

use huffpipe::{Dictionary, Error, Model, Options};

use crate::common::{log, noise};
use crate::{assert_round_trip, readings, send, trained};

#[test]
fn a_short_connection_takes_less_than_half() {
    let (options, messages) = (Options::messages(), readings(2, 20));
    let options = options.check(huffpipe::Check::End);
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
