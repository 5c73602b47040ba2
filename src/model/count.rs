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
    let count = get_within(source, context, MAX_RAW_BITS)? as usize;
    if count > room { Err(Damage::Overrun) } else { Ok(count) }
}

/// Pulls a count below 2^31, which is enough for an offset in the largest window.
#[inline(always)]
pub(super) fn get_long(source: &mut impl Source, context: usize) -> Result<u32, Damage> {
    get_within(source, context, 30 - MANTISSA_BITS)
}

#[inline(always)]
fn get_within(source: &mut impl Source, context: usize, max_raw_bits: u32) -> Result<u32, Damage> {
    let symbol = u32::from(source.symbol(context));
    let Some(excess) = symbol.checked_sub(DIRECT) else { return Ok(symbol) };
    let raw = (excess >> MANTISSA_BITS) + MIN_RAW_BITS;
    if raw > max_raw_bits {
        return Err(Damage::Symbol);
    }
    let top = 1 << MANTISSA_BITS;
    Ok((top + excess % top) << raw | source.bits(raw))
}
