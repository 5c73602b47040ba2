//! All that the two ends of the model share, and how a finished message changes it.

use alloc::vec::Vec;

use super::Style;
use super::kinds::{Kinds, MAX_KINDS};
use super::marks::{Mark, Marks};

/// The sixteenths of a full list of marks that thinning keeps. More would make it run too often.
const KEPT: usize = 13;
pub(super) const RECALL_SLOTS: usize = 2048;

#[derive(Clone, Default)]
pub(super) struct Memory {
    pub(super) marks: Marks,
    pub(super) kinds: Kinds,
    /// The last marked byte after each hash of four bytes. Empty before the first message.
    pub(super) recall: Vec<u8>,
    /// The slots for marks that short messages need.
    usual_slots: usize,
}

/// A block that has been coded.
#[derive(Clone, Copy, Default)]
pub(super) struct Message {
    /// The positions of its history and of itself in the segment.
    pub(super) origin: u64,
    pub(super) start: u64,
    pub(super) len: usize,
    /// The kind that all its bytes came from, if any.
    pub(super) kind: u8,
    /// The length of the list with its marks.
    pub(super) marks: usize,
}

impl Memory {
    /// Becomes like `prepared`, and keeps its allocations.
    pub(super) fn start_from(&mut self, prepared: &Self) {
        let Self { marks: Marks { slots, len, base }, kinds, recall, usual_slots } = prepared;
        self.marks.len = 0;
        self.marks.reserve(*usual_slots.max(len), 0);
        self.marks.slots[..*len].copy_from_slice(&slots[..*len]);
        (self.marks.len, self.marks.base) = (*len, *base);
        self.kinds.start_from(kinds);
        self.recall.clone_from(recall);
        self.usual_slots = *usual_slots;
    }

    /// Gets ready for a block at `position` with `room` bytes, and returns how many marks it may add.
    #[inline(always)]
    pub(super) fn prepare(&mut self, style: Style, position: u64, room: usize) -> usize {
        if self.recall.is_empty() {
            self.recall.resize(RECALL_SLOTS, 0);
        }
        let dropped = self.marks.rebase(position);
        if dropped > 0 {
            self.note_dropped(dropped);
        }
        let allowed = style.marks_of_block(room);
        self.usual_slots = style.marks() + style.marks_of_block(1) + 1;
        self.marks.reserve(allowed + 1, self.usual_slots);
        allowed
    }

    /// Takes in the marks that `message` has left, and returns its kind.
    #[inline(always)]
    pub(super) fn add_message(&mut self, style: Style, message: Message) -> u8 {
        let Self { marks, kinds, .. } = self;
        let number = kinds.add(message.kind, style.kinds());
        let kind = &mut kinds.list[usize::from(number)];
        marks.slots[message.marks] = Mark::end((message.start - marks.base) as usize + message.len);
        (kind.start, kind.first_mark) = (message.start, marks.len as u16);
        (kind.marks, marks.len) = ((message.marks + 1 - marks.len) as u16, message.marks + 1);
        if marks.len > style.marks() {
            self.thin(style.marks() * KEPT / 16, message.origin);
        }
        number
    }

    /// Drops the oldest marks until `target` are left. Those of kinds in the history go last.
    #[inline(never)]
    fn thin(&mut self, target: usize, history: u64) {
        let Self { marks, kinds, .. } = self;
        let (mut order, mut count) = ([0u32; MAX_KINDS], 0);
        for (kind, number) in kinds.list.iter_mut().zip(0..) {
            // A kind whose message has left the history is never copied from again.
            kind.marks *= u16::from(kind.start >= history);
            order[count % MAX_KINDS] = u32::from(kind.first_mark) << 8 | number;
            count += usize::from(kind.marks > 0);
        }
        order[..count].sort_unstable();
        // The marks before `passed` have been dropped, or have moved forward by `dropped`.
        let (excess, mut dropped, mut passed) = (marks.len - target, 0, 0);
        for key in &order[..count] {
            let kind = &mut kinds.list[usize::from(*key as u8)];
            let (first, end) =
                (usize::from(kind.first_mark), usize::from(kind.first_mark + kind.marks));
            let gap = (excess - dropped).min(first - passed);
            dropped += gap;
            marks.slots.copy_within(passed + gap..end, passed + gap - dropped);
            (kind.first_mark, passed) = ((first - dropped) as u16, end);
        }
        // The last message is a kind's, so no marks are left over.
        marks.len -= dropped;
        if dropped < excess {
            marks.remove(0..excess - dropped);
            self.note_dropped(excess - dropped);
        }
    }

    /// Tells the kinds that the first `count` marks have gone.
    fn note_dropped(&mut self, count: usize) {
        for kind in &mut self.kinds.list {
            let end = usize::from(kind.first_mark + kind.marks).saturating_sub(count) as u16;
            kind.first_mark = usize::from(kind.first_mark).saturating_sub(count) as u16;
            kind.marks = end - kind.first_mark;
        }
    }

    /// Gives back the room that the marks of a long message took.
    pub(super) fn trim(&mut self) {
        let kept = self.usual_slots.max(self.marks.len);
        if self.marks.slots.len() > kept {
            self.marks.slots = self.marks.slots[..kept].to_vec();
        }
    }
}
