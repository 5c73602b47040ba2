//! Between elements of `N` bytes, big-endian if `BIG`, and the planes of their coded values.
//!
//! The loops are plain, and shaped so that the compiler makes vector code of them at each level.

use super::MAX_CHANNELS;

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
pub(super) fn differences<const N: usize, const BIG: bool>(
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
pub(super) fn split<const N: usize, const BIG: bool>(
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
pub(super) fn join<const N: usize, const BIG: bool>(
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
