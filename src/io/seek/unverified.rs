//! With `check = end`, only the end of a segment verifies its content. Until then it is held back.

use core::ops::Range;
use std::vec::Vec;

#[derive(Default)]
pub(super) struct Unverified {
    /// Where the content begins that waits for a check, if any does.
    waiting_from: Option<u64>,
    /// The last segment that passed. It need not be held if it is decoded again.
    verified: Range<u64>,
    content: Vec<u8>,
    start: u64,
}

impl Unverified {
    /// The verified content that is held from `position` on.
    pub(super) fn from(&self, position: u64) -> &[u8] {
        let content = if self.is_verified(self.start) { &self.content[..] } else { &[] };
        tail(content, self.start, position)
    }

    pub(super) fn is_verified(&self, position: u64) -> bool {
        self.verified.contains(&position)
    }

    /// Whether the content at `position` has been decoded, and the decoder must go on to verify it.
    pub(super) fn is_waiting(&self, position: u64) -> bool {
        self.waiting_from.is_some_and(|from| position >= from) && !self.is_verified(position)
    }

    /// Takes an unverified `block` that begins at `start`. It is kept if it continues the content from
    /// the caller's `position`, and `limit` has room for it.
    pub(super) fn add(&mut self, block: &[u8], start: u64, position: u64, limit: u64) {
        self.waiting_from.get_or_insert(start);
        if self.is_verified(start) || block.is_empty() {
            return;
        }
        if !tail(block, start, position).is_empty() {
            self.content.clear();
            self.start = start;
        }
        let len = self.content.len() as u64;
        let follows = self.start + len == start && self.is_waiting(self.start);
        if follows && position < start + block.len() as u64 && len + block.len() as u64 <= limit {
            self.content.extend_from_slice(block);
        }
    }

    /// Notes that a check has covered the content up to `end`.
    pub(super) fn verify(&mut self, end: u64) {
        if let Some(start) = self.waiting_from.take() {
            self.verified = start..end;
        }
    }

    /// Drops what waits for a check, since the decoder goes elsewhere.
    pub(super) fn abandon(&mut self) {
        self.waiting_from = None;
        if !self.is_verified(self.start) {
            self.content.clear();
        }
    }
}

/// What `bytes`, which begin at `start`, hold from `position` on.
pub(super) fn tail(bytes: &[u8], start: u64, position: u64) -> &[u8] {
    let skip = position.checked_sub(start).and_then(|skip| usize::try_from(skip).ok());
    skip.and_then(|skip| bytes.get(skip..)).unwrap_or_default()
}
