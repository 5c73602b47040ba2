//! Finds the indexes of the last streams. Each says where its stream begins, which is where the one
//! before ends.
//!
//! A wrong point is found out when it is used. But an index that gives an earlier stream's header as
//! its own lists true points, and would shift the content. The seam that it hides lies between two of
//! them, so the likeliest stretches are walked: the first and the widest.

use core::cmp::Ordering::Less;
use std::io::{self, Read, Seek};
use std::vec::Vec;

use super::input::{PEEK_LEN, SeekInput};
use super::walk::{Exit, KnownPoint, Walk};
use crate::Limits;
use crate::format::{Index, Summary};

/// No earlier index is read once there are this many points and streams, which take 2 to 7 MiB.
const MAX_ENTRIES: usize = 128 << 10;
/// The frames that are walked to test indexes: two default segments, with room to spare. More would
/// test more streams and longer stretches, and make every opening read more.
const TESTED_FRAMES: u64 = 192;
/// The most zeros that a trailer ends in: the length of an empty stream, and the CRC.
const TRAILER_ZEROS: u64 = 5;
/// Zero padding is searched in pieces of this size.
const PADDING_BATCH: usize = 16 << 10;

pub(super) struct IndexedStream {
    /// Where the index says that its header is.
    pub(super) start: u64,
    pub(super) index: Index<Vec<(u64, u64)>>,
}

/// The streams at the end of the input, in order, as far back as each has an index.
pub(super) fn find(
    source: &mut SeekInput<impl Read + Seek>,
    limits: &Limits,
) -> io::Result<Vec<IndexedStream>> {
    let len = source.len()?;
    let least = if limits.zero_padding { start_of_zeros(source, len)? } else { len };
    let mut ends = least..=len.min(least + TRAILER_ZEROS);
    let mut next = ends.find_map(|end| ending_at(source, end).transpose()).transpose()?;
    let (mut streams, mut entries) = (Vec::new(), 0);
    while let Some(stream) = next.filter(|_| entries < MAX_ENTRIES) {
        entries += 1 + stream.index.points.len();
        next = ending_at(source, stream.start)?;
        streams.push(stream);
    }
    streams.reverse();
    let (mut frames_left, mut first_sound) = (TESTED_FRAMES, 0);
    for (number, stream) in streams.iter().enumerate() {
        if frames_left > 0 && stream.is_refuted(source, limits, &mut frames_left)? {
            first_sound = number + 1;
        }
    }
    Ok(streams.split_off(first_sound))
}

impl IndexedStream {
    fn is_refuted(
        &self,
        source: &mut SeekInput<impl Read + Seek>,
        limits: &Limits,
        frames_left: &mut u64,
    ) -> io::Result<bool> {
        let Index { points, offset, length, .. } = &self.index;
        let edges = [&[(0, 0)][..], points, &[(*offset, *length)]].concat();
        let widest = (2..edges.len()).max_by_key(|&end| edges[end].0 - edges[end - 1].0);
        for end in [1].into_iter().chain(widest) {
            // The point that begins the stretch may be part of the lie.
            for &from in edges[..end].iter().rev().take(*frames_left as usize) {
                match self.leads(source, from, edges[end], limits, frames_left)? {
                    Some(false) => return Ok(true),
                    Some(true) => break,
                    None => {}
                }
            }
        }
        Ok(false)
    }

    /// Whether the frames may lead `from` one offset and content `to` another; `None` if no header or
    /// restart point stands at the first. Damage, or the end of the budget, shows nothing against it.
    fn leads(
        &self,
        source: &mut SeekInput<impl Read + Seek>,
        (offset, content): (u64, u64),
        to: (u64, u64),
        limits: &Limits,
        frames_left: &mut u64,
    ) -> io::Result<Option<bool>> {
        let mut next = (
            self.start + offset,
            KnownPoint { base: 0, content, spacing: Some(self.index.spacing) },
        );
        loop {
            *frames_left = frames_left.saturating_sub(1);
            let Some(mut walk) = Walk::start(source, next.0, next.1)? else { return Ok(None) };
            let exit = walk.go_while(source, limits, |walk| walk.frames < *frames_left)?;
            *frames_left -= walk.frames;
            next = match exit {
                Some(Exit::Restart(offset, known)) => (offset, known),
                Some(Exit::Trailer(trailer)) => {
                    return Ok(Some(trailer.end > self.start + self.index.offset));
                }
                Some(Exit::Unknown) | None => return Ok(Some(true)),
            };
            match ((next.0 - self.start).cmp(&to.0), next.1.content.cmp(&to.1)) {
                (Less, Less) => {}
                (by_offset, by_content) => return Ok(Some(by_offset == by_content)),
            }
        }
    }
}

fn start_of_zeros(source: &mut SeekInput<impl Read + Seek>, mut end: u64) -> io::Result<u64> {
    let mut batch = PEEK_LEN;
    loop {
        let bytes = source.peek_before(end, batch)?;
        let zeros = bytes.iter().rev().take_while(|&&byte| byte == 0).count();
        end -= zeros as u64;
        if zeros < batch {
            return Ok(end);
        }
        batch = PADDING_BATCH;
    }
}

fn ending_at(
    source: &mut SeekInput<impl Read + Seek>,
    end: u64,
) -> io::Result<Option<IndexedStream>> {
    let tail = source.peek_before(end, PEEK_LEN)?;
    let Some((before, trailer)) = Summary::parse_trailer_at_end(tail) else { return Ok(None) };
    let Some(size) = Index::size_at_end(before) else { return Ok(None) };
    let trailer_at = end - (tail.len() - before.len()) as u64;
    let Some(index_at) = trailer_at.checked_sub(size.into()) else { return Ok(None) };
    // Most streams without an index are found out here, before a long read.
    if !Index::begins(source.peek(index_at, PEEK_LEN, 0)?) {
        return Ok(None);
    }
    let index = Index::parse(source.peek_before(trailer_at, size.into())?);
    // A trailer has no checksum of its own, and an index may lie, so each vouches for the other.
    let index = index.filter(|index| index.length == trailer.length);
    Ok(index.and_then(|index| {
        Some(IndexedStream { start: index_at.checked_sub(index.offset)?, index })
    }))
}
