//! The `samples` model: numbers of two or four bytes, each byte position in its own context.
//!
//! The loops are plain, and shaped so that the compiler makes vector code of them at each level.

use alloc::vec::Vec;

use fearless_simd::dispatch;

use super::Content;
use crate::simd;
use crate::symbols::{Sink, Source};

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
        self.size.into()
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
        plane.resize((end - first) / usize::from(self.size), 0);
        for position in 0..self.contexts() {
            self.split(&data[..end], first, position, plane);
            sink.symbols(position, plane, plane.len());
        }
    }

    pub(super) fn decode(
        self,
        source: &mut impl Source,
        (data, start): (&mut [u8], usize),
        planes: &mut Vec<u8>,
    ) {
        let (first, end) = self.body(start, data.len());
        for at in (start..first).chain(end..data.len()) {
            data[at] = source.bits(8) as u8;
        }
        if first < end {
            planes.resize(end - first, 0);
            let count = planes.len() / self.contexts();
            for (position, plane) in planes.chunks_exact_mut(count).enumerate() {
                source.symbols(position, plane);
            }
            self.join(planes, &mut data[..end], first);
        }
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

#[inline(always)]
fn load<const N: usize, const BIG: bool>(element: &[u8; N]) -> u32 {
    let mut word = [0; 4];
    word[..N].copy_from_slice(element);
    if BIG { u32::from_be_bytes(word) >> (32 - 8 * N) } else { u32::from_le_bytes(word) }
}

/// Drops the bits of `value` that do not fit.
#[inline(always)]
fn store<const N: usize, const BIG: bool>(value: u32) -> [u8; N] {
    let word = if BIG { (value << (32 - 8 * N)).to_be_bytes() } else { value.to_le_bytes() };
    word.as_chunks().0[0]
}

/// Maps the differences 0, -1, 1, -2 of `N` bytes to 0, 1, 2, 3.
#[inline(always)]
fn zigzag<const N: usize>(difference: u32) -> u32 {
    let signed = if N == 2 { i32::from(difference as i16) } else { difference as i32 };
    (signed << 1 ^ signed >> 31) as u32
}

#[inline(always)]
fn unzigzag(value: u32) -> u32 {
    value >> 1 ^ (value & 1).wrapping_neg()
}

#[inline(always)]
fn differences<const N: usize, const BIG: bool>(
    elements: &[u8],
    before: &[u8],
) -> impl Iterator<Item = u32> {
    let pairs = elements.as_chunks().0.iter().zip(before.as_chunks().0);
    pairs.map(|(now, then)| zigzag::<N>(load::<N, BIG>(now).wrapping_sub(load::<N, BIG>(then))))
}

/// How many bytes of elements from `first` on have no element a period before them.
#[inline(always)]
fn orphans<const N: usize>(data: &[u8], first: usize, period: usize) -> usize {
    period.saturating_sub(first).next_multiple_of(N).min(data.len() - first)
}

/// Fills `plane` with one byte of the coded value of each element in `data[first..]`.
#[inline(always)]
fn split<const N: usize, const BIG: bool>(
    data: &[u8],
    first: usize,
    period: usize,
    position: usize,
    plane: &mut [u8],
) {
    #[inline(always)]
    fn fill(plane: &mut [u8], position: usize, values: impl Iterator<Item = u32>) {
        let shift = 8 * position as u32;
        plane.iter_mut().zip(values).for_each(|(slot, value)| *slot = (value >> shift) as u8);
    }

    if period == 0 {
        return fill(plane, position, data[first..].as_chunks().0.iter().map(load::<N, BIG>));
    }
    let next = first + orphans::<N>(data, first, period);
    let (head, rest) = plane.split_at_mut((next - first) / N);
    let zeros = [0; 4 * MAX_CHANNELS as usize];
    fill(head, position, differences::<N, BIG>(&data[first..next], &zeros));
    let before = &data[next.saturating_sub(period)..];
    fill(rest, position, differences::<N, BIG>(&data[next..], before));
}

/// Rebuilds the elements in `data[first..]` from the `N` planes of their coded values.
#[inline(always)]
fn join<const N: usize, const BIG: bool>(
    planes: &[u8],
    data: &mut [u8],
    first: usize,
    period: usize,
) {
    let elements = data[first..].as_chunks_mut::<N>().0;
    let count = elements.len();
    let planes: [&[u8]; N] = core::array::from_fn(|position| &planes[position * count..][..count]);
    let values = (0..count).map(|index| load::<N, false>(&planes.map(|plane| plane[index])));
    let pairs = elements.iter_mut().zip(values);
    if period == 0 {
        return pairs.for_each(|(element, value)| *element = store::<N, BIG>(value));
    }
    pairs.for_each(|(element, value)| *element = store::<N, BIG>(unzigzag(value)));

    let next = first + orphans::<N>(data, first, period);
    if next < data.len() {
        let elements = data[next - period..].as_chunks_mut::<N>().0;
        match period / N {
            1 => accumulate::<N, BIG, 1>(elements),
            2 => accumulate::<N, BIG, 2>(elements),
            distance => accumulate_from::<N, BIG>(elements, distance, distance),
        }
    }
}

/// Adds to each element from `first` on the one that is `distance` before it.
#[inline(always)]
fn accumulate_from<const N: usize, const BIG: bool>(
    elements: &mut [[u8; N]],
    first: usize,
    distance: usize,
) {
    for index in first..elements.len() {
        let before = load::<N, BIG>(&elements[index - distance]);
        elements[index] = store::<N, BIG>(before.wrapping_add(load::<N, BIG>(&elements[index])));
    }
}

/// The same for few channels, whose sums stay in registers and do not wait for memory.
#[inline(always)]
fn accumulate<const N: usize, const BIG: bool, const CHANNELS: usize>(elements: &mut [[u8; N]]) {
    let frames = elements.as_chunks_mut::<CHANNELS>().0;
    let (done, mut sums) = (frames.len() * CHANNELS, [0u32; CHANNELS]);
    for frame in frames {
        for (element, sum) in frame.iter_mut().zip(&mut sums) {
            *sum = sum.wrapping_add(load::<N, BIG>(element));
            *element = store::<N, BIG>(*sum);
        }
    }
    accumulate_from::<N, BIG>(elements, done, CHANNELS);
}
