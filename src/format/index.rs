//! The index: a metadata frame just before the trailer, which says where restart points are.
//!
//! A stream with segments of 1,000 bytes has its second and fifth restart point listed, at the offsets
//! 700 and 1,800. Its content is 5,432 bytes long, and the index begins at offset 2,000:
//!
//! ```text
//! spacing  length  (700, 2)  (1100, 3)  200  size of the frame
//!  1000     5432    each from the last   to the index
//! ```
//!
//! The size comes last so that a reader can find the frame from the end of its input.

use alloc::vec::Vec;

use super::frame::TAG_METADATA;
use crate::bits::put_varint;

const KIND_INDEX: u8 = 0x49;
/// The frame's size, and its checksum.
#[cfg(feature = "std")]
const FOOTER: usize = size_of::<u16>() + size_of::<u32>();

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Index<P> {
    /// The content of each segment but the last.
    pub(crate) spacing: u64,
    /// The content of the stream.
    pub(crate) length: u64,
    /// For some restart points, in order: the bytes of the stream before them, and the content.
    pub(crate) points: P,
    /// The bytes of the stream before the index.
    pub(crate) offset: u64,
}

impl Index<&[(u64, u64)]> {
    /// The size of the frame, if the format has room for it.
    pub(crate) fn size(&self, block_limit: usize) -> Option<u16> {
        let data_len = self.data_len();
        let size = 2 + varint_len(data_len as u64) + data_len + size_of::<u32>();
        size.try_into().ok().filter(|_| data_len <= block_limit)
    }

    pub(crate) fn write(&self, size: u16, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([TAG_METADATA, KIND_INDEX]);
        put_varint(out, self.data_len() as u64);
        self.numbers().for_each(|number| put_varint(out, number));
        out.extend(size.to_le_bytes());
        out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
    }

    fn data_len(&self) -> usize {
        self.numbers().map(varint_len).sum::<usize>() + size_of::<u16>()
    }

    fn numbers(&self) -> impl Iterator<Item = u64> {
        let steps = [(0, 0)].iter().chain(self.points).zip(self.points);
        let steps = steps.flat_map(|(from, to)| [to.0 - from.0, (to.1 - from.1) / self.spacing]);
        let last = self.points.last().map_or(0, |point| point.0);
        [self.spacing, self.length].into_iter().chain(steps).chain([self.offset - last])
    }
}

fn varint_len(number: u64) -> usize {
    (number | 1).ilog2() as usize / 7 + 1
}

#[cfg(feature = "std")]
impl Index<Vec<(u64, u64)>> {
    /// The size of the frame that ends where `bytes` do, if that is an index.
    pub(crate) fn size_at_end(bytes: &[u8]) -> Option<u16> {
        let &[low, high, ..] = bytes.last_chunk::<FOOTER>()?;
        Some(u16::from_le_bytes([low, high]))
    }

    pub(crate) fn begins(bytes: &[u8]) -> bool {
        bytes.starts_with(&[TAG_METADATA, KIND_INDEX])
    }

    /// `None` unless `frame` is one sound index. It allocates in proportion to the frame.
    pub(crate) fn parse(frame: &[u8]) -> Option<Self> {
        let mut cursor = super::cursor::Cursor::new(frame);
        let end = frame.len().checked_sub(FOOTER)?;
        let is_framed = Self::begins(cursor.bytes(2).ok()?)
            && cursor.varint().ok()? == (end + size_of::<u16>()).checked_sub(cursor.at)? as u64;
        is_framed.then_some(())?;

        let (spacing, length) = (cursor.varint().ok()?, cursor.varint().ok()?);
        let mut index = Self { spacing, length, ..Self::default() };
        let mut content = 0u64;
        loop {
            index.offset = index.offset.checked_add(cursor.varint().ok()?)?;
            if cursor.at >= end {
                break;
            }
            let step = cursor.varint().ok()?.checked_mul(spacing).filter(|&step| step > 0)?;
            content = content.checked_add(step)?;
            index.points.push((index.offset, content));
        }
        let is_sound = cursor.at == end && content <= length;
        cursor.bytes(size_of::<u16>()).and_then(|_| cursor.checksum(size_of::<u32>())).ok()?;
        is_sound.then_some(index)
    }
}
