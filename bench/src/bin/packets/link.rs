//! A lossy link between a sender and a receiver, recorded so that each end can be timed alone.

use huffpipe::packet::{Receiver, Sender};
use huffpipe::{Check, Dictionary};

/// The packets that go out before an ack is back.
const ROUND_TRIP: usize = 20;

#[derive(Clone, Copy)]
pub struct Conditions {
    pub has_acks: bool,
    /// In each direction.
    pub loss_percent: u64,
}

impl Conditions {
    /// Says of each datagram whether it is lost.
    pub fn losses(self, mut state: u64) -> impl FnMut() -> bool {
        move || {
            state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            (state >> 33) % 100 < self.loss_percent
        }
    }
}

#[derive(Default)]
pub struct Recording {
    packets: Vec<Vec<u8>>,
    /// The ack that arrived before each packet was sent.
    acks: Vec<Option<Vec<u8>>>,
    pub ack_bytes: usize,
    pub delivered: usize,
}

impl Recording {
    pub fn of(messages: &[&[u8]], dictionary: Option<&Dictionary>, conditions: Conditions) -> Self {
        let mut sender = Sender::new(Check::Short, dictionary).expect("a check");
        let mut receiver = Receiver::new(Check::Short, dictionary).expect("a check");
        let mut recording =
            Self { acks: vec![None; messages.len() + ROUND_TRIP], ..Self::default() };
        let (mut loses_packet, mut loses_ack) = (conditions.losses(1), conditions.losses(2));
        for (now, &message) in messages.iter().enumerate() {
            let (mut packet, mut decoded, mut ack) = (Vec::new(), Vec::new(), Vec::new());
            recording.acks[now].iter().for_each(|ack| _ = sender.take_ack(ack));
            sender.encode(message, &mut packet).expect("a short message");
            if !loses_packet() {
                receiver.decode(&packet, &mut decoded).expect("every packet is decoded");
                assert!(decoded == message, "a message has changed");
                recording.delivered += 1;
                if conditions.has_acks && receiver.ack(&mut ack) {
                    recording.ack_bytes += ack.len();
                    recording.acks[now + ROUND_TRIP] = (!loses_ack()).then_some(ack);
                }
            }
            recording.packets.push(packet);
        }
        recording
    }

    pub fn packet_bytes(&self) -> usize {
        self.packets.iter().map(Vec::len).sum()
    }

    pub fn send_again(&self, messages: &[&[u8]], dictionary: &Dictionary) -> Sender {
        let (mut sender, mut packet) =
            (Sender::new(Check::Short, Some(dictionary)).expect("a check"), Vec::new());
        for (message, ack) in messages.iter().zip(&self.acks) {
            ack.iter().for_each(|ack| _ = sender.take_ack(ack));
            packet.clear();
            sender.encode(message, &mut packet).expect("a short message");
        }
        sender
    }

    pub fn receive_again(&self, dictionary: &Dictionary) -> Receiver {
        let (mut receiver, mut out) =
            (Receiver::new(Check::Short, Some(dictionary)).expect("a check"), Vec::new());
        for packet in &self.packets {
            out.clear();
            receiver.decode(packet, &mut out).expect("every packet is decoded");
            receiver.ack(&mut out);
        }
        receiver
    }
}
