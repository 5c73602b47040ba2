//! Joins a plain side to a link, which carries the packets and acks of both directions.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use huffpipe::Error;
use huffpipe::packet::{self, Receiver, Sender};

use super::side::{Inlet, Outlet};
use super::{Agreement, likely_cause};
use crate::console::failure::Failure;
use crate::task::service::IdleTimer;

/// What all sessions of a relay share.
pub struct Terms {
    pub agreement: Agreement,
    /// How long a UDP peer is remembered.
    pub idle_timeout: Option<Duration>,
}

pub struct Session {
    pub plain: Outlet,
    pub link: Rc<Link>,
    pub idle: IdleTimer,
}

pub struct Link {
    outlet: Outlet,
    terms: Rc<Terms>,
    /// With the time of its last use. There is none until something is sent.
    sender: RefCell<Option<(Sender, Instant)>>,
    receiver: RefCell<Receiver>,
    /// Whether any packet or ack has passed its check.
    has_worked: Cell<bool>,
}

impl Session {
    pub fn new(plain: Outlet, link: Rc<Link>) -> Self {
        Self { plain, idle: IdleTimer::new(link.terms.idle_timeout), link }
    }

    /// Passes on all that `inlet` gives.
    pub async fn pump(&self, mut inlet: Inlet) -> Result<(), Failure> {
        while let Some(unit) = inlet.next().await? {
            self.pass_on(&unit, inlet.side.has_packets).await;
        }
        Ok(())
    }

    pub async fn pass_on(&self, unit: &[u8], is_packet: bool) {
        if !is_packet {
            self.idle.note_activity();
            self.link.send(unit).await;
        } else if let Some(message) = self.link.receive(unit).await {
            self.idle.note_activity();
            self.plain.send(&message).await;
        }
    }
}

impl Link {
    pub fn new(outlet: Outlet, terms: &Rc<Terms>) -> Self {
        Self::with_receiver(outlet, terms, terms.agreement.receiver())
    }

    pub fn with_receiver(outlet: Outlet, terms: &Rc<Terms>, receiver: Receiver) -> Self {
        let (terms, sender, receiver) = (Rc::clone(terms), RefCell::default(), receiver.into());
        Self { outlet, terms, sender, receiver, has_worked: false.into() }
    }

    pub fn into_receiver(self) -> Receiver {
        self.receiver.into_inner()
    }

    pub async fn send(&self, message: &[u8]) {
        match self.encode(message) {
            Ok(packet) => self.outlet.send(&packet).await,
            Err(error) => self.outlet.side.note_loss(&self.outlet, &error.into()),
        }
    }

    fn encode(&self, message: &[u8]) -> Result<Vec<u8>, Error> {
        let (mut sender, mut packet) = (self.sender.borrow_mut(), Vec::new());
        // By now the other end may have forgotten us, and would refuse a packet that needs a key.
        if let Some(limit) = self.terms.idle_timeout.filter(|_| self.outlet.is_udp()) {
            sender.take_if(|(_, last_use)| last_use.elapsed() > limit * 3 / 4);
        }
        let (sender, last_use) =
            sender.get_or_insert_with(|| (self.terms.agreement.sender(), Instant::now()));
        *last_use = Instant::now();
        sender.encode(message, &mut packet).map(|()| packet)
    }

    /// Takes a packet or an ack, answers it if need be, and gives the message of a sound packet.
    pub async fn receive(&self, packet: &[u8]) -> Option<Vec<u8>> {
        if packet::is_ack(packet) {
            self.take_ack(packet);
            return None;
        }
        let (mut message, mut ack, mut is_answered) = (Vec::new(), Vec::new(), false);
        let decoded = self.receiver.borrow_mut().decode(packet, &mut message);
        while self.next_ack(&mut ack) {
            self.outlet.send_ack(&ack).await;
            is_answered = true;
        }
        match &decoded {
            Ok(()) => self.has_worked.set(true),
            // An answer asks the sender to do without a key, which is all it takes after a restart.
            Err(error) if is_answered || self.has_worked.get() => self.refuse(error.to_string()),
            Err(error) => self.refuse(format!("{error}; {}", likely_cause(packet))),
        }
        decoded.ok().map(|()| message)
    }

    fn next_ack(&self, ack: &mut Vec<u8>) -> bool {
        ack.clear();
        self.receiver.borrow_mut().ack(ack)
    }

    /// A refused ack costs no message, and outdated ones are usual, so it is only counted.
    fn take_ack(&self, ack: &[u8]) {
        match self.sender.borrow_mut().as_mut().map(|(sender, _)| sender.take_ack(ack)) {
            Some(Ok(())) => self.has_worked.set(true),
            _ => self.outlet.side.service.stats.refused_acks.add(1),
        }
    }

    fn refuse(&self, cause: String) {
        let service = &self.outlet.side.service;
        service.stats.refused_packets.add(1);
        service.log.recurring_error(&cause, format!("{}: {cause}", self.outlet));
    }
}
