//! The reference decoder reads message traffic in format 2.

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Coder, Model, Options, raw};
use proptest::prelude::*;
use proptest::sample::select;

use crate::accepted;
use crate::builder::varint;
use crate::common::{CODERS, MODELS, Rng, log, noise, pnm, seeded, signal};
use crate::encoded::methods;
use crate::mutations::{agreed, mutated};
use crate::reference::Settings;
use crate::traffic::{self, SENDERS, send_all, stream_of, traffic};

#[track_caller]
fn carried(messages: &[Vec<u8>], options: &Options) -> Vec<u8> {
    let stream = stream_of(messages, options);
    let outcome = accepted(&stream);
    assert!(outcome.content == messages.concat(), "{options:?}");
    let ends = messages.iter().scan(0, |end, message| {
        *end += message.len();
        Some(*end)
    });
    assert!(ends.eq(outcome.message_ends), "{options:?}");
    stream
}

fn any_traffic() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let choices = (0..SENDERS.len(), any::<u64>(), 1..160usize);
    choices.prop_map(|(sender, seed, count)| traffic(SENDERS[sender], seed, count)).no_shrink()
}

fn any_framing() -> impl Strategy<Value = Options> {
    let presets = select(vec![Options::messages(), Options::default()]);
    let window_logs = prop::option::of(prop_oneof![10..=13, 10..=23]);
    let restarts = select(&[None, None, Some(1024), Some(20_000)]);
    let checks = select(&[Check::Block, Check::Short, Check::End]);
    (presets, window_logs, restarts, checks, 1..=9u8).prop_map(
        |(preset, window_log, restart, check, level)| {
            let options = preset.restart(restart).check(check).level(level);
            window_log.into_iter().fold(options, |options, log| options.window(1u64 << log))
        },
    )
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn template_goes_with_every_coder(
        messages in any_traffic(), framing in any_framing(), coder in select(&CODERS),
    ) {
        carried(&messages, &framing.model(Model::Template).coder(coder));
    }

    #[test]
    fn periodic_goes_with_every_model(
        messages in any_traffic(), framing in any_framing(), model in select(&MODELS),
    ) {
        // `dct` takes only pictures, and `encoded` gives it those.
        let model = if model == Model::Dct { Model::Auto } else { model };
        carried(&messages, &framing.model(model).coder(Coder::Periodic));
    }

    #[test]
    fn auto_carries_any_traffic(messages in any_traffic(), framing in any_framing()) {
        carried(&messages, &framing.format(2));
    }
}

#[test]
fn the_preset_takes_template_and_holds_its_own_against_a_link_on_every_kind_of_traffic() {
    let ratios = SENDERS.map(|sender| {
        let messages = traffic(sender, 1, 600);
        let stream = carried(&messages, &Options::messages());
        assert!(methods(&stream).contains(&(Model::Template, Coder::Periodic)));
        stream.len() as f64 / stream_of(&messages, &Options::link()).len() as f64
    });
    // Where most of the bytes are random, both can only pass them on.
    assert!(ratios.iter().all(|&ratio| ratio < 1.01), "{ratios:?}");
    assert!(ratios.iter().filter(|&&ratio| ratio < 0.85).count() > SENDERS.len() / 2, "{ratios:?}");
}

/// The specification's "A decoder for messages alone" tells implementers what they can leave out.
#[test]
fn a_decoder_for_messages_alone_meets_only_what_the_specification_lists() {
    let assert_within_subset = |messages: &[Vec<u8>], options: &Options| {
        let stream = carried(messages, options);
        assert_eq!(stream[4..8], [2, 0x10, 15, 14]);
        for frame in Frames::new(&stream[..]).skip(1) {
            match frame.unwrap().kind {
                Kind::Block { method: None | Some((Model::Template, Coder::Periodic)), .. } => {}
                Kind::Trailer { .. } => {}
                other => panic!("{other:?} with {options:?}"),
            }
        }
    };
    let named = Options::messages().model(Model::Template).coder(Coder::Periodic);
    for sender in SENDERS {
        let mut messages = traffic(sender, 1, 100);
        messages.extend([log(1, 40_000), signal(1, 40_000)]);
        assert_within_subset(&[&messages[..], &[pnm(1, 64, 64, 1)]].concat(), &named);
    }
}

#[test]
fn the_encoder_takes_the_scales_that_the_specification_lists() {
    let scales = [2, 2, 2, 2, 5, 11, 23, 46, 64, 64];
    for (window_log, scale) in (10..).zip(scales) {
        let options = Options::messages().window(1 << window_log);
        let stream = stream_of(&traffic(traffic::readings, 1, 1), &options);
        assert_eq!(stream[10..14], [0x71, 0x45, 1, 0x80 + scale], "{window_log}");
    }
}

