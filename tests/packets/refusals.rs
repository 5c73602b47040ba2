//! What is refused, why, and what that costs.

use huffpipe::packet::{Receiver, Sender, is_ack};
use huffpipe::{Check, Error, Options};

use crate::traffic::{self, traffic};
use crate::{Link, trained};

const CHECKS: [Check; 2] = [Check::Block, Check::Short];

/// A link whose next packet will follow a key, and its message.
fn warm(check: Check) -> (Link, Vec<u8>) {
    let (mut link, mut messages) = (Link::new(check, None), traffic(traffic::readings, 1, 32));
    let last = messages.pop().unwrap();
    messages.iter().for_each(|message| _ = link.carry(message));
    (link, last)
}

fn damaged(bytes: &[u8]) -> Vec<Vec<u8>> {
    let flips = (0..8 * bytes.len()).map(|bit| {
        let mut bytes = bytes.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    let cuts = (0..bytes.len()).map(|len| bytes[..len].to_vec());
    flips.chain(cuts).chain([[bytes, &[0]].concat(), bytes.repeat(2)]).collect()
}

#[test]
fn a_damaged_packet_is_refused_and_the_next_is_decoded() {
    for check in CHECKS {
        let (mut link, message) = warm(check);
        for packet in
            [link.encode(&message), link.encode(b"a message of a new kind"), link.encode(b"")]
        {
            for bytes in damaged(&packet) {
                assert!(
                    matches!(link.decode(&bytes), Err(Error::BadPacket { .. })),
                    "{bytes:02x?}"
                );
            }
            link.decode(&packet).unwrap();
        }
        while let Some(ack) = link.ack() {
            _ = link.sender.take_ack(&ack);
        }
        link.carry(&message);
    }
}

#[test]
fn damage_to_a_payload_costs_no_key() {
    let (mut link, message) = warm(Check::Block);
    let mut packet = link.encode(&message);
    packet[1] ^= 1;
    link.decode(&packet).unwrap_err();
    let ack = link.ack().unwrap();
    link.sender.take_ack(&ack).unwrap();
    assert!(link.carry(&message).len() <= packet.len() + 1 && packet.len() < message.len() / 2);
}

#[test]
fn a_damaged_ack_is_refused() {
    for check in CHECKS {
        let mut link = Link::new(check, None);
        let packet = link.encode(b"t=1041 temp=20.5");
        link.decode(&packet).unwrap();
        for ack in [link.ack().unwrap(), link.ack().unwrap()] {
            for bytes in damaged(&ack) {
                assert!(matches!(link.sender.take_ack(&bytes), Err(Error::BadPacket { .. })));
            }
            link.sender.take_ack(&ack).unwrap();
        }
        assert_eq!(link.ack(), None);
    }
}

#[test]
fn with_other_settings_every_packet_is_refused() {
    let [one, other] =
        [traffic::readings, traffic::traces].map(|it| trained(it, &Options::messages()));
    let settings = [
        (Check::Block, None),
        (Check::Block, Some(&one)),
        (Check::Block, Some(&other)),
        (Check::Short, Some(&one)),
    ];
    for ours in settings {
        for theirs in settings.into_iter().filter(|&theirs| theirs != ours) {
            let mut link = Link {
                receiver: Link::new(theirs.0, theirs.1).receiver,
                ..Link::new(ours.0, ours.1)
            };
            for message in traffic(traffic::readings, 1, 30) {
                let packet = link.encode(&message);
                let error = link.decode(&packet).unwrap_err();
                assert!(error.to_string().contains("another check or dictionary"), "{error}");
            }
        }
    }
}

#[test]
fn packets_and_acks_can_share_a_channel() {
    let mut link = Link::new(Check::Short, None);
    for message in traffic(traffic::many_kinds, 1, 600) {
        let packet = link.encode(&message);
        assert!(!is_ack(&packet) && link.sender.take_ack(&packet).is_err());
        link.decode(&packet).unwrap();
        for ack in Vec::from_iter(std::iter::from_fn(|| link.ack())) {
            assert!(is_ack(&ack));
            assert_eq!(link.decode(&ack).unwrap_err().to_string(), "packet refused: it is an ack");
            assert_eq!(link.ack(), None);
            link.sender.take_ack(&ack).unwrap();
        }
    }
}

#[test]
fn a_stranger_gets_no_longer_answer_than_it_sent() {
    for check in CHECKS {
        let mut answers = 0;
        for (first, len) in (0..=u8::MAX).flat_map(|first| (0..8).map(move |len| (first, len))) {
            let mut link = Link::new(check, None);
            link.decode(&vec![first; len]).unwrap_err();
            let answer = Vec::from_iter(std::iter::from_fn(|| link.ack())).concat();
            assert!(answer.len() <= len);
            answers += usize::from(!answer.is_empty());
        }
        assert_eq!(answers, 2 * 120 * if check == Check::Short { 5 } else { 3 });
    }
}

#[test]
fn a_packet_needs_a_check() {
    let errors =
        [Sender::new(Check::End, None).unwrap_err(), Receiver::new(Check::End, None).unwrap_err()];
    assert!(errors.iter().all(|error| matches!(error, Error::InvalidOption { name: "check", .. })));
}
