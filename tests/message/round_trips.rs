//! Sound messages come back, from the start or from any restart.

use allocation_counter::measure;
use huffpipe::message::{Decoder, Encoder};
use huffpipe::{Check, Dictionary, Error, Limits, Options, compress, decompress, raw};
use proptest::prelude::*;

use crate::common::{log, noise, seeded};
use crate::traffic::{self, SENDERS, readings, traffic};
use crate::{decode, websocket, wires};

fn any_options() -> impl Strategy<Value = Options> {
    let presets = [Options::messages(), Options::link(), Options::default().format(2)];
    let checks = prop::sample::select(&[Check::Block, Check::Short, Check::End][..]);
    let restarts = prop::sample::select(&[None, Some(1024), Some(20_000)][..]);
    (prop::sample::select(presets.to_vec()), checks, restarts, 1..=4u8).prop_map(
        |(preset, check, restart, level)| preset.check(check).restart(restart).level(level),
    )
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_messages_come_back_and_a_new_decoder_joins_at_each_restart(
        options in any_options(),
        has_dictionary: bool,
        plan in prop::collection::vec(
            (prop_oneof![0..2usize, 0..300usize, 1023..=1025usize, 16_383..40_000usize], any::<bool>()),
            1..10,
        ),
    ) {
        let (mut options, mut limits) = (options, Limits::default());
        if has_dictionary {
            let dictionary = Dictionary::train([log(8, 500), log(9, 500)], &Options::messages())?;
            (options, limits) = (options.dictionary(dictionary.clone()), limits.dictionary(dictionary));
        }
        let content = |(seed, &(len, _))| if seed % 4 == 3 { noise(seed, len) } else { log(seed, len) };
        let messages: Vec<_> = (0..).zip(&plan).map(content).collect();
        let wires = wires(&options, &messages, |number| plan[number].1);
        for first in (0..plan.len()).filter(|&number| number == 0 || plan[number].1) {
            let mut decoder = Decoder::with_limits(limits.clone());
            for (wire, message) in wires.iter().zip(&messages).skip(first) {
                prop_assert!(decode(&mut decoder, wire)? == *message);
            }
        }
    }
}

#[test]
fn the_outputs_joined_are_the_stream_that_raw_writes() {
    for sender in SENDERS {
        let messages = traffic(sender, 1, 60);
        let joined = wires(&Options::messages(), &messages, |_| false).concat();
        let stream = traffic::stream_of(&messages, &Options::messages());
        assert!(stream.starts_with(&joined) && stream.len() < joined.len() + 10);
    }
}

#[test]
fn a_plain_decoder_reads_them_across_restarts() {
    let messages = traffic(traffic::interrupted, 1, 60);
    let joined = wires(&Options::messages(), &messages, |number| number % 7 < 2).concat();
    let (mut decoder, mut rest, mut got) =
        (raw::Decoder::new(), &joined[..], vec![Vec::<u8>::new()]);
    while decoder.total_in() < joined.len() as u64 {
        rest = &rest[decoder.push(rest)..];
        decoder.decode().unwrap();
        got.last_mut().unwrap().extend(decoder.output());
        decoder.consume(usize::MAX);
        got.extend(decoder.ends_message().then(Vec::new));
    }
    assert!(got[..got.len() - 1] == messages);
    assert!(matches!(decompress(&joined), Err(Error::Truncated { .. })));
}

#[test]
fn an_encoder_with_restart_points_lets_a_subscriber_in_by_itself() {
    let messages = traffic(readings, 1, 200);
    let wires = wires(&Options::messages().restart(Some(1024)), &messages, |_| false);
    let mut decoder = Decoder::new();
    let results: Vec<_> = wires[70..].iter().map(|wire| decode(&mut decoder, wire)).collect();
    let missed =
        results.iter().take_while(|it| matches!(it, Err(Error::NeedsRestart { .. }))).count();
    assert!((1..30).contains(&missed), "{missed}");
    assert!(results.into_iter().skip(missed).eq(messages[70 + missed..].iter().cloned().map(Ok)));
}

