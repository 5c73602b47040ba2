//! The `samples` model: numbers of two or four bytes, each byte position in its own context.

mod elements;
pub(super) mod entropy;
pub(super) mod plane;
mod probe;
mod search;

use alloc::vec::Vec;

use fearless_simd::dispatch;

use elements::{differences, join, split};
pub(super) use probe::scattered;
pub(crate) use probe::{Guess, Probe};
use search::Search;

use super::{Content, Decode, Encode, Request, Room, Setup, Sizes};
use crate::symbols::{Sink, Source};
use crate::{Damage, simd};

/// The most interleaved channels.
pub(crate) const MAX_CHANNELS: u8 = 16;
/// Enough of the past to find the layout of short blocks.
const WINDOW_LOG: u8 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The bytes in an element: 2 or 4.
    pub(crate) size: u8,
    pub(crate) is_big_endian: bool,
    /// Each element is coded as its difference from the one this many elements before it, which is
    /// the number of channels; with 0, as it is.
    pub(crate) distance: u8,
    /// The bytes of a block before its first whole element.
    pub(crate) lead: u8,
}

/// Calls a function that takes the size and the byte order as constants.
macro_rules! for_format {
    ($layout:expr, $function:ident $arguments:tt) => {
        match ($layout.size, $layout.is_big_endian) {
            (2, false) => $function::<2, false> $arguments,
            (2, true) => $function::<2, true> $arguments,
            (_, false) => $function::<4, false> $arguments,
            (_, true) => $function::<4, true> $arguments,
        }
    };
}

impl Setup for Layout {
    fn parse(parameters: &[u8]) -> Option<Self> {
        let &[size @ (2 | 4), order @ (0 | 1), distance @ 0..=MAX_CHANNELS, lead] = parameters
        else {
            return None;
        };
        (lead < size).then_some(Self { size, is_big_endian: order == 1, distance, lead })
    }

    fn parameters(self) -> impl AsRef<[u8]> {
        [self.size, self.is_big_endian.into(), self.distance, self.lead]
    }

    fn contexts(self) -> usize {
        plane::CONTEXTS * usize::from(self.size)
    }
}

impl Encode for Layout {
    type State = Search;

    fn sizes(usual: Sizes) -> Sizes {
        Sizes { window_log: WINDOW_LOG, ..usual }
    }

    fn choose(search: &mut Search, request: Request<'_>) -> Option<Self> {
        Some(search.layout(request.content, request.channels))
    }

    fn encode(
        self,
        _: &mut Search,
        content: Content<'_>,
        plane: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        let Content { data, start, .. } = content;
        let (first, end) = self.body(start, data.len());
        for &byte in data[start..first].iter().chain(&data[end..]) {
            sink.bits(byte.into(), 8);
        }
        if first == end {
            return;
        }
        plane.resize((end - first) / usize::from(self.size), 0);
        for position in 0..self.size.into() {
            self.split(&data[..end], first, position, plane);
            plane::encode(plane, position, sink);
        }
    }

    fn moved(self, distance: u64) -> Self {
        Self { lead: self.lead.wrapping_sub(distance as u8) % self.size, ..self }
    }
}

impl Decode for Layout {
    type State = ();

    fn decode(
        self,
        (): &mut (),
        source: &mut impl Source,
        room: Room<'_>,
        planes: &mut Vec<u8>,
    ) -> Result<usize, Damage> {
        let Room { data, start, .. } = room;
        let (first, end) = self.body(start, data.len());
        for at in (start..first).chain(end..data.len()) {
            data[at] = source.bits(8) as u8;
        }
        if first < end {
            planes.resize(end - first, 0);
            let count = planes.len() / usize::from(self.size);
            for (position, plane) in planes.chunks_exact_mut(count).enumerate() {
                plane::decode(source, position, plane)?;
            }
            self.join(planes, &mut data[..end], first);
        }
        Ok(data.len() - start)
    }
}

impl Layout {
    /// The bytes from an element to the next of its channel; 0 without differences.
    fn period(self) -> usize {
        usize::from(self.size) * usize::from(self.distance)
    }

    /// Hands `take` the coded value of each element in `elements`, given the bytes a period `before`.
    #[inline(always)]
    fn for_each_difference(self, elements: &[u8], before: &[u8], take: impl FnMut(u32)) {
        #[inline(always)]
        fn all<const N: usize, const BIG: bool>(now: &[u8], then: &[u8], take: impl FnMut(u32)) {
            differences::<N, BIG>(now, then).for_each(take);
        }
        for_format!(self, all(elements, before, take));
    }

    /// Where the whole elements of the block at `start` begin and end.
    fn body(self, start: usize, end: usize) -> (usize, usize) {
        let first = end.min(start + usize::from(self.lead));
        (first, end - (end - first) % usize::from(self.size))
    }

    fn split(self, data: &[u8], first: usize, position: usize, plane: &mut [u8]) {
        let period = self.period();
        dispatch!(simd::level(), _ => for_format!(self, split(data, first, period, position, plane)));
    }

    fn join(self, planes: &[u8], data: &mut [u8], first: usize) {
        let period = self.period();
        dispatch!(simd::level(), _ => for_format!(self, join(planes, data, first, period)));
    }
}
