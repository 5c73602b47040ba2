//! The dictionary file: a magic, a version, a length, a stream and a checksum.

use alloc::vec::Vec;

use super::{Dictionary, Loaded, Shared};
use crate::codec::PreparedDictionary;
use crate::format::{MAGIC as STREAM_MAGIC, checksum_holds};
use crate::stream::{Decoder, Status};
use crate::{Error, Limits};

const MAGIC: [u8; 4] = *b"\xF8HFD";
const ZSTD_MAGIC: [u8; 4] = [0x37, 0xA4, 0x30, 0xEC];
const VERSION: u8 = 1;
const MAX_FILE: usize = 1 << 20;
/// What that leaves beside the magic, the version, the length and the checksum.
pub(super) const MAX_STREAM: usize = MAX_FILE - MAGIC.len() - 1 - 2 * size_of::<u32>();
/// These bound the time that loading takes, and that each segment spends on its copy.
const MAX_CONTENT: u64 = 4 << 20;
const MAX_WINDOW: u64 = 256 << 10;

const CUT: &str = "it is cut short";

impl Dictionary {
    /// Loads what [`to_bytes`](Self::to_bytes) gave, in this release or an earlier one.
    ///
    /// # Errors
    ///
    /// [`Error::BadDictionary`] if the bytes are foreign, cut, damaged, above 1 MiB or from a newer
    /// release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (id, prepared) = load(bytes).map_err(|cause| Error::BadDictionary { cause })?;
        Ok(Self(Shared::new(Loaded { bytes: bytes.to_vec(), id, prepared })))
    }
}

pub(super) fn wrap(stream: &[u8]) -> Vec<u8> {
    let mut file = [&MAGIC[..], &[VERSION], &(stream.len() as u32).to_le_bytes(), stream].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

/// A file's id and what its stream leaves behind, or else why it has none.
fn load(file: &[u8]) -> Result<(u32, PreparedDictionary), &'static str> {
    let rest = match file.strip_prefix(&MAGIC) {
        Some(rest) => rest,
        None if file.is_empty() => return Err("it is empty"),
        None if MAGIC.starts_with(file) => return Err(CUT),
        None if file.starts_with(&ZSTD_MAGIC) => {
            return Err("it is one of zstd's, and huffpipe trains its own");
        }
        None if file.starts_with(&STREAM_MAGIC) => return Err("it is a compressed stream"),
        None => return Err("it is no huffpipe dictionary"),
    };
    let (&version, rest) = rest.split_first().ok_or(CUT)?;
    if version != VERSION {
        return Err("it needs a newer version of huffpipe, or is damaged");
    }
    let (&len, rest) = rest.split_first_chunk().ok_or(CUT)?;
    let len = u32::from_le_bytes(len) as usize;
    if file.len().max(len) > MAX_FILE {
        return Err("it is larger than 1 MiB, or says so");
    }
    let (stream, rest) = rest.split_at_checked(len).ok_or(CUT)?;
    let (&id, rest) = rest.split_first_chunk().ok_or(CUT)?;
    let id = u32::from_le_bytes(id);
    if !rest.is_empty() {
        return Err("bytes follow its end, or it is damaged");
    } else if !checksum_holds(id, crc32fast::hash(&file[..file.len() - size_of::<u32>()])) {
        return Err("it is damaged: its checksum does not match");
    }
    Ok((id, replay(stream)?))
}

fn replay(mut stream: &[u8]) -> Result<PreparedDictionary, &'static str> {
    const IMPOSSIBLE: &str = "its checksum holds, but its state is impossible";
    let limits = Limits::default().max_output(MAX_CONTENT).max_window(MAX_WINDOW);
    let mut decoder = Decoder::with_limits(limits.single_stream(true));
    loop {
        match decoder.decode() {
            Ok(Status::Decoded) => decoder.consume(usize::MAX),
            Ok(Status::NeedsInput) if stream.is_empty() => decoder.close(),
            Ok(Status::NeedsInput) => stream = &stream[decoder.push(stream)..],
            Ok(Status::Ended) if stream.is_empty() && decoder.unread().is_empty() => {
                return Ok(decoder.into_prepared());
            }
            Err(Error::OutputLimit { .. } | Error::WindowLimit { .. }) => {
                return Err("its state is too large");
            }
            Ok(Status::Ended) | Err(_) => return Err(IMPOSSIBLE),
        }
    }
}