#[test]
fn a_message_start_follows_each_restart_point_between_two_messages() {
    // Some of these end exactly where a segment does, and some are empty.
    let rng = &mut Rng(1);
    let messages: Vec<_> = (0..400).map(|seed| log(seed, 256 * rng.below(6))).collect();
    let stream = carried(&messages, &Options::messages().restart(Some(1024)));
    let (mut ended, mut is_between, mut restarts) = (0, false, [0; 2]);
    for frame in Frames::new(&stream[..]).map(Result::unwrap) {
        match frame.kind {
            Kind::Block { ends_message, .. } => {
                (ended, is_between) = (ended + usize::from(ends_message), ends_message);
            }
            Kind::Restart { .. } => {
                let next = &stream[(frame.offset + frame.size) as usize..];
                let data = next.strip_prefix(&[0x72, 0x4D]).map(|it| &it[1..=usize::from(it[0])]);
                assert_eq!(data, is_between.then(|| varint(ended)).as_deref());
                restarts[usize::from(is_between)] += 1;
            }
            _ => {}
        }
    }
    assert!(restarts.iter().all(|&count| count > 10), "{restarts:?}");
}

#[test]
fn marks_and_kinds_last_over_several_stretches() {
    // A pause of stored noise takes everything older out of the marks' reach at once.
    let parts = [
        traffic(traffic::mixed, 1, 14_000),
        vec![noise(1, 600_000)],
        traffic(traffic::restless, 1, 200),
        traffic(traffic::mixed, 2, 2000),
    ];
    for window in [1 << 10, 32 << 10, 4 << 20] {
        carried(&parts.concat(), &Options::messages().window(window).check(Check::End));
    }
}

/// The decoder never sees the attempt, so anything that it left behind would spoil later messages.
#[test]
fn refused_blocks_leave_no_trace() {
    let messages = traffic(traffic::interrupted, 1, 1500);
    for coder in CODERS {
        let stream = carried(&messages, &Options::messages().model(Model::Template).coder(coder));
        let is_stored = Frames::new(&stream[..]).filter_map(|frame| match frame.unwrap().kind {
            Kind::Block { method, content_length, .. } if content_length != Some(0) => {
                Some(method.is_none())
            }
            _ => None,
        });
        let is_stored: Vec<_> = is_stored.collect();
        let comebacks = is_stored.windows(2).filter(|pair| pair == &[true, false]).count();
        assert!(comebacks > 50, "{coder}: {comebacks}");
    }
}

#[test]
fn nothing_of_an_earlier_stream_shows() {
    let mut encoder = raw::Encoder::with_options(Options::messages());
    let (mut joined, mut content) = (Vec::new(), Vec::new());
    for sender in SENDERS.into_iter().flat_map(|sender| [sender; 2]) {
        let messages = traffic(sender, 1, 60);
        let stream = send_all(&mut encoder, &messages);
        assert!(stream == stream_of(&messages, &Options::messages()));
        encoder.reset();
        joined.extend(stream);
        content.extend(messages.concat());
    }
    assert!(accepted(&joined).content == content);
}

#[test]
fn nothing_of_an_earlier_segment_shows() {
    const SPACING: usize = 4096;
    let options = Options::messages().restart(Some(SPACING as u64)).check(Check::End);
    let later = traffic(traffic::mixed, 1, 60);
    let second_segments = SENDERS.map(|sender| {
        let first = traffic(sender, 1, 300).concat();
        let first = first[..SPACING].chunks(48).map(<[u8]>::to_vec);
        let stream = carried(&first.chain(later.clone()).collect::<Vec<_>>(), &options);
        let frames = Frames::new(&stream[..]).map(Result::unwrap);
        let blocks = frames.skip_while(|frame| !matches!(frame.kind, Kind::Restart { .. }));
        let blocks = blocks.filter(|frame| matches!(frame.kind, Kind::Block { .. }));
        blocks
            .map(|frame| stream[frame.offset as usize..][..frame.size as usize].to_vec())
            .collect()
    });
    let first: &Vec<_> = &second_segments[0];
    assert!(first.len() >= later.len() && second_segments.iter().all(|segment| segment == first));
}

#[test]
fn damaged_traffic_gets_the_same_verdict_and_content() {
    let mut rng = Rng(1);
    for sender in [traffic::readings, traffic::traces, traffic::counters, traffic::mixed] {
        for coder in CODERS {
            let options = Options::messages().coder(coder).check(Check::End).window(1024);
            let stream = stream_of(&traffic(sender, 1, 50), &options);
            for _ in 0..200 {
                agreed(&mutated(&stream, &mut rng), Settings::default());
            }
        }
    }
}
