//! Judges `template` on blocks that it has sent, by what its alternatives would have made of them.

use super::{Contender, SHORT_BLOCK};

/// On long blocks, `template` must save one byte in this many to be worth its time.
const PRICE_OF_TIME: usize = 10;
/// [`Contender::Plain`] may be larger by one byte in this many on text, where it is far faster. On
/// binary data it must save as much, since a second set of codes takes more memory there.
const PLAIN_MARGIN: usize = 16;
/// Sizes that differ by less than one byte in this many are no reason to change its style.
const TOLERANCE: usize = 32;
/// Shorter blocks never pay for code tables.
pub(super) const MIN_BULK_BLOCK: usize = 64;

/// The latest blocks, all of which `template` has sent.
#[derive(Clone, Copy, Default)]
pub(in crate::codec) struct Sample {
    /// The bytes of their content, and of their payloads.
    pub(in crate::codec) len: usize,
    pub(super) size: usize,
    /// The sum of the squares of their lengths.
    squares: u64,
}

/// What a contender makes of a sample, knowing nothing but the history.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Replay {
    pub(in crate::codec) size: usize,
    /// Whether it ended with a model for numbers.
    pub(in crate::codec) has_numbers: bool,
}

impl Sample {
    pub(super) fn add(&mut self, len: usize, size: usize) {
        self.len += len;
        self.size += size;
        self.squares += (len as u64).pow(2);
    }

    /// The mean length of the block that a byte lies in.
    pub(super) fn block_len(self) -> usize {
        (self.squares / self.len as u64) as usize
    }

    /// All of `amount` for long blocks, and less and less for shorter ones. So there is no length at
    /// which all choices change at once.
    fn scaled(self, amount: usize) -> usize {
        amount * self.block_len().min(SHORT_BLOCK) / SHORT_BLOCK
    }

    /// Whether these are short blocks that have shrunk so well that a trial would waste its time.
    pub(super) fn is_beyond_doubt(self) -> bool {
        let good_size = self.len * 3 / 8;
        self.size < good_size - self.scaled(good_size)
    }

    /// Who should follow `leader`, which has sent this `content`. `size_with` replays it in blocks of
    /// its own length. `bulk` is its replay as one block of [`Contender::Bulk`], which is quick, and
    /// nearly always shows that no other alternative need try.
    pub(super) fn winner(
        self,
        (leader, content): (Contender, &[u8]),
        bulk: Replay,
        size_with: impl Fn(Contender) -> usize,
    ) -> Contender {
        let allowance = self.scaled(bulk.size / PRICE_OF_TIME);
        let pays = self.size + allowance <= bulk.size;

        let (is_text, is_forced) = (is_mostly_text(content), leader == Contender::Text);
        // Where most bytes are random, no alternative gains enough for the memory that it takes.
        let is_noise = !bulk.has_numbers && bulk.size > self.len * 2 / 3;
        if !is_text && (is_forced || !(pays || bulk.has_numbers || is_noise)) {
            let other = if is_forced { Contender::Template } else { Contender::Text };
            let size = size_with(other);
            let beats = |alternative: usize| size + size / TOLERANCE < alternative;
            // The leader is replayed too, or its past would count for or against it.
            if beats(self.size) && beats(size_with(leader)) {
                return other;
            }
        }
        if pays {
            return leader;
        }
        if self.block_len() >= SHORT_BLOCK {
            return Contender::Bulk;
        }
        if is_noise {
            return leader;
        }
        // Short blocks may lose more by their code tables than any speed is worth.
        let (plain, margin) = (size_with(Contender::Plain), self.size / PLAIN_MARGIN);
        let most = self.size.min(plain) + 2 * allowance;
        if self.block_len() >= MIN_BULK_BLOCK && size_with(Contender::Bulk) < most {
            Contender::Bulk
        } else if plain < if is_text { self.size + margin } else { self.size - margin } {
            Contender::Plain
        } else {
            leader
        }
    }
}

/// Whether over 9 in 16 of some pieces of `bytes` are printable. In noise, 6 are.
pub(super) fn is_mostly_text(bytes: &[u8]) -> bool {
    const PIECE: usize = 32;
    const MAX_PIECES: usize = 8;
    let (pieces, _) = bytes.as_chunks::<PIECE>();
    let (mut printable, mut seen) = (0, 0);
    for piece in pieces.iter().step_by(pieces.len() / MAX_PIECES + 1) {
        let count: u8 = piece.iter().map(|byte| u8::from(matches!(byte, b' '..=b'~'))).sum();
        (printable, seen) = (printable + usize::from(count), seen + PIECE);
    }
    16 * printable > 9 * seen
}
