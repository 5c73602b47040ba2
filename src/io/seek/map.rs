//! Knows headers and restart points from indexes and from earlier walks, and finds the last one before
//! a position.

use std::io::{self, Read, Seek};
use std::vec::Vec;

use super::gap;
use super::indexes::{self, IndexedStream};
use super::input::SeekInput;
use super::walk::{Exit, KnownPoint, Trailer, Walk};
use crate::raw;
use crate::stream::{Resumption, SparseIndex, Status};
use crate::{Damage, Error, Limits};

/// These take 2.5 MiB. In an input with more segments, a seek walks a few of them.
const MAX_POINTS: usize = 64 << 10;

#[derive(Clone, Copy)]
pub(super) struct ContentEnd {
    pub(super) length: u64,
    /// Whether more than a trailer says so.
    pub(super) is_certain: bool,
}

pub(super) struct Map {
    limits: Limits,
    pub(super) ignores_indexes: bool,
    points: SparseIndex<KnownPoint>,
    /// The streams whose indexes wait for a walk to reach them, since the content before them is not
    /// known until then. `None` before they are looked for.
    waiting: Option<Vec<IndexedStream>>,
    /// The latest, which goes on where it stopped if the next position lies ahead.
    walk: Option<Walk>,
    pub(super) end: Option<ContentEnd>,
    /// Confirms trailers, so that the caller's decoder keeps its place.
    decoder: raw::Decoder,
}

impl Map {
    pub(super) fn new(limits: Limits, ignores_indexes: bool) -> Self {
        Self {
            limits,
            ignores_indexes,
            points: SparseIndex::new(1, MAX_POINTS),
            waiting: None,
            walk: None,
            end: None,
            decoder: raw::Decoder::new(),
        }
    }

    /// The point to decode from for the content at `target`; `None` for the start of the input. With a
    /// target beyond the content, this finds the end if frames can tell it.
    pub(super) fn locate(
        &mut self,
        source: &mut SeekInput<impl Read + Seek>,
        target: u64,
    ) -> io::Result<Option<Resumption>> {
        if self.waiting.is_none() {
            self.waiting = Some(match self.ignores_indexes {
                true => Vec::new(),
                false => indexes::find(source, &self.limits)?,
            });
            self.note_stream(0, 0);
        }
        loop {
            self.choose_walk(source, target)?;
            let Some(walk) = &mut self.walk else { return Ok(None) };
            let point = walk.point;
            if self.end.is_some_and(|end| end.is_certain && target >= end.length) {
                return Ok(Some(point));
            }
            let next = match walk.towards(source, target, &self.limits)? {
                Some(Exit::Restart(offset, known)) if known.content <= target => {
                    self.points.offer(offset, known);
                    Some((offset, known))
                }
                Some(Exit::Trailer(trailer)) if trailer.content <= target => {
                    self.pass(source, point, trailer)?
                }
                _ => return Ok(Some(point)),
            };
            match next.map(|(offset, known)| Walk::start(source, offset, known)).transpose()? {
                Some(Some(next)) => self.walk = Some(next),
                // An index may still lead past a damaged header.
                _ => self.walk.iter_mut().for_each(|walk| walk.exit = Some(Exit::Unknown)),
            }
        }
    }

    /// Makes the walk that of the last known point before `target` that proves to be there.
    fn choose_walk(
        &mut self,
        source: &mut SeekInput<impl Read + Seek>,
        target: u64,
    ) -> io::Result<()> {
        self.walk.take_if(|walk| walk.known.content > target);
        let points = &mut self.points.items;
        let end = points.partition_point(|(_, known)| known.content <= target);
        // The points from `count` to `end` have failed, and the next one is at `next_offset`.
        let (mut count, mut next_offset) = (end, points.get(end).map_or(u64::MAX, |known| known.0));
        while let Some(&(offset, known)) = points[..count].last() {
            if self.walk.as_ref().is_some_and(|walk| walk.point.offset > offset) {
                break;
            }
            // A stand-in may lie too far, and a wrong index may have put the points out of order.
            if known.content <= target {
                if let Some(walk) = Walk::start(source, offset, known)? {
                    self.walk = Some(walk);
                    break;
                } else if let Some(stand_in) =
                    gap::first_restart(source, offset..next_offset, known)?
                {
                    points[count - 1] = stand_in;
                    continue;
                }
            }
            (count, next_offset) = (count - 1, offset);
        }
        points.extract_if(count..end, |(_, known)| known.content <= target).for_each(drop);
        Ok(())
    }

    /// Notes what the trailer of the segment at `point` tells, and gives the header that should follow.
    fn pass(
        &mut self,
        source: &mut SeekInput<impl Read + Seek>,
        point: Resumption,
        Trailer { end, content, is_exact, is_last }: Trailer,
    ) -> io::Result<Option<(u64, KnownPoint)>> {
        // A trailer has no checksum of its own, so its length needs the blocks to bear it out.
        let is_believed = is_exact || self.is_confirmed(source, point)?;
        if is_believed && is_last {
            self.end.get_or_insert(ContentEnd { length: content, is_certain: is_exact });
        }
        Ok((is_believed && !is_last).then(|| (end, self.note_stream(end, content))))
    }

    /// Whether the segment at `point` decodes to the length that its trailer states. Damage before the
    /// trailer says nothing against it, but limits that forbid decoding leave it in doubt.
    fn is_confirmed(
        &mut self,
        source: &mut SeekInput<impl Read + Seek>,
        point: Resumption,
    ) -> io::Result<bool> {
        if self.limits.admit(&point.stream, point.offset).is_err() {
            return Ok(false);
        }
        let decoder = &mut self.decoder;
        decoder.resume(self.limits.clone().single_stream(true), point);
        loop {
            match source.decode(decoder)? {
                Ok(Status::Decoded) => decoder.consume(usize::MAX),
                Err(Error::Damaged { cause: Damage::ContentLength { .. }, .. })
                | Err(Error::OutputLimit { .. }) => return Ok(false),
                // After damage, what looks like a trailer is one only if a header or the end follows.
                Err(_) => return Ok(!self.limits.single_stream),
                Ok(_) => return Ok(true),
            }
        }
    }

    /// Notes that a stream begins at `offset`, after the content `base`, and gives its header. If an
    /// index says the same, all streams from here on are known.
    fn note_stream(&mut self, offset: u64, mut base: u64) -> KnownPoint {
        let waiting = self.waiting.get_or_insert_default();
        let Ok(first) = waiting.binary_search_by_key(&offset, |stream| stream.start) else {
            let known = KnownPoint { base, content: base, spacing: None };
            self.points.offer(offset, known);
            return known;
        };
        let header =
            KnownPoint { base, content: base, spacing: Some(waiting[first].index.spacing) };
        let count = if self.limits.single_stream { 1 } else { usize::MAX };
        for IndexedStream { start, index } in core::mem::take(waiting).drain(first..).take(count) {
            let Some(next_base) = base.checked_add(index.length) else { return header };
            for (offset, content) in [(0, 0)].into_iter().chain(index.points) {
                let known =
                    KnownPoint { base, content: base + content, spacing: Some(index.spacing) };
                self.points.offer(start + offset, known);
            }
            base = next_base;
        }
        self.end = Some(ContentEnd { length: base, is_certain: true });
        header
    }
}
