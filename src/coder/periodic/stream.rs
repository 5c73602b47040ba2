//! Writes and reads symbols, counts them, and rebuilds their codes when that is due.

use alloc::vec::Vec;

use super::bits::{BitReader, BitWriter};
use super::code::Code;
use crate::Damage;
use crate::symbols::{PIECE_BITS, Source};

/// Within a block's first bits no code is rebuilt, so the size of a short block is known before
/// anything is learnt from it.
pub(super) const FIXED_BITS: usize = 512;

/// The contexts whose rebuild waits for the end of the block, one bit for each.
#[derive(Default)]
struct Waiting(u64);

impl Waiting {
    #[inline(always)]
    fn rebuild_or_wait(&mut self, code: &mut Code, context: usize, position: usize) {
        match position > FIXED_BITS {
            true => code.rebuild(),
            false => self.0 |= 1 << context,
        }
    }

    #[inline(always)]
    fn rebuild(mut self, codes: &mut [Code]) {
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
    pub(super) bits: BitWriter<'a>,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    pub(super) fn new(codes: &'a mut [Code], out: &'a mut Vec<u8>) -> Self {
        Self { codes, waiting: Waiting::default(), bits: BitWriter::new(out) }
    }

    #[inline(always)]
    pub(super) fn symbol(&mut self, context: usize, symbol: u8) {
        let code = &mut self.codes[context];
        let word = code.put(symbol);
        self.bits.put(word.bits, word.len);
        if code.is_due() {
            self.waiting.rebuild_or_wait(code, context, self.bits.position);
        }
    }

    /// Ends the block, and returns its length in bytes.
    #[inline(always)]
    pub(super) fn finish(self) -> usize {
        self.waiting.rebuild(self.codes);
        self.bits.finish()
    }
}

pub(crate) struct Reader<'a> {
    codes: &'a mut [Code],
    waiting: Waiting,
    bits: BitReader<'a>,
    /// The position of the stop bit, if the block has one.
    stop: usize,
}

const NO_STOP: usize = usize::MAX;

impl<'a> Reader<'a> {
    #[inline(always)]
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
        Ok(Self { codes, waiting: Waiting::default(), bits: BitReader::new(bytes), stop })
    }

    /// Ends the block.
    #[inline(always)]
    pub(super) fn rebuild(self) {
        self.waiting.rebuild(self.codes);
    }
}

impl Source for Reader<'_> {
    #[inline(always)]
    fn symbol(&mut self, context: usize) -> u8 {
        let code = &mut self.codes[context];
        let (len, rank) = code.find(self.bits.peek());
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

    #[inline(always)]
    fn finish(&self) -> Result<(), Damage> {
        let is_exact = match self.stop {
            NO_STOP => self.bits.is_at_end(),
            stop => self.bits.position == stop,
        };
        if is_exact { Ok(()) } else { Err(Damage::Payload) }
    }

    #[inline(always)]
    fn ended(&self) -> bool {
        self.bits.position >= self.stop
    }
}
