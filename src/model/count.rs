//! A count of any size as one symbol and raw bits. Runs of bytes, of pixels and of zeros share it.

use crate::Damage;
use crate::symbols::{Sink, Source};

/// The bits below a count's highest that its symbol holds; the others are raw.
const MANTISSA_BITS: u32 = 2;
/// Counts below this are their own symbol.
const DIRECT: u32 = 16;
/// The raw bits of the smallest count that has any.
const MIN_RAW_BITS: u32 = DIRECT.ilog2() - MANTISSA_BITS;
/// Enough for the largest block limit, 2^22.
const MAX_RAW_BITS: u32 = 20;

#[inline(always)]
pub(super) fn put(sink: &mut impl Sink, context: usize, count: usize) {
    let count = count as u32;
    if count < DIRECT {
        return sink.symbol(context, count as u8);
    }
    let raw = count.ilog2() - MANTISSA_BITS;
    let mantissa = (count >> raw) % (1 << MANTISSA_BITS);
    sink.symbol(context, (DIRECT + ((raw - MIN_RAW_BITS) << MANTISSA_BITS) + mantissa) as u8);
    sink.bits(count % (1 << raw), raw);
}

/// Pulls a count, which may be at most `room`.
#[inline(always)]
pub(super) fn get(source: &mut impl Source, context: usize, room: usize) -> Result<usize, Damage> {
    let mut count = u32::from(source.symbol(context));
    if let Some(excess) = count.checked_sub(DIRECT) {
        let raw = (excess >> MANTISSA_BITS) + MIN_RAW_BITS;
        if raw > MAX_RAW_BITS {
            return Err(Damage::Symbol);
        }
        let top = 1 << MANTISSA_BITS;
        count = (top + excess % top) << raw | source.bits(raw);
    }
    if count as usize > room { Err(Damage::Overrun) } else { Ok(count as usize) }
}
