//! The frames that follow a stream's header.

use alloc::vec::Vec;

use super::cursor::{Cursor, Stop};
use super::{BlockHeader, Header, MAGIC, Parameters, Summary};
use crate::Damage;
use crate::bits::put_varint;
use crate::error::Fault;

pub(super) const TAG_METADATA: u8 = 0x72;
const TAG_TRAILER: u8 = 0x7F;
const TAG_RESTART: u8 = MAGIC[0];

#[derive(Debug)]
pub(crate) struct Block<'a> {
    pub(crate) header: BlockHeader,
    pub(crate) payload: &'a [u8],
    /// The low bytes of the running check: four, two or none.
    pub(crate) check: &'a [u8],
}

#[derive(Debug)]
pub(crate) enum Frame<'a> {
    Block(Block<'a>),
    Restart(Summary),
    Metadata,
    Trailer(Summary),
}

impl<'a> Frame<'a> {
    /// Parses a frame from the front of `input`, and gives its length too.
    #[inline]
    pub(crate) fn parse(input: &'a [u8], stream: &Parameters) -> Result<(Self, usize), Stop> {
        let mut cursor = Cursor::new(input);
        let frame = match cursor.peek()? {
            TAG_RESTART => return Self::parse_restart(input, stream),
            TAG_TRAILER => {
                cursor.byte()?;
                Self::Trailer(Summary { length: cursor.varint()?, crc: cursor.u32()? })
            }
            TAG_METADATA => {
                let [_tag, _kind] = cursor.array()?;
                let (size, limit) = (cursor.varint()?, stream.block_limit() as u64);
                if size > limit {
                    return Err(Damage::BlockSize { size, limit }.into());
                }
                cursor.bytes(size as usize)?;
                cursor.checksum(4)?;
                Self::Metadata
            }
            _ => {
                let header = BlockHeader::parse(&mut cursor, stream.block_limit())?;
                let body = cursor.bytes(header.payload_len + stream.check_len())?;
                let (payload, check) = body.split_at(header.payload_len);
                Self::Block(Block { header, payload, check })
            }
        };
        Ok((frame, cursor.at))
    }

    fn parse_restart(input: &[u8], stream: &Parameters) -> Result<(Self, usize), Stop> {
        match Header::parse(input) {
            Ok((Header { parameters, restart: Some(before) }, len)) if parameters == *stream => {
                Ok((Self::Restart(before), len))
            }
            Ok((Header { parameters, restart: Some(_) }, _))
                if parameters.version > stream.version =>
            {
                Err(Fault::Unsupported { field: "format version", value: parameters.version }
                    .into())
            }
            Ok(_) => Err(Damage::MisplacedHeader.into()),
            Err(Stop::Fault(Fault::Magic { .. })) => Err(Damage::Frame.into()),
            Err(stop) => Err(stop),
        }
    }
}

#[cfg(feature = "std")]
impl<'a> Block<'a> {
    /// The block that begins `input`, with only as much of its payload as is there.
    pub(crate) fn parse_start(input: &'a [u8], stream: &Parameters) -> Option<Self> {
        let mut cursor = Cursor::new(input);
        let header = BlockHeader::parse(&mut cursor, stream.block_limit()).ok()?;
        let rest = &input[cursor.at..];
        Some(Self { header, payload: &rest[..rest.len().min(header.payload_len)], check: &[] })
    }
}

impl Summary {
    /// The fields of the trailer that ends where `input` does, and the input before it.
    #[cfg(feature = "std")]
    pub(crate) fn parse_trailer_at_end(input: &[u8]) -> Option<(&[u8], Self)> {
        let (rest, crc) = input.split_last_chunk()?;
        // All bytes of a varint but its last have the top bit set, and the tag has not.
        let tag_at = rest.split_last()?.1.iter().rposition(|&byte| byte < 0x80)?;
        let mut cursor = Cursor::new(&rest[tag_at..]);
        let length =
            cursor.byte().ok().filter(|&tag| tag == TAG_TRAILER).and(cursor.varint().ok())?;
        let is_whole = tag_at + cursor.at == rest.len();
        is_whole.then_some((&rest[..tag_at], Self { length, crc: u32::from_le_bytes(*crc) }))
    }

    pub(crate) fn write_trailer(&self, out: &mut Vec<u8>) {
        out.push(TAG_TRAILER);
        put_varint(out, self.length);
        out.extend(self.crc.to_le_bytes());
    }
}
