//! The `samples` model: numbers of two or four bytes, each byte position in its own context.

mod elements;
mod plane;

use alloc::vec::Vec;

use fearless_simd::dispatch;

use elements::{differences, join, split};
pub(crate) use plane::SPARSE;

use super::Content;
use crate::symbols::{Sink, Source};
use crate::{Damage, simd};

pub(crate) const MAX_CHANNELS: u8 = 16;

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

impl Layout {
    pub(super) fn parse(parameters: &[u8]) -> Option<Self> {
        let &[size @ (2 | 4), order @ (0 | 1), distance @ 0..=MAX_CHANNELS, lead] = parameters
        else {
            return None;
        };
        (lead < size).then_some(Self { size, is_big_endian: order == 1, distance, lead })
    }

    pub(super) fn parameters(self) -> [u8; 4] {
        [self.size, self.is_big_endian.into(), self.distance, self.lead]
    }

    pub(super) fn contexts(self) -> usize {
        plane::CONTEXTS * usize::from(self.size)
    }

    /// The bytes from an element to the next of its channel; 0 without differences.
    pub(crate) fn period(self) -> usize {
        usize::from(self.size) * usize::from(self.distance)
    }

    /// Hands `take` the coded value of each element in `elements`, given the bytes a period `before`.
    #[inline(always)]
    pub(crate) fn for_each_difference(self, elements: &[u8], before: &[u8], take: impl FnMut(u32)) {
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

    pub(super) fn encode(self, content: Content<'_>, plane: &mut Vec<u8>, sink: &mut impl Sink) {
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

    pub(super) fn decode(
        self,
        source: &mut impl Source,
        (data, start): (&mut [u8], usize),
        planes: &mut Vec<u8>,
    ) -> Result<(), Damage> {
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
        Ok(())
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
