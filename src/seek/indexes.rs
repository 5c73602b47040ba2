//! Finds the indexes of the last streams. Each says where its stream begins, which is where the one
//! before ends.

use std::io::{self, Read, Seek};
use std::vec::Vec;

use super::source::{GLANCE, Source};
use crate::format::{Index, Summary};

/// No earlier index is read once there are this many points and streams, which take 2 to 6 MiB.
const MAX_ENTRIES: usize = 128 << 10;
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
    source: &mut Source<impl Read + Seek>,
    zero_padding: bool,
) -> io::Result<Vec<IndexedStream>> {
    let len = source.len()?;
    let least = if zero_padding { start_of_zeros(source, len)? } else { len };
    let mut ends = least..=len.min(least + TRAILER_ZEROS);
    let mut next = ends.find_map(|end| ending_at(source, end).transpose()).transpose()?;
    let (mut streams, mut entries) = (Vec::new(), 0);
    while let Some(stream) = next.filter(|_| entries < MAX_ENTRIES) {
        entries += 1 + stream.index.points.len();
        next = ending_at(source, stream.start)?;
        streams.push(stream);
    }
    streams.reverse();
    Ok(streams)
}

fn start_of_zeros(source: &mut Source<impl Read + Seek>, mut end: u64) -> io::Result<u64> {
    let mut batch = GLANCE;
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

fn ending_at(source: &mut Source<impl Read + Seek>, end: u64) -> io::Result<Option<IndexedStream>> {
    let tail = source.peek_before(end, GLANCE)?;
    let Some((before, trailer)) = Summary::parse_trailer_at_end(tail) else { return Ok(None) };
    let Some(size) = Index::size_at_end(before) else { return Ok(None) };
    let trailer_at = end - (tail.len() - before.len()) as u64;
    let Some(index_at) = trailer_at.checked_sub(size.into()) else { return Ok(None) };
    // Most streams without an index are found out here, before a long read.
    if !Index::begins(source.peek(index_at, GLANCE, 0)?) {
        return Ok(None);
    }
    let index = Index::parse(source.peek_before(trailer_at, size.into())?);
    // A trailer has no checksum of its own, and an index may lie, so each vouches for the other.
    let index = index.filter(|index| index.length == trailer.length);
    Ok(index.and_then(|index| {
        Some(IndexedStream { start: index_at.checked_sub(index.offset)?, index })
    }))
}
