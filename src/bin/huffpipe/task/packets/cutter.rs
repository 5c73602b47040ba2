//! Cuts a byte stream into what travels whole: packets on the compressed side, messages on the plain.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use crate::io::pacing::Flush;
use crate::settings::Settings;
use crate::split::cobs::Deframer;
use crate::split::{Framing, Piece, Rule, Splitter};

/// The silence after which the splitter must decide without the next byte.
const PAUSE: Duration = Duration::from_millis(100);

pub struct Cutter {
    kind: Kind,
    ready: VecDeque<Vec<u8>>,
    deadline: Option<Instant>,
}

enum Kind {
    Packets(Deframer),
    Messages(Messages),
}

struct Messages {
    rule: Rule,
    splitter: Splitter,
    /// A longer message goes as several.
    longest: usize,
    /// How long half a message may wait. By default it waits for its end, since the loss of a half
    /// would spoil the next message too.
    patience: Option<Duration>,
    unfinished: Vec<u8>,
}

impl Cutter {
    pub fn of_packets() -> Self {
        Self::new(Kind::Packets(Deframer::default()))
    }

    pub fn of_messages(settings: &Settings, longest: usize) -> Self {
        let rule = settings.framing.map_or(Rule::Line, Framing::rule);
        let patience = match settings.flush {
            Some(Flush::After(limit)) => Some(limit),
            _ => None,
        };
        let (splitter, unfinished) = (Splitter::new(rule), Vec::new());
        Self::new(Kind::Messages(Messages { rule, splitter, longest, patience, unfinished }))
    }

    fn new(kind: Kind) -> Self {
        Self { kind, ready: VecDeque::new(), deadline: None }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        match &mut self.kind {
            Kind::Packets(deframer) => deframer.push(bytes, &mut self.ready),
            Kind::Messages(messages) => {
                messages.splitter.push(bytes);
                messages.collect(&mut self.ready);
                let still_waits =
                    messages.patience.is_some() && self.ready.is_empty() && self.deadline.is_some();
                if !still_waits {
                    self.deadline = Some(Instant::now() + messages.patience.unwrap_or(PAUSE));
                }
            }
        }
    }

    /// When to call [`pause`](Self::pause), unless more has come by then.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn pause(&mut self) {
        self.deadline = None;
        if let Kind::Messages(messages) = &mut self.kind {
            messages.splitter.pause();
            messages.collect(&mut self.ready);
            let ends_line = messages.rule == Rule::Line && messages.unfinished.ends_with(b"\r");
            if ends_line || messages.patience.is_some() {
                self.ready.extend(take_some(&mut messages.unfinished));
            }
        }
    }

    pub fn close(&mut self) {
        match &mut self.kind {
            Kind::Packets(deframer) => deframer.close(&mut self.ready),
            Kind::Messages(messages) => {
                messages.splitter.close();
                messages.collect(&mut self.ready);
            }
        }
    }

    pub fn pop(&mut self) -> Option<Vec<u8>> {
        self.ready.pop_front()
    }
}

impl Messages {
    fn collect(&mut self, ready: &mut VecDeque<Vec<u8>>) {
        while let Some(Piece { bytes, ends_message }) = self.splitter.next_piece() {
            self.unfinished.extend_from_slice(bytes);
            while self.unfinished.len() > self.longest {
                ready.push_back(self.unfinished.drain(..self.longest).collect());
            }
            if ends_message {
                ready.extend(take_some(&mut self.unfinished));
            }
        }
    }
}

fn take_some(bytes: &mut Vec<u8>) -> Option<Vec<u8>> {
    (!bytes.is_empty()).then(|| mem::take(bytes))
}
