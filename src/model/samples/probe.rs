//! Judges the models that need no repeats, from a kilobyte of pieces spread over a block.

use super::Layout;
use super::MAX_CHANNELS;
use super::entropy::{BIT, Counts, MAX_SAMPLE, cost, plane_cost};

const PIECE: usize = 32;
const MAX_PIECES: usize = MAX_SAMPLE / PIECE;
/// The longest period of samples. Each piece has this much before it.
const REACH: usize = 4 * MAX_CHANNELS as usize;
/// And room after it to be shifted to an element's start.
const EXTENT: usize = REACH + PIECE + 4;
/// 2^16 divided by the golden ratio. Its multiples modulo 2^16 spread as evenly as any can.
const GOLDEN: usize = 40_503;

/// A model, and the size that it would give the sample.
type Verdict<T> = (T, i32);

/// What a sample looks like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guess {
    /// Bytes of unequal frequency.
    Bytes,
    /// Bytes that are near the one before them.
    Differences,
    Numbers(Layout),
}

pub(crate) struct Probe<'a> {
    pieces: [&'a [u8; EXTENT]; MAX_PIECES],
    count: usize,
    /// The length of what was sampled.
    len: usize,
}

impl<'a> Probe<'a> {
    /// `None` if `bytes` are too few. Pieces begin at multiples of four.
    pub(crate) fn new(bytes: &'a [u8]) -> Option<Self> {
        let mut pieces = [bytes.first_chunk()?; MAX_PIECES];
        let room = bytes.len() - EXTENT + PIECE;
        let count = (room / PIECE).min(MAX_PIECES);
        let spacing = room / count;
        for (index, piece) in pieces[..count].iter_mut().enumerate() {
            // An irregular offset, so that the pieces keep no step with rows or records.
            let jitter = (index * GOLDEN % 65_536 * ((spacing - PIECE) / 4)) >> 16;
            *piece = bytes[(index * spacing / 4 + jitter) * 4..].first_chunk()?;
        }
        Some(Self { pieces, count, len: bytes.len() })
    }

    /// Whether next to all of the sample is printable ASCII or white space.
    pub(crate) fn is_text(&self) -> bool {
        let is_binary = |byte: &u8| u16::from(!matches!(byte, b' '..=b'~' | b'\t'..=b'\r'));
        let binary: u16 =
            self.at(REACH).map(|piece| piece.iter().map(is_binary).sum::<u16>()).sum();
        usize::from(binary) <= self.count / 2
    }

    /// Whether a Huffman code would save less than a hundredth.
    #[inline(never)]
    pub(crate) fn is_noise(&self) -> bool {
        !self.is_text() && cost(&sum(&self.columns())) > self.size() - self.size() / 100
    }

    /// The best of `none`, `delta` and `samples`, and the bytes that it might need.
    #[inline(never)] // Its counts would take stack from blocks that are never probed.
    pub(crate) fn best(&self, channels: Option<u8>) -> (Guess, usize) {
        let columns = self.columns();
        let mut best = (Guess::Bytes, cost(&sum(&columns)));
        if !self.is_text() {
            best = better(best, (Guess::Differences, self.delta_cost()));
            let (layout, size) = self.best_layout(&columns, channels);
            best = better(best, (Guess::Numbers(layout), size));
        }
        (best.0, (best.1 as u64 * self.len as u64 / self.size() as u64) as usize)
    }

    /// The best layout for `samples`, with these `channels` if they are known.
    pub(super) fn layout(&self, channels: Option<u8>) -> Layout {
        self.best_layout(&self.columns(), channels).0
    }

    /// The size of the sample as it is.
    fn size(&self) -> i32 {
        8 * BIT * (self.count * PIECE) as i32
    }

