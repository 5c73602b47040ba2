//! Turns packets into messages, and gives acks.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::{fmt, mem};

use super::codes::Codes;
use super::wire::{
    ACK, Checker, Form, IS_KEY, MAX_MESSAGE, SLOTS, fingerprint, is_ack, refusal, slots_of,
};
use crate::codec::frozen::{BLOCK_LIMIT, FrozenDecoder, Reference};
use crate::{Check, Dictionary, Error};

const MALFORMED: Error = Error::BadPacket { cause: "its check holds, but it is malformed" };

/// The receiving end of a lossy link. It may be replaced by a new one at any moment.
pub struct Receiver {
    checker: Checker,
    decoder: FrozenDecoder,
    codes: Codes,
    /// Each key stands in the first of its slots.
    keys: [Option<Box<Key>>; SLOTS],
    /// The slots for the next ack, one bit for each.
    unacknowledged: u128,
    owes_reset: bool,
    /// Until its first sound packet. The sender may still count on the keys of an earlier receiver.
    is_new: bool,
}

struct Key {
    content: Reference,
    fingerprint: u32,
}

impl Receiver {
    /// A receiver for a [`Sender`](super::Sender) that has the same `check` and `dictionary`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] for [`Check::End`].
    pub fn new(check: Check, dictionary: Option<&Dictionary>) -> Result<Self, Error> {
        Ok(Self {
            checker: Checker::new(check, dictionary)?,
            decoder: FrozenDecoder::new(dictionary.map(Dictionary::prepared)),
            codes: Codes::new(dictionary, |codes| codes),
            keys: [const { None }; SLOTS],
            unacknowledged: 0,
            owes_reset: false,
            is_new: true,
        })
    }

    /// Appends the message of `packet` to `out`. Call [`ack`](Self::ack) next, also after an error.
    ///
    /// # Errors
    ///
    /// [`Error::BadPacket`] if the packet is damaged, has another check or dictionary, or needs a key
    /// that is gone. Nothing is appended then, and the receiver stays usable.
    pub fn decode(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let start = out.len();
        self.append_message(packet, out).inspect_err(|_| out.truncate(start))
    }

    /// Appends an ack to `out` if there is something to tell the sender, and says whether it did.
    ///
    /// Until a packet has been decoded, an ack is no longer than the packet that it answers.
    pub fn ack(&mut self, out: &mut Vec<u8>) -> bool {
        let slots = match mem::take(&mut self.owes_reset) {
            true => 0,
            false if self.unacknowledged == 0 => return false,
            false => mem::take(&mut self.unacknowledged),
        };
        let (start, mut seed) = (out.len(), self.checker.seed);
        out.push(ACK);
        for (key, slot) in self.keys.iter().zip(0..).filter(|(_, slot)| slots >> slot & 1 == 1) {
            out.push(slot);
            seed = seed.wrapping_add(key.as_ref().map_or(0, |key| key.fingerprint));
        }
        self.checker.append(seed, out, start);
        true
    }

    fn append_message(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let (body, check) = self.checker.split(packet)?;
        let form = Form::parse(body[0]).ok_or(refusal(match is_ack(body) {
            true => "it is an ack",
            false => "it is damaged or no packet, or needs a newer version of huffpipe",
        }))?;
        let (key, is_text) = match form {
            Form::Coded { is_text } | Form::Stored { is_text } => (None, is_text),
            Form::AfterKey(slot) => {
                let key = self.keys[usize::from(slot)].as_deref();
                self.owes_reset |= key.is_none();
                let key =
                    key.ok_or(refusal("it needs a key that the receiver lacks, or is damaged"))?;
                (Some(key), key.content.is_text)
            }
        };
        let seed = key.map_or(self.checker.seed, |key| key.fingerprint);
        if !self.checker.holds(seed, body, check) {
            // Told once more which key is here, the sender sees whether that is the cause.
            if let Form::AfterKey(slot) = form {
                self.unacknowledged |= 1 << slot;
            }
            return Err(refusal("it is damaged or outdated, or has another check or dictionary"));
        }

        let (mut payload, start) = (&body[1..], out.len());
        let own_slot = (body[0] & IS_KEY != 0).then(|| payload.split_off_last().ok_or(MALFORMED));
        let (own_slot, is_stored) = (own_slot.transpose()?, matches!(form, Form::Stored { .. }));
        if !is_stored {
            let basis = (key.map(|key| &key.content), is_text);
            self.decoder
                .decode(basis, (self.codes.get(is_text), payload), out)
                .or(Err(MALFORMED))?;
        } else if payload.len() <= MAX_MESSAGE {
            out.extend_from_slice(payload);
        } else {
            return Err(MALFORMED);
        }
        if let Some(&slot) = own_slot {
            let content = match is_stored {
                true => Reference::unmarked(&out[start..], is_text),
                false => self.decoder.last_block(&out[start..], is_text),
            };
            self.store(slot, Key { content, fingerprint: fingerprint(seed, body) })?;
        }
        self.owes_reset |= mem::take(&mut self.is_new);
        Ok(())
    }

    /// Puts `key` in the place of all keys that have any of its slots.
    fn store(&mut self, slot: u8, key: Key) -> Result<(), Error> {
        let slots = slots_of(slot, &key.content);
        if slots.end > SLOTS || !(1..=BLOCK_LIMIT).contains(&key.content.bytes.len()) {
            return Err(MALFORMED);
        }
        for first in (0..slots.end).rev() {
            let Some(old) = &self.keys[first] else { continue };
            if slots_of(first as u8, &old.content).end <= slots.start {
                break;
            }
            self.keys[first] = None;
            self.unacknowledged &= !(1 << first);
        }
        self.keys[slots.start] = Some(Box::new(key));
        self.unacknowledged |= 1 << slot;
        Ok(())
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver").finish_non_exhaustive()
    }
}