#[test]
fn a_restart_costs_its_frames_and_what_was_learnt_beyond_the_dictionary() -> Result<(), Error> {
    let dictionary = Dictionary::train(traffic(readings, 2, 300), &Options::messages())?;
    let messages = traffic(readings, 1, 50);
    // A restart point is 14 bytes longer than a header, and the frame that numbers the message has 8.
    let sizes = [Options::messages(), Options::messages().dictionary(dictionary)].map(|options| {
        let restarted = wires(&options, &messages, |number| number == 49)[49].len();
        assert_eq!(restarted, wires(&options, &messages[49..], |_| false)[0].len() + 14 + 8);
        restarted
    });
    assert!(sizes[1] < sizes[0], "{sizes:?}");
    Ok(())
}

#[test]
fn a_sender_that_uses_raw_may_end_its_stream_and_begin_another() {
    let messages = traffic(readings, 1, 3);
    let mut decoder = Decoder::new();
    let whole = traffic::stream_of(&messages[..1], &Options::messages());
    assert_eq!(decode(&mut decoder, &whole).as_ref(), Ok(&messages[0]));
    let unmarked = compress(&messages[1], &Options::default()).unwrap();
    assert_eq!(decode(&mut decoder, &unmarked).as_ref(), Ok(&messages[1]));

    let mut encoder = raw::Encoder::with_options(Options::link());
    let wire = traffic::send(&mut encoder, &messages[2]);
    assert_eq!(decode(&mut decoder, &wire).as_ref(), Ok(&messages[2]));
    encoder.finish().unwrap();
    assert_eq!(decode(&mut decoder, encoder.output()), Err(Error::Finished));
}

#[test]
fn a_wrong_option_appends_nothing() {
    let (mut encoder, mut wire) = (Encoder::with_options(Options::messages().level(10)), vec![7]);
    for message in [&b""[..], b"text"] {
        encoder.restart();
        let refusal = encoder.encode(message, &mut wire);
        assert!(matches!(refusal, Err(Error::InvalidOption { name: "level", .. })) && wire == [7]);
    }
}

#[test]
fn once_warm_a_call_allocates_nothing() {
    let short = [readings, traffic::counters].map(|sender| traffic(sender, 1, 3000));
    for messages in short.into_iter().chain([traffic(traffic::restless, 1, 100)]) {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        let (mut wire, mut content) = (Vec::with_capacity(4096), Vec::with_capacity(4096));
        let mut exchange = || {
            encoder.restart();
            for message in &messages {
                wire.clear();
                content.clear();
                encoder.encode(message, &mut wire).unwrap();
                decoder.decode(&wire, &mut content).unwrap();
                assert!(content == *message);
            }
        };
        exchange();
        exchange();
        assert_eq!(measure(exchange).count_total, 0);
    }
}

#[test]
fn both_can_move_between_threads() {
    let (mut encoder, mut decoder, mut wire) = (Encoder::new(), Decoder::new(), Vec::new());
    let sending = std::thread::spawn(move || encoder.encode(b"text", &mut wire).map(|()| wire));
    let wire = sending.join().unwrap().unwrap();
    let receiving = std::thread::spawn(move || decode(&mut decoder, &wire));
    assert_eq!(receiving.join().unwrap().unwrap(), b"text");
}

#[test]
fn the_websocket_example_serves_an_early_and_a_late_subscriber() {
    let mut subscribers = websocket::run().unwrap();
    subscribers.sort_by_key(|received| received.readings.len());
    for (received, first) in subscribers.iter().zip([500, 0]) {
        let sent = (first..1000).map(|second| websocket::reading(second).into_bytes());
        assert!(received.readings == Vec::from_iter(sent));
        assert!(received.wire_bytes < received.readings.concat().len() / 3);
    }
}
