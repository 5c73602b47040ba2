//! The latest message of each kind, and which kind tends to follow which.

use alloc::vec::Vec;

pub(super) const MAX_KINDS: usize = 128;
/// Names below this stand for the kinds of the last messages, and the others for a kind's number.
pub(super) const RECENT: usize = 4;
pub(super) const NO_KIND: u8 = u8::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    /// The position of its latest message in the segment.
    pub(super) start: u64,
    /// Which of the marks are that message's. Their number is far below 2^16.
    pub(super) first_mark: u16,
    pub(super) marks: u16,
    /// The last two kinds that followed it, the later one first.
    pub(super) followers: [u8; 2],
    /// Whether it has come again since the hand last passed it.
    pub(super) has_recurred: bool,
}

#[derive(Clone)]
pub(super) struct Kinds {
    pub(super) list: Vec<Kind>,
    /// The kinds of the last messages, the latest first.
    pub(super) recent: [u8; RECENT],
    /// The next kind that may have to make way for a new one.
    pub(super) hand: usize,
}

impl Default for Kinds {
    fn default() -> Self {
        Self { list: Vec::new(), recent: [NO_KIND; RECENT], hand: 0 }
    }
}

impl Kinds {
    /// Becomes like `prepared`, and keeps its allocation.
    pub(super) fn start_from(&mut self, Self { list, recent, hand }: &Self) {
        self.list.clear();
        self.list.reserve_exact(list.capacity());
        self.list.extend_from_slice(list);
        (self.recent, self.hand) = (*recent, *hand);
    }

    #[inline]
    pub(super) fn get(&self, kind: u8) -> Option<&Kind> {
        self.list.get(usize::from(kind))
    }

    /// The kind of the last message.
    #[inline]
    pub(super) fn last(&self) -> Option<&Kind> {
        self.get(self.recent[0])
    }

    /// The two likeliest kinds for the next message.
    #[inline]
    pub(super) fn expected(&self) -> [u8; 2] {
        self.last().map_or([NO_KIND; 2], |last| last.followers)
    }

    #[inline]
    pub(super) fn named(&self, name: u8) -> u8 {
        self.recent.get(usize::from(name)).copied().unwrap_or(name.wrapping_sub(RECENT as u8))
    }

    pub(super) fn name_of(&self, kind: u8) -> u8 {
        let recent = self.recent.iter().position(|&recent| recent == kind);
        recent.unwrap_or(RECENT + usize::from(kind)) as u8
    }

    /// Notes a message of a known `kind`, or of a new one, of which there may be `most`. Returns its
    /// kind, whose message the caller fills in.
    #[inline]
    pub(super) fn add(&mut self, kind: u8, most: usize) -> u8 {
        let kind = match self.list.get_mut(usize::from(kind)) {
            Some(known) => {
                known.has_recurred = true;
                kind
            }
            None => self.new_kind(most),
        };
        if let Some(last) = self.list.get_mut(usize::from(self.recent[0]))
            && last.followers[0] != kind
        {
            last.followers = [kind, last.followers[0]];
        }
        self.recent = (u32::from_le_bytes(self.recent) << 8 | u32::from(kind)).to_le_bytes();
        kind
    }

    /// A new kind takes a new number, or else that of a kind that has not come again for a while.
    fn new_kind(&mut self, most: usize) -> u8 {
        let mut number = self.list.len();
        if number >= most {
            while core::mem::take(&mut self.list[self.hand].has_recurred) {
                self.hand = (self.hand + 1) % self.list.len();
            }
            (number, self.hand) = (self.hand, (self.hand + 1) % self.list.len());
        }
        let followers = [number as u8; 2];
        let kind = Kind { start: 0, first_mark: 0, marks: 0, followers, has_recurred: false };
        match self.list.get_mut(number) {
            Some(old) => *old = kind,
            None => self.list.push(kind),
        }
        number as u8
    }
}
