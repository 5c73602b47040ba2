//! Any bytes as packets and acks, on a link that has keys in use. Most are given a right check. The
//! library and the reference receiver must make the same of them.

#![no_main]

#[allow(dead_code, reason = "only its receiver is needed")]
#[path = "../../tests/conformance/reference/mod.rs"]
mod reference;

use std::sync::LazyLock;

use huffpipe::packet::{MAX_MESSAGE, Receiver, Sender};
use huffpipe::{Check, Dictionary, Options, fuzzing};
use reference::packets::{ACK, CODED, KEY};

/// These keep each run short. The steps suffice to give slots away again.
const MAX_STEPS: usize = 250;
const MAX_BYTES: usize = 70_000;

fn reading(count: u32) -> Vec<u8> {
    match count % 3 {
        0 => [&[7, 0][..], &count.to_le_bytes(), &(count * count).to_be_bytes()].concat(),
        _ => format!("t={} level={}.5 ok\n", 990 + count, count * 7 % 120).into_bytes(),
    }
}

/// What both ends are given, and a new reference receiver, which is slow to make.
struct Settings(Check, Option<Dictionary>, reference::packets::Receiver);

static SETTINGS: LazyLock<[Settings; 4]> = LazyLock::new(|| {
    let trained = Dictionary::train((0..60).map(reading), &Options::messages()).unwrap();
    let loaded = reference::dictionaries::Dictionary::load(&trained.to_bytes()).unwrap();
    [0, 1, 2, 3].map(|number| {
        let (check, size) = [(Check::Block, 4), (Check::Short, 2)][number % 2];
        let receiver = reference::packets::Receiver::new((number >= 2).then_some(&loaded), size);
        Settings(check, (number >= 2).then(|| trained.clone()), receiver)
    })
});

// After a byte of settings, each step is an action, a length, and that many bytes.
libfuzzer_sys::fuzz_target!(init: fuzzing::verify_checksums(), |input: &[u8]| {
    let Some((&settings, mut input)) = input.split_first() else { return };
    let (mut link, mut total) = (Link::new(&SETTINGS[usize::from(settings % 4)]), 0);
    for count in 0..MAX_STEPS as u32 {
        let Some(&[action, len]) = input.split_off(..2) else { break };
        let bytes = input.split_off(..usize::from(len).min(input.len())).unwrap();
        let bytes = bytes.repeat(1 << (action / 8).saturating_sub(22));
        match action % 8 {
            0 | 1 => link.forge_packet(&bytes),
            2 => link.change_last_packet(&bytes),
            3 => link.forge_ack(&bytes),
            4 => link.give_unchecked(&bytes),
            5 | 6 => link.send([&reading(count), &bytes[..]].concat()),
            _ => link.send(bytes.clone()),
        }
        total += bytes.len();
        if total > MAX_BYTES {
            break;
        }
    }
});

struct Link {
    sender: Sender,
    /// It gets only the sender's packets, and all of them. So no ack can make one of those fail.
    spared: Receiver,
    /// These two get the fuzzer's too.
    exposed: Receiver,
    reference: reference::packets::Receiver,
    /// Without its check.
    last_packet: Vec<u8>,
}

impl Link {
    fn new(Settings(check, dictionary, reference): &Settings) -> Self {
        let sender = Sender::new(*check, dictionary.as_ref()).unwrap();
        let [spared, exposed] =
            [(); 2].map(|()| Receiver::new(*check, dictionary.as_ref()).unwrap());
        Self { sender, spared, exposed, reference: reference.clone(), last_packet: Vec::new() }
    }

    fn send(&mut self, message: Vec<u8>) {
        let (mut packet, mut out, mut ack) = (Vec::new(), Vec::new(), Vec::new());
        if self.sender.encode(&message, &mut packet).is_err() {
            return assert!(message.len() > MAX_MESSAGE && packet.is_empty());
        }
        self.spared.decode(&packet, &mut out).unwrap();
        assert!(out == message);
        while self.spared.ack(&mut ack) {
            self.sender.take_ack(&std::mem::take(&mut ack)).unwrap();
        }
        self.expose(&packet);
        packet.truncate(packet.len() - self.reference.check(0, &[]).len());
        self.last_packet = packet;
    }

    fn expose(&mut self, packet: &[u8]) {
        let (mut out, mut ack) = (Vec::new(), Vec::new());
        let (found, expected) =
            (self.exposed.decode(packet, &mut out), self.reference.receive(packet));
        assert_eq!(found.is_ok(), expected.is_ok(), "{found:?}, {:?}", expected.err());
        assert!(out == expected.unwrap_or_default());
        assert_eq!(self.exposed.ack(&mut ack).then_some(ack), self.reference.ack());
    }

    fn forge_packet(&mut self, body: &[u8]) {
        let seed = body.first().and_then(|first| self.reference.seed(first % KEY));
        self.expose(&[body, &self.reference.check(seed.unwrap_or(0), body)].concat());
    }

    /// Flips bits from its end on, so that decoding gets far.
    fn change_last_packet(&mut self, masks: &[u8]) {
        let mut body = self.last_packet.clone();
        body.iter_mut().rev().zip(masks).for_each(|(byte, mask)| *byte ^= mask);
        self.forge_packet(&body);
    }

    fn forge_ack(&mut self, slots: &[u8]) {
        let seeds = [CODED].iter().chain(slots).filter_map(|&form| self.reference.seed(form));
        let (seed, body) = (seeds.fold(0, u32::wrapping_add), [&[ACK], slots].concat());
        _ = self.sender.take_ack(&[&body[..], &self.reference.check(seed, &body)].concat());
    }

    fn give_unchecked(&mut self, bytes: &[u8]) {
        self.expose(bytes);
        _ = self.sender.take_ack(bytes);
    }
}
