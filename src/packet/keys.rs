//! The sender's keys: which one a message follows, and which messages become keys. None of these
//! choices is part of the format. Time is counted in packets.

use alloc::vec::Vec;

use super::wire::{SLOTS, slots_of};
use crate::codec::frozen::Reference;
use crate::model::template::Sample;

/// A slot is given away only this long after its last use, so that late packets still find their key.
const HOLD: u64 = 64;
/// From this similarity on, two messages are of one kind. Below it, a message becomes a key.
const SAME_KIND: u8 = 24;
/// From this one on, a key is better than none.
const USEFUL: u8 = 12;
/// Every this many uses of a key, the message becomes a newer one. Each costs a byte and an ack.
const RENEWAL: u32 = 10;
/// The round trip that is assumed before the first ack, and the longest wait for one.
const FIRST_ROUND_TRIP: u64 = 32;
const MAX_TIMEOUT: u64 = 4096;
/// After this long without an ack, or after four round trips, the way back counts as gone.
const SILENCE: u64 = 1024;

pub(super) struct Key {
    pub(super) slot: u8,
    pub(super) content: Reference,
    pub(super) fingerprint: u32,
    sample: Sample,
    sent_at: u64,
    uses: u32,
    is_acknowledged: bool,
}

pub(super) struct Keys {
    /// From the oldest to the newest.
    list: Vec<Key>,
    /// From when on each slot may be given away.
    free_at: [u64; SLOTS],
    now: u64,
    round_trip: u64,
    last_ack_at: u64,
}

impl Keys {
    pub(super) fn new() -> Self {
        let (list, free_at) = (Vec::new(), [0; SLOTS]);
        Self { list, free_at, now: 0, round_trip: FIRST_ROUND_TRIP, last_ack_at: 0 }
    }

    /// Counts a packet. Without a way back a reset could not arrive, so no key is trusted then.
    pub(super) fn tick(&mut self) {
        self.now += 1;
        if self.now - self.last_ack_at > SILENCE.max(4 * self.round_trip) {
            self.list.retain(|key| !key.is_acknowledged);
        }
    }

    /// How long an ack is waited for. It grows while none comes, so a one-way link sends few keys.
    fn timeout(&self) -> u64 {
        (2 * self.round_trip).max((self.now - self.last_ack_at) / 2).min(MAX_TIMEOUT)
    }

    /// The key for a message with this `sample` to follow, and whether it should become one itself.
    pub(super) fn choose(&mut self, sample: &Sample) -> (Option<&Key>, bool) {
        let (mut best, mut awaited, timeout) = ((0, 0), 0, self.timeout());
        for (index, key) in self.list.iter().enumerate() {
            let similarity = sample.similarity(&key.sample);
            if key.is_acknowledged {
                best = best.max((similarity, index));
            } else if self.now - key.sent_at <= timeout {
                awaited = awaited.max(similarity);
            }
        }
        let (similarity, index) = best;
        let is_new_kind = similarity.max(awaited) < SAME_KIND;
        if similarity < USEFUL {
            return (None, is_new_kind);
        }
        let key = &mut self.list[index];
        key.uses = (key.uses + 1) % RENEWAL;
        self.free_at[slots_of(key.slot, &key.content)].fill(self.now + HOLD + 1);
        (Some(key), is_new_kind || key.uses == 0)
    }

    /// The first of enough free slots for `content`: those that have been free for the longest.
    pub(super) fn find_slot(&self, content: &Reference) -> Option<u8> {
        let runs = self.free_at.windows(slots_of(0, content).len());
        let (free_at, slot) = runs.map(|run| run.iter().max()).zip(0..).min()?;
        (*free_at? <= self.now).then_some(slot)
    }

    pub(super) fn add(&mut self, slot: u8, content: Reference, sample: Sample, fingerprint: u32) {
        let slots = slots_of(slot, &content);
        self.list.retain(|key| {
            usize::from(key.slot) >= slots.end
                || slots_of(key.slot, &key.content).end <= slots.start
        });
        let (sent_at, hold) = (self.now, self.timeout().max(HOLD));
        self.free_at[slots].fill(sent_at + hold + 1);
        let key =
            Key { slot, content, fingerprint, sample, sent_at, uses: 0, is_acknowledged: false };
        self.list.push(key);
    }

    pub(super) fn get(&self, slot: u8) -> Option<&Key> {
        self.list.iter().find(|key| key.slot == slot)
    }

    pub(super) fn acknowledge(&mut self, slots: &[u8]) {
        for key in
            self.list.iter_mut().filter(|key| !key.is_acknowledged && slots.contains(&key.slot))
        {
            key.is_acknowledged = true;
            self.round_trip = (3 * self.round_trip + self.now - key.sent_at).div_ceil(4);
            self.last_ack_at = self.now;
        }
    }

    /// Stops using these slots, where the receiver may hold something else.
    pub(super) fn distrust(&mut self, slots: &[u8]) {
        self.list.retain(|key| !key.is_acknowledged || !slots.contains(&key.slot));
    }

    /// Forgets all keys, since acks from before the reset may still be on their way. But a receiver
    /// repeats its reset for a round trip, and that must not undo the keys sent after the first.
    pub(super) fn reset(&mut self) {
        if self.list.iter().any(|key| key.is_acknowledged) {
            self.list.clear();
        }
    }
}
