//! Turns messages into packets, and takes acks.

use alloc::vec::Vec;
use core::fmt;

use super::codes::Codes;
use super::keys::Keys;
use super::wire::{Checker, Form, IS_KEY, MAX_MESSAGE, fingerprint, is_ack, refusal};
use crate::codec::frozen::{BLOCK_LIMIT, FrozenEncoder, Reference};
use crate::coder::FrozenCodes;
use crate::model::template::{Sample, is_text};
use crate::{Check, Dictionary, Error};

/// The sending end of a lossy link. It may be replaced by a new one at any moment.
pub struct Sender {
    checker: Checker,
    encoder: FrozenEncoder,
    codes: Codes,
    keys: Keys,
}

impl Sender {
    /// A sender whose packets carry a check of 4 bytes, or of 2 with [`Check::Short`]. The receiver
    /// needs the same `check` and `dictionary`. Train that for [`Options::messages`].
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] for [`Check::End`], since every packet needs a check of its own.
    ///
    /// [`Options::messages`]: crate::Options::messages
    pub fn new(check: Check, dictionary: Option<&Dictionary>) -> Result<Self, Error> {
        Ok(Self {
            checker: Checker::new(check, dictionary)?,
            encoder: FrozenEncoder::new(dictionary.map(Dictionary::prepared)),
            codes: Codes::new(dictionary, FrozenCodes::for_writing),
            keys: Keys::new(),
        })
    }

    /// Appends the packet for `message` to `out`. A message above 16 KiB is stored as it is.
    ///
    /// # Errors
    ///
    /// [`Error::MessageLimit`] if the message is longer than [`MAX_MESSAGE`]. Nothing changes then.
    pub fn encode(&mut self, message: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        if message.len() > MAX_MESSAGE {
            return Err(Error::MessageLimit { offset: 0, limit: MAX_MESSAGE as u64 });
        }
        let Self { checker, encoder, codes, keys } = self;
        let (start, sample) = (out.len(), Sample::of(message));
        let can_be_coded = (1..=BLOCK_LIMIT).contains(&message.len());
        keys.tick();
        let (key, should_be_key) = if can_be_coded { keys.choose(&sample) } else { (None, false) };
        let is_text = key.map_or_else(|| is_text(message), |key| key.content.is_text);

        out.push(key.map_or(Form::Coded { is_text }, |key| Form::AfterKey(key.slot)).byte());
        if can_be_coded {
            let basis = (key.map(|key| &key.content), is_text);
            codes.get(is_text).write(out, |sink| encoder.encode(basis, message, sink));
        }
        let is_stored = !can_be_coded || out.len() - (start + 1) > message.len();
        if is_stored {
            out.truncate(start);
            out.push(Form::Stored { is_text }.byte());
            out.extend_from_slice(message);
        }
        let seed = key.filter(|_| !is_stored).map_or(checker.seed, |key| key.fingerprint);

        if should_be_key {
            let content = match is_stored {
                true => Reference::unmarked(message, is_text),
                false => encoder.last_block(message, is_text),
            };
            if let Some(slot) = keys.find_slot(&content) {
                out[start] |= IS_KEY;
                out.push(slot);
                keys.add(slot, content, sample, fingerprint(seed, &out[start..]));
            }
        }
        checker.append(seed, out, start);
        Ok(())
    }

    /// Takes what [`Receiver::ack`](super::Receiver::ack) gave. Acks may be lost, late or repeated.
    ///
    /// # Errors
    ///
    /// [`Error::BadPacket`] if the ack is damaged or outdated. The sender stays usable.
    pub fn take_ack(&mut self, ack: &[u8]) -> Result<(), Error> {
        let (body, check) = self.checker.split(ack)?;
        if !is_ack(body) {
            return Err(refusal("it is no ack"));
        }
        let slots = &body[1..];
        let add_key = |seed: u32, &slot| Some(seed.wrapping_add(self.keys.get(slot)?.fingerprint));
        let seed = slots.iter().try_fold(self.checker.seed, add_key);
        if !seed.is_some_and(|seed| self.checker.holds(seed, body, check)) {
            self.keys.distrust(slots);
            return Err(refusal(
                "the ack is damaged or outdated, or has another check or dictionary",
            ));
        }
        match slots {
            [] => self.keys.reset(),
            _ => self.keys.acknowledge(slots),
        }
        Ok(())
    }
}

impl fmt::Debug for Sender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sender").finish_non_exhaustive()
    }
}
