//! A state that has been restarted behaves as a new one, whatever it held before.

use std::io::Write;
use std::sync::LazyLock;

use huffpipe::raw::Encoder;
use huffpipe::{Coder, Dictionary, Model, Options, parallel};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{CODERS, MODELS, log, noise, records, seeded};
use crate::{knowing, readings, receive, send, send_with, trained};

fn presets() -> Vec<Options> {
    vec![Options::default(), Options::default().format(2), Options::link(), Options::messages()]
}

/// None, one for each preset, and one that is far shorter than any window.
static DICTIONARIES: LazyLock<Vec<Option<Dictionary>>> = LazyLock::new(|| {
    let short = Dictionary::train(readings(1, 12), &Options::default()).unwrap();
    let usual = presets().into_iter().map(|options| Some(trained(1, &options)));
    usual.chain([None, None, Some(short)]).collect()
});

fn any_options() -> impl Strategy<Value = Options> {
    let models = MODELS.into_iter().filter(|&model| model != Model::Dct);
    let models = Vec::from_iter(models.chain([Model::Auto; 12]));
    let coders = Vec::from_iter(CODERS.into_iter().chain([Coder::Auto; 8]));
    let levels = select(vec![1, 1, 1, 1, 2, 3, 6, 9]);
    let windows = select(vec![None, None, None, Some(1 << 10), Some(1 << 13), Some(1 << 17)]);
    (select(presets()), select(models), select(coders), levels, windows).prop_map(
        |(preset, model, coder, level, window)| {
            window.into_iter().fold(preset.model(model).coder(coder).level(level), Options::window)
        },
    )
}

/// Runs of short messages, and long ones alone or in a row.
fn any_messages() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let run = (0..6, 0..1000u64, 1..20_000usize).prop_map(|(kind, seed, len)| match kind {
        0 | 1 => readings(seed, len % 60 + 1),
        2 => vec![noise(seed, len / 4 + 1)],
        3 => vec![records(seed, len)],
        4 => vec![log(seed, len)],
        _ => (0..3).map(|step| log(seed + step, len / 3 + 1)).collect(),
    });
    prop::collection::vec(run, 1..9).prop_map(|runs| runs.concat())
}

proptest! {
    #![proptest_config(seeded(160))]

    /// Each thread begins its segment with a new encoder, where one thread restarts the old one.
    #[test]
    fn a_restarted_encoder_writes_what_a_new_one_does(
        options in any_options(),
        dictionary in 0..DICTIONARIES.len(),
        spacing in select(vec![1024, 5000, 16 << 10, 30_000]),
        messages in any_messages(),
    ) {
        let dictionary = &DICTIONARIES[dictionary];
        let options = dictionary.iter().cloned().fold(options.restart(Some(spacing)), Options::dictionary);
        let (mut encoder, mut stream, mut again) = (Encoder::with_options(options.clone()), vec![], vec![]);
        send_with(&mut encoder, &messages, &mut stream);
        encoder.reset();
        send_with(&mut encoder, &messages, &mut again);
        prop_assert!(again == stream, "after a reset");

        let mut threads = parallel::Encoder::with_options(Vec::new(), options, 2);
        for message in &messages {
            threads.write_all(message).and_then(|()| threads.flush()).unwrap();
        }
        prop_assert!(threads.finish().unwrap() == stream, "on threads");

        let limits = dictionary.as_ref().map(knowing).unwrap_or_default();
        prop_assert!(receive(&stream, &limits) == (messages.concat(), vec![]));
    }
}

#[test]
fn every_segment_finds_the_content_of_a_short_dictionary() {
    let samples: Vec<_> = (0..8).map(|seed| noise(seed, 100).repeat(2)).collect();
    for options in [Options::default(), Options::link(), Options::messages()] {
        let dictionary = Dictionary::train(&samples, &options).unwrap();
        let messages: Vec<_> = (0..400).map(|count| noise(count % 8, 100)).collect();
        let options = options.restart(Some(2000));
        let (cold, warm) =
            (send(&messages, &options), send(&messages, &options.clone().dictionary(dictionary)));
        // Without it, each of the 20 segments spells out the 800 bytes.
        assert!(
            warm.len() + 20 * 700 < cold.len(),
            "{} of {}: {options:?}",
            warm.len(),
            cold.len()
        );
    }
}
