//! Packets: their limits, their refusals, and two ends over a simulated network.

#[path = "../common/mod.rs"]
mod common;
mod limits;
mod network;
mod refusals;
mod simulation;
#[path = "../common/traffic.rs"]
mod traffic;

use huffpipe::packet::{Receiver, Sender};
use huffpipe::{Check, Dictionary, Error, Options};

/// Two ends with nothing between them.
struct Link {
    sender: Sender,
    receiver: Receiver,
}

impl Link {
    fn new(check: Check, dictionary: Option<&Dictionary>) -> Self {
        let sender = Sender::new(check, dictionary).unwrap();
        Self { sender, receiver: Receiver::new(check, dictionary).unwrap() }
    }

    fn encode(&mut self, message: &[u8]) -> Vec<u8> {
        let mut packet = Vec::new();
        self.sender.encode(message, &mut packet).unwrap();
        packet
    }

    /// Checks that a refused packet adds nothing to the output.
    fn decode(&mut self, packet: &[u8]) -> Result<Vec<u8>, Error> {
        let mut out = b"kept".to_vec();
        let result = self.receiver.decode(packet, &mut out);
        assert!(out.starts_with(b"kept") && (result.is_ok() || out.len() == 4));
        result.map(|()| out.split_off(4))
    }

    fn ack(&mut self) -> Option<Vec<u8>> {
        let mut ack = Vec::new();
        self.receiver.ack(&mut ack).then_some(ack)
    }

    /// Carries a message and all acks, and returns the packet.
    fn carry(&mut self, message: &[u8]) -> Vec<u8> {
        let packet = self.encode(message);
        assert!(self.decode(&packet).unwrap() == message);
        while let Some(ack) = self.ack() {
            self.sender.take_ack(&ack).unwrap();
        }
        packet
    }
}

fn trained(sender: traffic::Sender, options: &Options) -> Dictionary {
    Dictionary::train(traffic::traffic(sender, 99, 400), options).unwrap()
}
