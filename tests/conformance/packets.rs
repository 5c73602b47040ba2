//! The library's packets against the reference receiver: the same messages, refusals and acks.

use huffpipe::packet::{Receiver, Sender};
use huffpipe::{Check, Coder, Dictionary, Model, Options};

use crate::builder::{self, dictionary_file};
use crate::built::{any, any_stream_of_format_2, any_template_answer, smallish};
use crate::common::{Rng, log, noise};
use crate::mutations::mutated;
use crate::reference::packets::{CODED, KEY, Refusal, UNCODED};
use crate::reference::{self, dictionaries};
use crate::traffic::{SENDERS, traffic};

/// Both receivers, which fail the test as soon as they differ.
pub struct Receivers {
    pub reference: reference::packets::Receiver,
    library: Receiver,
    check_size: usize,
}

fn check_of(size: usize) -> Check {
    if size == 2 { Check::Short } else { Check::Block }
}

impl Receivers {
    pub fn new(file: Option<&[u8]>, check_size: usize) -> Self {
        let ours = file.map(|file| dictionaries::Dictionary::load(file).unwrap());
        let theirs = file.map(|file| Dictionary::from_bytes(file).unwrap());
        Self {
            reference: reference::packets::Receiver::new(ours.as_ref(), check_size),
            library: Receiver::new(check_of(check_size), theirs.as_ref()).unwrap(),
            check_size,
        }
    }

    #[track_caller]
    pub fn receive(&mut self, packet: &[u8]) -> Result<Vec<u8>, Refusal> {
        let (ours, mut message) = (self.reference.receive(packet), Vec::new());
        let theirs = self.library.decode(packet, &mut message);
        assert!(
            ours.is_ok() == theirs.is_ok() && ours.as_deref().unwrap_or_default() == message,
            "reference: {:?}; library: {theirs:?} with {} bytes; packet: {:02X?}",
            ours.as_ref().map(Vec::len),
            message.len(),
            &packet[..packet.len().min(64)],
        );
        ours
    }

    #[track_caller]
    pub fn ack(&mut self) -> Option<Vec<u8>> {
        let (ours, mut ack) = (self.reference.ack(), Vec::new());
        assert_eq!(ours, self.library.ack(&mut ack).then_some(ack), "reference, and library");
        ours
    }

    /// Damages `packet`, and makes its check right again.
    fn forged(&self, packet: &[u8], rng: &mut Rng) -> Vec<u8> {
        let bytes = mutated(&packet[..packet.len() - self.check_size], rng);
        let (&first, rest) = bytes.split_first().unwrap_or((&CODED, &[]));
        builder::packets::sealed(&self.reference, first, rest, None)
    }
}

/// No dictionary, and some that leave codes, marks, a short or long history, or little of those.
fn dictionaries_for(samples: &[Vec<u8>]) -> Vec<Option<Dictionary>> {
    let messages = Options::messages;
    let trained = [
        messages(),
        messages().window(1 << 10),
        messages().window(1 << 18),
        messages().coder(Coder::Adaptive),
        Options::link().model(Model::Match),
    ]
    .map(|options| Dictionary::train(samples.iter().map(Vec::as_slice), &options).unwrap());
    trained.into_iter().map(Some).chain([None]).collect()
}

/// Sends `messages` over a link that loses and repeats packets. With `is_damaging` it also changes
/// some. Returns how many were coded after a key.
fn carry(
    messages: &[Vec<u8>],
    dictionary: Option<&Dictionary>,
    is_damaging: bool,
    rng: &mut Rng,
) -> usize {
    let check_size = any(rng, &[2, 4]);
    let mut sender = Sender::new(check_of(check_size), dictionary).unwrap();
    let mut both = Receivers::new(dictionary.map(Dictionary::to_bytes).as_deref(), check_size);
    let mut after_keys = 0;
    for message in messages {
        let mut packet = Vec::new();
        sender.encode(message, &mut packet).unwrap();
        after_keys += usize::from(packet[0] % KEY < CODED);
        for _ in 0..any(rng, &[0, 1, 1, 1, 1, 2]) {
            let outcome = both.receive(&packet);
            assert!(is_damaging || outcome.as_ref() == Ok(message));
        }
        if is_damaging {
            _ = both.receive(&both.forged(&packet, rng));
            if rng.below(16) == 0 {
                _ = both.receive(&mutated(&packet, rng));
            }
        }
        while let Some(ack) = (rng.below(3) > 0).then(|| both.ack()).flatten() {
            assert!(sender.take_ack(&ack).is_ok() || is_damaging);
        }
    }
    after_keys
}

#[test]
fn what_the_sender_writes_decodes_alike_whole_and_damaged() {
    let rng = &mut Rng(1);
    for source in SENDERS {
        let mut after_keys = 0;
        for dictionary in dictionaries_for(&traffic(source, 1, 500)) {
            let messages = traffic(source, rng.word(), 120);
            after_keys += carry(&messages, dictionary.as_ref(), false, rng);
            carry(&messages, dictionary.as_ref(), true, rng);
        }
        assert!(after_keys > 50, "{after_keys}");
    }
}

#[test]
fn long_messages_do_too() {
    let rng = &mut Rng(2);
    for length in [511, 513, 4097, 16_383, 16_384, 16_385, 65_535] {
        for mut message in [log(1, length), noise(1, length)] {
            let messages = [(); 8].map(|()| {
                (0..length / 5).for_each(|at| message[5 * at] ^= rng.below(2) as u8);
                message.clone()
            });
            carry(&messages, None, false, rng);
            carry(&messages, None, true, rng);
        }
    }
}

/// A packet with a right check, which no sender of ours would write.
fn any_packet(receiver: &reference::packets::Receiver, rng: &mut Rng) -> Vec<u8> {
    let any_slot = |rng: &mut Rng| (rng.below(5) + any(rng, &[0, 0, 0, 116])) as u8;
    let own_slot = (rng.below(3) > 0).then(|| any_slot(rng));
    let form = if rng.below(8) == 0 { CODED + rng.below(4) as u8 } else { any_slot(rng) };
    let payload = if form >= UNCODED || receiver.seed(form).is_none() {
        log(rng.word(), smallish(rng, 11))
    } else {
        let is_text = receiver.is_text(form);
        let mut attempt =
            || builder::packets::items(receiver, form, |it| any_template_answer(it, is_text, rng));
        let (items, _) = (0..20).map(|_| attempt()).find(|it| it.1.is_ok()).unwrap_or_else(attempt);
        builder::packets::payload(receiver, form, &items, || rng.below(64) == 0)
    };
    builder::packets::sealed(receiver, form, &payload, own_slot)
}

#[test]
fn arbitrary_packets_after_arbitrary_dictionaries_decode_alike() {
    let mut after_keys = 0;
    for seed in 0..100 {
        let rng = &mut Rng(seed);
        let file = (seed % 4 > 0).then(|| dictionary_file(&any_stream_of_format_2(seed).finish()));
        let mut both = Receivers::new(file.as_deref(), any(rng, &[2, 4]));
        for _ in 0..150 {
            let packet = any_packet(&both.reference, rng);
            after_keys += usize::from(both.receive(&packet).is_ok() && packet[0] % KEY < CODED);
            if rng.below(4) == 0 {
                _ = both.receive(&both.forged(&packet, rng));
                while both.ack().is_some() {}
            }
        }
    }
    assert!(after_keys > 3000, "{after_keys}");
}
