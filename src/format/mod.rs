//! The container: headers, frames and the trailer, as spec/format.md lays them out. This module
//! parses and writes them; what they mean is left to `stream`.

mod block;
mod cursor;
mod frame;
mod header;
mod index;
mod message_start;

pub(crate) use block::{BlockHeader, MAX_SHORT_PAYLOAD, Method, OPEN_BLOCK_LIMIT, PAYLOAD_SLACK};
pub(crate) use cursor::Stop;
pub(crate) use frame::{Block, Frame};
pub(crate) use header::{Header, LATEST_VERSION, MAGIC, Parameters, WINDOW_LOGS};
pub(crate) use index::Index;
pub(crate) use message_start::MessageStart;

/// The length and CRC-32 of a stream's content up to some point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Summary {
    pub(crate) length: u64,
    pub(crate) crc: u32,
}

/// Whether a checksum holds. Under a fuzzer all do, or it would never get past them.
pub(crate) fn checksum_holds(stored: u32, computed: u32) -> bool {
    #[cfg(all(fuzzing, feature = "std"))]
    if crate::fuzzing::bypasses_checksums() {
        return true;
    }
    stored == computed
}
