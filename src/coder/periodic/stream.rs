//! Symbols and raw bits in one bit string, highest bit first, which lets a decoder compare the next
//! bits with codes as numbers.

use alloc::vec::Vec;

use super::code::{Code, MAX_CODE_BITS};
use crate::Damage;
use crate::symbols::{PIECE_BITS, Source};

/// Within a block's first bits no code is rebuilt, so the size of a short block is known before
/// anything is learnt from it.
pub(super) const FIXED_BITS: usize = 512;

/// The contexts whose rebuild waits for the end of the block, one bit for each.
#[derive(Default)]
struct Waiting(u64);

impl Waiting {
    #[cold]
    fn rebuild_or_wait(&mut self, code: &mut Code, context: usize, position: usize) {
        match position > FIXED_BITS {
            true => code.rebuild(),
            false => self.0 |= 1 << context,
        }
    }

    #[inline]
    fn rebuild(&mut self, codes: &mut [Code]) {
        while self.0 != 0 {
            let code = &mut codes[self.0.trailing_zeros() as usize];
            if code.is_due() {
                code.rebuild();
            }
            self.0 &= self.0 - 1;
        }
    }
}

pub(super) struct Writer<'a> {
    codes: &'a mut [Code],
    waiting: Waiting,
    out: &'a mut Vec<u8>,
    /// The last `position % 32` bits, which are not in `out` yet.
    pending: u64,
    position: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(codes: &'a mut [Code], out: &'a mut Vec<u8>) -> Self {
        Self { codes, waiting: Waiting::default(), out, pending: 0, position: 0 }
    }

    #[inline(always)]
    pub(super) fn symbol(&mut self, context: usize, symbol: u8) {
        let word = self.codes[context].put(symbol);
        self.bits(word.bits, word.len);
        if self.codes[context].is_due() {
            self.waiting.rebuild_or_wait(&mut self.codes[context], context, self.position);
        }
    }

    #[inline(always)]
    pub(super) fn bits(&mut self, value: u32, count: u32) {
        let held = self.position % 32 + count as usize;
        self.pending = self.pending << count | u64::from(value);
        self.position += count as usize;
        if let Some(rest) = held.checked_sub(32) {
            self.out.extend(((self.pending >> rest) as u32).to_be_bytes());
        }
    }

    /// Pads the string, and returns its length in bytes.
    pub(super) fn finish(mut self) -> usize {
        let held = self.position % 32;
        let last = ((self.pending << (32 - held)) as u32).to_be_bytes();
        self.out.extend_from_slice(&last[..held.div_ceil(8)]);
        self.waiting.rebuild(self.codes);
        self.position.div_ceil(8)
    }
}

pub(super) struct Reader<'a> {
    codes: &'a mut [Code],
    waiting: Waiting,
    bits: Bits<'a>,
    /// The position of the stop bit, if the block has one.
    stop: usize,
}

/// Reads zeros past the end, which `finish` reports.
struct Bits<'a> {
    bytes: &'a [u8],
    /// The bits from `position` on, of which at least [`MAX_CODE_BITS`] are right.
    next: u64,
    position: usize,
    /// When `position` passes this, `next` must be loaded again.
    loaded: usize,
}

const NO_STOP: usize = usize::MAX;

impl<'a> Reader<'a> {
    #[inline]
    pub(super) fn new(
        codes: &'a mut [Code],
        bytes: &'a [u8],
        has_stop: bool,
    ) -> Result<Self, Damage> {
        let stop = match bytes.last() {
            _ if !has_stop => NO_STOP,
            Some(&last @ 1..) => 8 * bytes.len() - 1 - last.trailing_zeros() as usize,
            _ => return Err(Damage::Payload),
        };
        let mut bits = Bits { bytes, next: 0, position: 0, loaded: 0 };
        bits.load();
        Ok(Self { codes, waiting: Waiting::default(), bits, stop })
    }

    /// Ends the block.
    #[inline]
    pub(super) fn rebuild(mut self) {
        self.waiting.rebuild(self.codes);
    }
}

impl Bits<'_> {
    #[inline(always)]
    fn get(&mut self, count: u32) -> u32 {
        if count > MAX_CODE_BITS {
            self.load();
        }
        let value = (self.next >> 1 >> (63 - count)) as u32;
        self.skip(count);
        value
    }

    #[inline(always)]
    fn load(&mut self) {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_be_bytes(word),
            None => short_word(rest),
        };
        self.next = word << (self.position % 8);
        self.loaded = self.position / 8 * 8 + (u64::BITS - MAX_CODE_BITS) as usize;
    }

    #[inline(always)]
    fn skip(&mut self, count: u32) {
        self.next <<= count;
        self.position += count as usize;
        if self.position > self.loaded {
            self.load();
        }
    }
}

/// Fewer than eight bytes as the top of a word. Two loads that overlap need no loop.
#[inline(always)]
fn short_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let (first, last) = (u32::from_be_bytes(first), u32::from_be_bytes(last));
        return u64::from(first) << 32 | u64::from(last) << (64 - 8 * len);
    }
    let byte = |at: usize| bytes.get(at).map_or(0, |&byte| u64::from(byte) << (56 - 8 * at));
    byte(0) | byte(len / 2) | byte(len.saturating_sub(1))
}

impl Source for Reader<'_> {
    #[inline(always)]
    fn symbol(&mut self, context: usize) -> u8 {
        let code = &mut self.codes[context];
        let (len, rank) = code.find((self.bits.next >> (64 - MAX_CODE_BITS)) as u16);
        self.bits.skip(len);
        let symbol = code.count(rank).unwrap_or_else(|| {
            let symbol = self.bits.get(u8::BITS) as u8;
            code.count_escaped(symbol);
            symbol
        });
        if code.is_due() {
            self.waiting.rebuild_or_wait(code, context, self.bits.position);
        }
        symbol
    }

    /// Pieces come lowest first, as the encoder has queued them.
    #[inline(always)]
    fn bits(&mut self, count: u32) -> u32 {
        let value = self.bits.get(count);
        match count.checked_sub(PIECE_BITS) {
            Some(high @ 1..) => value >> high | (value % (1 << high)) << PIECE_BITS,
            _ => value,
        }
    }

    #[inline]
    fn finish(&self) -> Result<(), Damage> {
        let Bits { bytes, next, position, .. } = self.bits;
        let is_exact = match self.stop {
            NO_STOP => position.div_ceil(8) == bytes.len() && next == 0,
            stop => position == stop,
        };
        if is_exact { Ok(()) } else { Err(Damage::Payload) }
    }

    #[inline(always)]
    fn ended(&self) -> bool {
        self.bits.position >= self.stop
    }
}
