//! A message that is lost, repeated, reordered, cut or damaged gives an error, and never a wrong one.

use huffpipe::message::Decoder;
use huffpipe::{Damage, Error, Options};
use proptest::prelude::*;

use crate::common::{log, seeded};
use crate::traffic::{readings, traffic};
use crate::{decode, decoder_after, wires};

/// Short and empty messages, two of them alike, and one that holds a restart point. The last two
/// follow a restart.
fn sample() -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let lens = [(1, 60), (2, 0), (1, 60), (1, 60), (3, 2300), (4, 0), (5, 0), (6, 40)];
    let messages = Vec::from(lens.map(|(seed, len)| log(seed, len)));
    let wires = wires(&Options::messages().restart(Some(1024)), &messages, |number| number >= 6);
    (messages, wires)
}

#[test]
fn every_loss_repeat_and_swap_is_an_error() {
    let (_, wires) = sample();
    for due in 1..wires.len() {
        for given in (0..wires.len()).filter(|&given| given != due) {
            let result = decode(&mut decoder_after(&wires[..due]), &wires[given]);
            assert!(matches!(result, Err(Error::Damaged { .. })), "{given} for {due}: {result:?}");
        }
    }
}

#[test]
fn no_flipped_bit_gives_a_wrong_message_and_a_restart_ends_the_failure() {
    let (messages, wires) = sample();
    for number in 0..7 {
        let step = if wires[number].len() > 200 { 29 } else { 1 };
        for bit in (0..wires[number].len() * 8).step_by(step) {
            let (mut decoder, mut wire) = (decoder_after(&wires[..number]), wires[number].clone());
            wire[bit / 8] ^= 1 << (bit % 8);
            // The check covers content, which a few bits leave as it is, such as the model's scale.
            match decode(&mut decoder, &wire) {
                Ok(message) => {
                    assert!(message == messages[number], "bit {bit} of message {number}")
                }
                Err(_) => assert_eq!(decode(&mut decoder, &wires[7]).as_ref(), Ok(&messages[7])),
            }
        }
    }
}

#[test]
fn neither_half_of_a_message_passes() {
    let (_, wires) = sample();
    for (number, wire) in wires.iter().enumerate() {
        for at in 0..wire.len() {
            let mut decoder = decoder_after(&wires[..number]);
            let end = (wires[..number].concat().len() + at) as u64;
            let first = decode(&mut decoder, &wire[..at]);
            assert!(
                matches!(first, Err(Error::Truncated { offset, .. }) if offset == end),
                "{first:?}"
            );
            if at > 0 {
                for mut decoder in [decoder, Decoder::new()] {
                    assert!(decode(&mut decoder, &wire[at..]).is_err(), "{number} from {at}");
                }
            }
        }
    }
}

#[test]
fn more_than_one_message_in_a_call_is_named() {
    let (_, wires) = sample();
    for number in 0..wires.len() - 1 {
        let (next, end) = (&wires[number + 1], wires[..=number].concat().len() as u64);
        for extra in [&next[..], &next[..1], &[0], b"junk"] {
            let mut decoder = decoder_after(&wires[..number]);
            let error = decode(&mut decoder, &[&wires[number], extra].concat()).unwrap_err();
            assert!(matches!(error, Error::ExtraBytes { offset, .. } if offset == end), "{error}");
        }
    }
}

#[test]
fn after_a_failure_only_a_restart_goes_on_and_it_may_be_the_message_that_failed() {
    let messages = traffic(readings, 1, 6);
    let wires = wires(&Options::messages(), &messages, |number| number == 4);
    let mut decoder = decoder_after(&wires[..1]);
    assert!(matches!(decode(&mut decoder, &wires[2]), Err(Error::Damaged { .. })));
    for wire in &wires[1..4] {
        assert!(matches!(decode(&mut decoder, wire), Err(Error::NeedsRestart { .. })));
    }
    assert_eq!(decode(&mut decoder, &wires[4]).as_ref(), Ok(&messages[4]));

    let mut decoder = decoder_after(&wires[..2]);
    let Err(Error::Damaged { cause, .. }) = decode(&mut decoder, &wires[4]) else {
        panic!("no loss")
    };
    assert!(matches!(cause, Damage::MessageOrder { stated: 4, expected: 2, .. }));
    for number in [4, 5] {
        assert_eq!(decode(&mut decoder, &wires[number]).as_ref(), Ok(&messages[number]));
    }
}

#[test]
fn a_sender_that_begins_anew_is_followed_even_if_its_header_is_missed() {
    let [old, new] = [1, 2].map(|seed| traffic(readings, seed, 9));
    let [old, wires] =
        [&old, &new].map(|it| wires(&Options::messages(), it, |number| number % 3 == 0));
    for first in [0, 3] {
        let mut decoder = decoder_after(&old);
        assert!(decode(&mut decoder, &wires[first]).is_err());
        for number in first..9 {
            assert_eq!(decode(&mut decoder, &wires[number]).as_ref(), Ok(&new[number]));
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The header is left out, since a decoder that has failed takes that for a new stream's.
    #[test]
    fn no_order_of_delivery_hands_out_a_wrong_message_or_one_twice(
        lens in prop::collection::vec(prop_oneof![Just(0), Just(30), 0..200usize], 12),
        restarts in prop::collection::vec(any::<bool>(), 12),
        steps in prop::collection::vec(prop_oneof![4 => Just(1), 1 => -4..4isize], 1..40),
    ) {
        let messages = Vec::from_iter(lens.iter().map(|&len| log(1, len)));
        let wires = wires(&Options::messages(), &messages, |number| restarts[number]);
        let (mut decoder, mut number, mut taken) = (decoder_after(&wires[..1]), 0usize, vec![0]);
        for step in steps {
            number = number.saturating_add_signed(step).clamp(1, 11);
            if let Ok(message) = decode(&mut decoder, &wires[number]) {
                // The check of an empty message tells segments apart only once they have content.
                let follows_content = (1..=number).rev().take_while(|&it| !restarts[it]).any(|it| lens[it - 1] > 0);
                let is_certain = restarts[number] || lens[number] > 0 || follows_content;
                prop_assert!(message == messages[number] && !(is_certain && taken.contains(&number)));
                taken.push(number);
            }
        }
    }
}
