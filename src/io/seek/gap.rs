//! Finds the way on from a segment whose frames cannot be followed.
//!
//! The next restart point is easy to find. But nothing in it names its stream, and if the damage hid
//! a seam, all positions from there on would be wrong. So it takes an index or a checksum to show that
//! the stream is still the same.

use core::ops::Range;
use std::io::{self, Read, Seek};

use super::input::{PEEK_LEN, SeekInput};
use super::walk::{Exit, KnownPoint, Trailer, Walk};
use crate::Limits;
use crate::format::{Header, Summary};
use crate::stream::{ends_segment, find_header, join};

/// A search begins with a short read, since segments may be short, and doubles it up to this size.
const MAX_BATCH: usize = 64 << 10;
/// The frames that a walk may have gone past the next header. A hostile input could otherwise have
/// the same long row of frames walked again for each of its restart points.
const MAX_STRAY_FRAMES: u64 = 1 << 10;

/// The first sound header or restart point that begins `within` those offsets, and where it is.
pub(super) fn next_header(
    source: &mut SeekInput<impl Read + Seek>,
    within: Range<u64>,
) -> io::Result<Option<(u64, Header)>> {
    let (mut offset, mut batch) = (within.start, PEEK_LEN);
    while offset < within.end {
        let input = source.peek(offset, PEEK_LEN, batch)?;
        let wanted = (within.end - offset).saturating_add(PEEK_LEN as u64).min(input.len() as u64);
        match find_header(&input[..wanted as usize]) {
            Ok((at, header, _)) => {
                return Ok(Some((offset + at as u64, header)).filter(|found| found.0 < within.end));
            }
            Err(_) if input.len() < PEEK_LEN => break,
            Err(useless) => offset += useless as u64,
        }
        batch = MAX_BATCH.min(2 * batch);
    }
    Ok(None)
}

/// For a `known` point that is wrong or damaged, the first restart point `within` the offsets from there to the
/// next point. Only an index can say that this belongs to the same stream.
pub(super) fn first_restart(
    source: &mut SeekInput<impl Read + Seek>,
    within: Range<u64>,
    known: KnownPoint,
) -> io::Result<Option<(u64, KnownPoint)>> {
    if known.spacing.is_none() {
        return Ok(None);
    }
    Ok(next_header(source, within)?.and_then(|(offset, header)| {
        let content = known.base.checked_add(header.restart?.length)?;
        (content > known.base).then_some((offset, KnownPoint { content, ..known }))
    }))
}

/// The exit of a `walk` that has failed, given that the first header after its start is at `offset`.
pub(super) fn cross(
    source: &mut SeekInput<impl Read + Seek>,
    walk: &Walk,
    offset: u64,
    header: Header,
    limits: &Limits,
) -> io::Result<Exit> {
    if walk.frames > offset - walk.point.offset + MAX_STRAY_FRAMES {
        return Ok(Exit::Unknown);
    }
    let exit = match header.restart {
        Some(before) if header.parameters == walk.point.stream => {
            let is_same_stream =
                walk.known.spacing.is_some() || is_tied(source, walk, offset, before)?;
            walk.point_after(before)
                .filter(|_| is_same_stream)
                .map(|known| Exit::Restart(offset, known))
        }
        Some(_) => None,
        None => trailer_before(source, walk, offset, limits)?.map(Exit::Trailer),
    };
    Ok(exit.unwrap_or(Exit::Unknown))
}

/// The trailer that ends at `end`, if it is that of the walk's stream.
fn trailer_before(
    source: &mut SeekInput<impl Read + Seek>,
    walk: &Walk,
    end: u64,
    limits: &Limits,
) -> io::Result<Option<Trailer>> {
    let tail = source.peek_before(end, PEEK_LEN)?;
    let Some((before, all)) = Summary::parse_trailer_at_end(tail) else { return Ok(None) };
    let offset = end - (tail.len() - before.len()) as u64;
    let is_tied = is_tied(source, walk, offset, all)?;
    Ok(walk.point_after(all).filter(|_| is_tied).map(|known| Trailer {
        end,
        content: known.content,
        is_exact: true,
        is_last: limits.single_stream,
    }))
}

/// Whether the block that ends at `offset` leads to the content `to` from content that the walk has
/// seen: that before its segment, or, if the fault is in a restart point, that before the fault.
fn is_tied(
    source: &mut SeekInput<impl Read + Seek>,
    walk: &Walk,
    offset: u64,
    to: Summary,
) -> io::Result<bool> {
    let mut check_before = |offset| -> io::Result<u32> {
        let bytes = source.peek_before(offset, size_of::<u32>())?;
        Ok(bytes.try_into().map_or(0, u32::from_le_bytes))
    };
    let (before, last_check) = (walk.point.before, check_before(offset)?);
    // A check is the CRC of its segment so far, mixed with the segment's position.
    let crc = check_before(walk.offset)? ^ before.length as u32;
    // Open blocks hide the length of the walked segment, but it is most likely that of the next.
    let lengths = [walk.least, to.length.saturating_sub(before.length) / 2];
    let walked = lengths.map(|length| join(before, Summary { length, crc }));
    // All streams begin alike, so a tie to no content would fit any of them.
    let is_tie = |from: Summary| from.length > 0 && ends_segment(last_check, from, to);
    Ok(is_tie(before) || walked.into_iter().any(is_tie))
}
