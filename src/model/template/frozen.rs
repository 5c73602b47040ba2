//! The model against a state that no block changes, so that blocks can be lost or change places.
//!
//! A block may follow one earlier block, its [`Reference`], which is then the expected kind. That is
//! put after the history, the block is coded as usual, and the state is rolled back to a checkpoint.

use alloc::vec::Vec;
use core::ops::Range;

pub(crate) use super::encode::FrozenEncoder;
use super::kinds::{Kind, RECENT};
use super::marks::Mark;
use super::memory::{Memory, Message};
use super::walk::{slot, word_before};
use super::{Decoder, Style, decode};
use crate::Damage;
use crate::model::{Content, Room};
use crate::symbols::Source;

/// The most marks that a block leaves.
const MAX_MARKS: usize = 2048;

/// A block that has been coded, for another to follow.
pub(crate) struct Reference {
    pub(crate) bytes: Vec<u8>,
    pub(crate) is_text: bool,
    /// Their positions count from its start.
    marks: Vec<Mark>,
    /// What the encoder thought its first source to cost.
    pub(super) cost: i16,
}

impl Reference {
    /// For a block that was stored, and so has no marks.
    pub(crate) fn unmarked(bytes: &[u8], is_text: bool) -> Self {
        Self { bytes: bytes.to_vec(), is_text, marks: Vec::new(), cost: 0 }
    }

    /// The memory that its bytes and marks take.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.marks[..])
    }
}

/// All of a memory that a reference and a block change.
pub(super) struct Checkpoint {
    marks: usize,
    kinds: usize,
    recent: [u8; RECENT],
    recall: Vec<u8>,
    /// The slots that still hold the last block's marks, and its position among them.
    left: (Range<usize>, usize),
}

impl Checkpoint {
    /// Of `memory`, whose history ends at `position`.
    pub(super) fn new(memory: &mut Memory, position: u64) -> Self {
        memory.prepare(Style::default(), position, 0);
        let Memory { marks, kinds, recall, .. } = memory;
        kinds.list.reserve_exact(1);
        let (recent, recall) = (kinds.recent, recall.clone());
        Self { marks: marks.len, kinds: kinds.list.len(), recent, recall, left: (0..0, 0) }
    }

    /// Gets `memory` ready for the block of `content`, whose history ends with the bytes of
    /// `reference`. Returns how many marks the block may add.
    pub(super) fn open(
        memory: &mut Memory,
        reference: Option<&Reference>,
        content: Content<'_>,
    ) -> usize {
        let allowed = content.block().len().min(MAX_MARKS);
        let Memory { marks, kinds, recall, .. } = memory;
        marks.reserve(reference.map_or(0, |it| it.marks.len() + 1) + allowed, 0);
        let Some(reference) = reference else { return allowed };

        let (len, count) = (reference.bytes.len(), reference.marks.len());
        let (first, start) = (content.start - len, content.position() - len as u64);
        let (shift, slots) = ((start - marks.base) as usize, &mut marks.slots[marks.len..]);
        for (place, mark) in slots.iter_mut().zip(&reference.marks) {
            *place = mark.moved(shift);
            if !mark.state().is_resting() {
                let at = first + mark.position();
                recall[slot(word_before(content.data, at))] = content.data[at];
            }
        }
        slots[count] = Mark::end(shift + len);

        let number = kinds.list.len() as u8;
        kinds.list.push(Kind {
            start,
            first_mark: marks.len as u16,
            marks: count as u16 + 1,
            followers: [number; 2],
            has_recurred: false,
        });
        (kinds.recent, marks.len) = ([number; RECENT], marks.len + count + 1);
        allowed
    }

    /// Undoes the reference, and `message` if that was coded.
    pub(super) fn roll_back(&mut self, memory: &mut Memory, message: Option<Message>) {
        let Memory { marks, kinds, recall, .. } = memory;
        if let Some(message) = message {
            self.left = (marks.len..message.marks, (message.start - marks.base) as usize);
        }
        (marks.len, kinds.recent) = (self.marks, self.recent);
        kinds.list.truncate(self.kinds);
        recall.copy_from_slice(&self.recall);
    }

    /// The block that was just coded, and has these `bytes`.
    pub(super) fn last_block(&self, memory: &Memory, bytes: &[u8], is_text: bool) -> Reference {
        let (slots, position) = self.left.clone();
        let marks = memory.marks.slots[slots].iter().map(|it| it.moved(position.wrapping_neg()));
        Reference { marks: marks.collect(), ..Reference::unmarked(bytes, is_text) }
    }
}

pub(crate) struct FrozenDecoder {
    memory: Memory,
    checkpoint: Checkpoint,
}

impl FrozenDecoder {
    /// As `decoder` is at `position`.
    pub(crate) fn new(Decoder(prepared): &Decoder, position: u64) -> Self {
        let mut memory = Memory::default();
        memory.start_from(prepared);
        Self { checkpoint: Checkpoint::new(&mut memory, position), memory }
    }

    /// Returns the block's length. The history in `room` ends with the bytes of `reference`.
    pub(crate) fn decode(
        &mut self,
        (reference, is_text): (Option<&Reference>, bool),
        source: &mut impl Source,
        room: Room<'_>,
    ) -> Result<usize, Damage> {
        let content = Content { data: room.data, start: room.start, origin: room.origin };
        let allowed = Checkpoint::open(&mut self.memory, reference, content);
        let message = decode::decode(is_text, (&mut self.memory, allowed), source, room);
        self.checkpoint.roll_back(&mut self.memory, message.ok());
        message.map(|message| message.len)
    }

    /// The block that was just decoded, and has these `bytes`.
    pub(crate) fn last_block(&self, bytes: &[u8], is_text: bool) -> Reference {
        self.checkpoint.last_block(&self.memory, bytes, is_text)
    }
}
