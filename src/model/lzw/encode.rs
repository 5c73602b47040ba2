//! Finds the longest known string at each place, and decides when to start the dictionary afresh.

use alloc::vec::Vec;

use super::{FIRST_ENTRY, MAX_ENTRIES, RESET, put_code};
use crate::model::State;
use crate::symbols::Sink;

/// Twice the entries, so that a search soon meets a free slot.
const SLOT_BITS: u32 = 17;
/// A full dictionary is judged after each stretch of this many codes.
const STRETCH: u64 = 8192;
/// And dropped after this many in all, since one that was learnt from noise never looks worse.
const LIFETIME: u64 = 1 << 19;

#[derive(Clone, Default)]
pub(crate) struct Encoder {
    dictionary: Dictionary,
    shared: Shared,
    /// The bytes and the codes since the last reset.
    lifetime: (u64, u64),
    /// The bytes since the last judgement.
    stretch: u64,
}

/// What the decoder's dictionary has in common with ours, if the block in hand is not sent.
#[derive(Clone, Copy)]
enum Shared {
    FirstEntries(usize),
    Nothing,
}

impl Default for Shared {
    fn default() -> Self {
        Self::FirstEntries(0)
    }
}

impl State for Encoder {
    fn commit(&mut self) {
        self.shared = Shared::FirstEntries(self.dictionary.entries.len());
    }

    fn restart(&mut self) {
        self.reset();
        self.commit();
    }
}

impl Encoder {
    pub(super) fn encode(&mut self, block: &[u8], sink: &mut impl Sink) {
        self.parse(block, |code| put_code(sink, code));
    }

    #[inline(always)]
    fn parse(&mut self, block: &[u8], mut put: impl FnMut(u16)) {
        let Some(&first) = block.first() else { return };
        self.dictionary.slots.resize(1 << SLOT_BITS, 0);
        match self.shared {
            Shared::FirstEntries(len) => self.dictionary.truncate(len),
            Shared::Nothing => put(self.reset()),
        }
        let (mut code, mut start) = (first.into(), 0);
        for (at, &byte) in block.iter().enumerate().skip(1) {
            let entry = u32::from(code) << 8 | u32::from(byte);
            let slot = self.dictionary.slot_of(entry);
            if let known @ 1.. = self.dictionary.slots[slot] {
                code = known;
                continue;
            }
            put(code);
            let is_stale = self.is_stale_after(at - start);
            if self.dictionary.entries.len() < MAX_ENTRIES {
                self.dictionary.insert(slot, entry);
            } else if is_stale {
                put(self.reset());
            }
            (code, start) = (byte.into(), at);
        }
        put(code);
    }

    fn reset(&mut self) -> u16 {
        self.dictionary.truncate(0);
        (self.shared, self.lifetime, self.stretch) = (Shared::Nothing, (0, 0), 0);
        RESET
    }

    /// Counts a code for `len` bytes. A dictionary is stale once it does worse than it has on
    /// average, its learning included: a new one can be expected to do that well.
    #[inline(always)]
    fn is_stale_after(&mut self, len: usize) -> bool {
        let (bytes, codes) = (self.lifetime.0 + len as u64, self.lifetime.1 + 1);
        self.lifetime = (bytes, codes);
        self.stretch += len as u64;
        codes.is_multiple_of(STRETCH)
            && (core::mem::take(&mut self.stretch) < bytes / (codes / STRETCH) || codes >= LIFETIME)
    }
}

#[derive(Clone, Default)]
struct Dictionary {
    /// For each entry, the code that it extends, and then the byte that it adds.
    entries: Vec<u32>,
    /// A hash table of the entries' codes, probed linearly. 0 is a free slot.
    slots: Vec<u16>,
}

impl Dictionary {
    /// The slot that holds `entry`, or else the free one that it would take.
    #[inline(always)]
    fn slot_of(&self, entry: u32) -> usize {
        let mut slot = (entry.wrapping_mul(0x9E37_79B1) >> (u32::BITS - SLOT_BITS)) as usize;
        while let code @ 1.. = usize::from(self.slots[slot])
            && self.entries[code - FIRST_ENTRY] != entry
        {
            slot = (slot + 1) % (1 << SLOT_BITS);
        }
        slot
    }

    fn insert(&mut self, slot: usize, entry: u32) {
        self.slots[slot] = (FIRST_ENTRY + self.entries.len()) as u16;
        self.entries.push(entry);
    }

    /// Removing the newest entry first leaves no gap in an older one's probe.
    fn truncate(&mut self, len: usize) {
        for index in (len..self.entries.len()).rev() {
            let slot = self.slot_of(self.entries[index]);
            self.slots[slot] = 0;
        }
        self.entries.truncate(len);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    fn codes(encoder: &mut Encoder, block: &[u8]) -> Vec<u16> {
        let mut codes = Vec::new();
        encoder.parse(block, |code| codes.push(code));
        codes
    }

    #[test]
    fn the_published_example_keeps_its_last_letter() {
        assert_eq!(codes(&mut Encoder::default(), b"ABBABB"), [65, 66, 66, 257, 66]);
    }

    #[test]
    fn a_code_is_used_in_the_step_that_defines_it() {
        assert_eq!(codes(&mut Encoder::default(), b"aaaaaaa"), [97, 257, 258, 97]);
    }

    #[test]
    fn only_sent_blocks_teach_the_dictionary() {
        let mut encoder = Encoder::default();
        codes(&mut encoder, b"abc");
        encoder.commit();
        codes(&mut encoder, b"xyz");
        assert_eq!(codes(&mut encoder, b"bcxy"), [258, 120, 121]);
    }

    #[test]
    fn a_full_dictionary_is_reset_when_the_content_changes() {
        let letters = |seed, first| noise(seed, 400_000).map(move |word| first + word as u8 % 8);
        let block: Vec<_> = letters(1, b'a').chain(letters(2, b'A')).collect();
        let mut encoder = Encoder::default();
        assert!(!codes(&mut encoder, &block[..400_000]).contains(&RESET));
        assert_eq!(encoder.dictionary.entries.len(), MAX_ENTRIES);
        assert!(codes(&mut encoder, &block).contains(&RESET));
        // That block was not sent, so the decoder must be told.
        assert_eq!(codes(&mut encoder, b"A"), [RESET, 65]);
    }
}