    /// The pieces, shifted so that `REACH` is their own place.
    fn at(&self, offset: usize) -> impl Iterator<Item = &'a [u8; PIECE]> {
        let pieces = self.pieces[..self.count].iter();
        pieces.map(move |&piece| &piece[offset..offset + PIECE].as_chunks().0[0])
    }

    /// The counts of the bytes at each position modulo four.
    fn columns(&self) -> [Counts; 4] {
        let mut columns = [[0; 256]; 4];
        for word in self.at(REACH).flat_map(|piece| piece.as_chunks::<4>().0) {
            columns.iter_mut().zip(word).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
        }
        columns
    }

    fn delta_cost(&self) -> i32 {
        let mut counts = [0; 256];
        for (now, then) in self.at(REACH).zip(self.at(REACH - 1)) {
            now.iter().zip(then).for_each(|(a, b)| counts[usize::from(a.wrapping_sub(*b))] += 1);
        }
        cost(&counts)
    }

    fn best_layout(&self, columns: &[Counts; 4], channels: Option<u8>) -> Verdict<Layout> {
        let plain = |size| Layout { size, is_big_endian: false, distance: 0, lead: 0 };
        let [a, b, c, d] = *columns;
        let mut best = (plain(2), plane_cost(&sum(&[a, c])) + plane_cost(&sum(&[b, d])));
        best = better(best, (plain(4), columns.iter().map(plane_cost).sum()));
        for size in [2, 4] {
            let distance = channels.unwrap_or_else(|| self.best_distance(size));
            let layout = self.best_alignment(size, distance);
            best = better(best, (layout, self.difference_cost(layout)));
        }
        best
    }

    /// The distance at which bytes are most alike. Differences are capped, so that the noise in low
    /// bytes does not drown what the high ones show.
    fn best_distance(&self, size: u8) -> u8 {
        let unlikeness = |distance: u8| {
            let pairs = self.at(REACH).zip(self.at(REACH - usize::from(size * distance)));
            let mut sums = [0u8; PIECE];
            for (now, then) in pairs {
                for ((sum, a), b) in sums.iter_mut().zip(now).zip(then) {
                    *sum += a.abs_diff(*b).min(u8::MAX / MAX_PIECES as u8);
                }
            }
            (distance, sums.iter().map(|&sum| i32::from(sum)).sum())
        };
        (2..=MAX_CHANNELS).map(unlikeness).fold(unlikeness(1), better).0
    }

    /// The byte order and lead that give the shortest differences.
    fn best_alignment(&self, size: u8, distance: u8) -> Layout {
        let layouts = (0..2 * size).map(|index| {
            let layout = Layout { size, is_big_endian: index % 2 == 1, distance, lead: index / 2 };
            let mut bits = 0;
            self.for_each_difference(layout, |value| bits += (value | 1).ilog2());
            (layout, bits)
        });
        let first = Layout { size, is_big_endian: false, distance, lead: 0 };
        layouts.min_by_key(|&(_, bits)| bits).map_or(first, |(layout, _)| layout)
    }

    fn difference_cost(&self, layout: Layout) -> i32 {
        let mut lanes = [[0; 256]; 4];
        let lanes = &mut lanes[..layout.size.into()];
        self.for_each_difference(layout, |value| {
            let bytes = value.to_le_bytes();
            lanes.iter_mut().zip(bytes).for_each(|(counts, byte)| counts[usize::from(byte)] += 1);
        });
        lanes.iter().map(plane_cost).sum()
    }

    #[inline(always)]
    fn for_each_difference(&self, layout: Layout, mut take: impl FnMut(u32)) {
        let offset = REACH + usize::from(layout.lead);
        for (now, then) in self.at(offset).zip(self.at(offset - layout.period())) {
            layout.for_each_difference(now, then, &mut take);
        }
    }
}

/// `count` places from 0 to `last`, one in each of as many equal stretches, that keep no step with rows.
pub(in crate::model) fn scattered(last: usize, count: usize) -> impl Iterator<Item = usize> {
    let place = move |index| (index << 16) + (index + 1) * GOLDEN % 65_536;
    (0..count).map(move |index| ((place(index) as u64 * last as u64 / count as u64) >> 16) as usize)
}

/// The simpler choice, unless the other is smaller by more than a sample can err.
fn better<T>(simpler: Verdict<T>, other: Verdict<T>) -> Verdict<T> {
    if other.1 < simpler.1 - simpler.1 / 64 { other } else { simpler }
}

fn sum(parts: &[Counts]) -> Counts {
    let mut total = [0; 256];
    for part in parts {
        total.iter_mut().zip(part).for_each(|(total, count)| *total += count);
    }
    total
}
