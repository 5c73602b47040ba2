//! The lengths of messages and packets, and the memory of the two ends.

use allocation_counter::measure;
use huffpipe::packet::{MAX_MESSAGE, MAX_OVERHEAD};
use huffpipe::{Check, Dictionary, Error, Options};

use crate::common::{Rng, log, noise, skewed};
use crate::traffic::{self, SENDERS, traffic};
use crate::{Link, trained};

#[test]
fn a_message_of_any_length_is_one_packet_that_is_hardly_longer() {
    let dictionary = trained(traffic::readings, &Options::messages());
    for dictionary in [None, Some(&dictionary)] {
        let (mut link, mut most) = (Link::new(Check::Block, dictionary), 0);
        for len in (0..40).chain([511, 512, 513, 1500, 16_383, 16_384, 16_385, MAX_MESSAGE]) {
            for message in [noise(len as u64, len), log(1, len), log(2, len), vec![0; len]] {
                most = most.max(link.carry(&message).len().saturating_sub(len));
            }
        }
        assert_eq!(most, MAX_OVERHEAD);
        assert!(link.carry(&log(3, 16_384)).len() < 8000);
    }
}

#[test]
fn a_longer_message_is_refused() {
    let (mut link, mut packet) = (Link::new(Check::Block, None), Vec::new());
    let result = link.sender.encode(&vec![0; MAX_MESSAGE + 1], &mut packet);
    assert!(matches!(result, Err(Error::MessageLimit { limit: 65_535, .. })) && packet.is_empty());
    link.carry(b"the next");
}

#[test]
fn a_dictionary_helps_whatever_it_was_trained_for() {
    let bytes = |dictionary: Option<&Dictionary>| -> usize {
        let mut link = Link::new(Check::Short, dictionary);
        traffic(traffic::readings, 1, 200).iter().map(|message| link.encode(message).len()).sum()
    };
    for options in [Options::messages(), Options::link(), Options::default().level(9)] {
        let with = bytes(Some(&trained(traffic::readings, &options)));
        assert!(with * 3 < bytes(None) * 2, "{with} of {}: {options:?}", bytes(None));
    }
}

/// Many kinds of 1,500 bytes, most of which change, and by any amount.
fn all_changing(number: usize, rng: &mut Rng) -> Vec<u8> {
    let mut message = if number.is_multiple_of(7) {
        log(rng.word(), 1500)
    } else {
        noise(rng.below(12) as u64, 1500)
    };
    let changes = skewed(rng.word(), 1500);
    for (at, (byte, change)) in message.iter_mut().zip(changes).enumerate().skip(200) {
        *byte = byte.wrapping_add(if at % 5 == 0 { 0 } else { change });
    }
    message
}

#[test]
fn the_ends_hold_at_most_192_and_160_kib_with_messages_of_up_to_1500_bytes() {
    for sender in SENDERS.into_iter().chain([all_changing as traffic::Sender]) {
        let mut messages = traffic(sender, 1, 1500);
        messages.iter_mut().for_each(|message| message.truncate(1500));
        let dictionary = trained(sender, &Options::messages());
        for dictionary in [None, Some(&dictionary)] {
            let mut link = Link::new(Check::Block, dictionary);
            messages.iter().for_each(|message| _ = link.carry(message));
            let freed = [measure(|| drop(link.sender)), measure(|| drop(link.receiver))];
            let [sender, receiver] = freed.map(|freed| -freed.bytes_current >> 10);
            assert!(
                (4..192).contains(&sender) && (4..160).contains(&receiver),
                "{sender}, {receiver}"
            );
        }
    }
}
