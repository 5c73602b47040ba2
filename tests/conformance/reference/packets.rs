//! "Packets", which have a page of their own: a receiver, and the acks that it sends.

use std::collections::{BTreeMap, BTreeSet};

use super::coders::periodic::{self, Code};
use super::coders::{Source, first};
use super::dictionaries::Dictionary;
use super::models::template::after_key::{Message, State};
use super::terms::extend_crc32;

pub const KEY: u8 = 0x80;
pub const CODED: u8 = 0x7A;
pub const UNCODED: u8 = 0x7C;
pub const ACK: u8 = 0x7F;
pub const SLOTS: usize = 120;

/// Why a packet is refused, in the order of the steps under "Receiving".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Short,
    Form,
    NoKey,
    Check,
    Payload,
    Key,
}

#[derive(Clone)]
struct Key {
    message: Message,
    fingerprint: u32,
}

impl Key {
    /// How many slots it takes.
    fn slots(&self) -> usize {
        (self.message.bytes.len() + 4 * self.message.marks.len()).div_ceil(512)
    }
}

#[derive(Clone)]
pub struct Receiver {
    check_size: usize,
    base_seed: u32,
    state: State,
    /// For binary and for text.
    codes: [Vec<Code>; 2],
    /// By the slot that each is stored in.
    keys: BTreeMap<u8, Key>,
    has_yielded: bool,
    owes_reset: bool,
    owed_slots: BTreeSet<u8>,
}

impl Receiver {
    pub fn new(dictionary: Option<&Dictionary>, check_size: usize) -> Self {
        let warm = dictionary.map(|dictionary| &dictionary.state);
        Self {
            check_size,
            base_seed: dictionary.map_or(0, |dictionary| dictionary.id),
            state: warm.map(|warm| warm.state_for_packets()).unwrap_or_default(),
            codes: ["binary", "text"].map(|style| codes(dictionary, style)),
            keys: BTreeMap::new(),
            has_yielded: false,
            owes_reset: false,
            owed_slots: BTreeSet::new(),
        }
    }

    /// "Receiving"
    pub fn receive(&mut self, packet: &[u8]) -> Result<Vec<u8>, Refusal> {
        if packet.len() <= self.check_size {
            return Err(Refusal::Short);
        }
        let (checked, check) = packet.split_at(packet.len() - self.check_size);
        let (is_key, form) = (checked[0] >= KEY, checked[0] % KEY);
        if matches!(form, 0x78 | 0x79 | 0x7E | ACK) {
            return Err(Refusal::Form);
        }
        let Some(seed) = self.seed(form) else {
            self.owes_reset = true;
            return Err(Refusal::NoKey);
        };
        if check != self.check(seed, checked) {
            self.owed_slots.extend((form < CODED).then_some(form));
            return Err(Refusal::Check);
        }

        let payload =
            checked.get(1..checked.len() - usize::from(is_key)).ok_or(Refusal::Payload)?;
        let message = self.message(form, payload).ok_or(Refusal::Payload)?;
        let bytes = message.bytes.clone();
        if is_key {
            let key = Key { message, fingerprint: extend_crc32(seed, checked) };
            self.store(checked[checked.len() - 1], key)?;
        }
        self.owes_reset |= !std::mem::replace(&mut self.has_yielded, true);
        Ok(bytes)
    }

    /// "Checks": the seed of a packet of this form, unless that names a key which is not there.
    pub fn seed(&self, form: u8) -> Option<u32> {
        if form >= CODED { Some(self.base_seed) } else { Some(self.keys.get(&form)?.fingerprint) }
    }

    pub fn check(&self, seed: u32, bytes: &[u8]) -> Vec<u8> {
        match self.check_size {
            2 => extend_crc16(seed as u16, bytes).to_le_bytes().to_vec(),
            _ => extend_crc32(seed, bytes).to_le_bytes().to_vec(),
        }
    }

    fn message(&self, form: u8, payload: &[u8]) -> Option<Message> {
        if form >= UNCODED {
            let (bytes, is_text) = (payload.to_vec(), self.is_text(form));
            return (bytes.len() <= 65_535).then_some(Message { bytes, is_text, marks: vec![] });
        }
        self.block(form, &mut periodic::Fixed::new(payload, self.codes(form))).ok()
    }

    /// "Coded payloads"
    pub fn block(&self, form: u8, source: &mut dyn Source) -> super::Result<Message> {
        let mut state = self.state.clone();
        if let Some(key) = self.keys.get(&form) {
            state.add_key(&key.message);
        }
        let message = state.decode(self.is_text(form), source)?;
        source.finish().map(|()| message)
    }

    pub fn is_text(&self, form: u8) -> bool {
        self.keys.get(&form).map_or(form % 2 == 1, |key| key.message.is_text)
    }

    pub fn codes(&self, form: u8) -> &[Code] {
        &self.codes[usize::from(self.is_text(form))]
    }

    /// "Keys"
    fn store(&mut self, slot: u8, key: Key) -> Result<(), Refusal> {
        let (start, end) = (usize::from(slot), usize::from(slot) + key.slots());
        if !(1..=16_384).contains(&key.message.bytes.len()) || end > SLOTS {
            return Err(Refusal::Key);
        }
        self.keys.retain(|&at, old| usize::from(at) + old.slots() <= start || end <= at.into());
        self.keys.insert(slot, key);
        self.owed_slots.retain(|slot| self.keys.contains_key(slot));
        self.owed_slots.insert(slot);
        Ok(())
    }

    /// "Acks": the next one, with all that it can gather.
    pub fn ack(&mut self) -> Option<Vec<u8>> {
        let slots = if std::mem::take(&mut self.owes_reset) {
            BTreeSet::new()
        } else {
            Some(std::mem::take(&mut self.owed_slots)).filter(|slots| !slots.is_empty())?
        };
        let fingerprints = slots.iter().map(|slot| self.keys[slot].fingerprint);
        let seed = fingerprints.fold(self.base_seed, u32::wrapping_add);
        let mut ack: Vec<u8> = [ACK].into_iter().chain(slots).collect();
        ack.extend(self.check(seed, &ack));
        Some(ack)
    }
}

/// The CRC-16 of `more`, going on from `crc`.
pub fn extend_crc16(crc: u16, more: &[u8]) -> u16 {
    let step = |register: u16, _| (register >> 1) ^ ((register & 1) * 0x8408);
    !more.iter().fold(!crc, |register, &byte| (0..8).fold(register ^ u16::from(byte), step))
}

/// "The codes" of one style.
fn codes(dictionary: Option<&Dictionary>, style: &str) -> Vec<Code> {
    let mut learned = dictionary.map(|it| it.state.template_codes()).unwrap_or_default();
    if first(32, &mut learned)[0].leaves.iter().any(|(_, leaf)| leaf.is_some()) {
        return learned;
    }
    let mut codes = vec![Code::default(); 32];
    let lines = include_str!("../../../spec/packet-codes.txt").lines();
    for line in lines.filter_map(|line| line.strip_prefix(style)) {
        let (mut words, mut counts) = (line.split_whitespace(), [0; 256]);
        let context: usize = words.next().unwrap().parse().unwrap();
        for (count, symbols) in words.map(|word| word.split_once(':').unwrap()) {
            for at in (0..symbols.len()).step_by(2) {
                let symbol = usize::from_str_radix(&symbols[at..at + 2], 16).unwrap();
                counts[symbol] = count.parse().unwrap();
            }
        }
        codes[context] = Code::from_counts(counts);
    }
    codes
}
