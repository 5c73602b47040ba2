//! Notices content that was encrypted before it reached the tunnel, and so can only grow.

use crate::io::sniff;

pub const ADVICE: &str = "the content seems to be encrypted or compressed already, so it only grows; \
    a tunnel belongs inside the encryption, with TLS or SSH around its link";

/// A handshake comes within this many bytes, also after a protocol's own greeting.
const GREETING: u64 = 1024;
/// Content that has not shrunk after this many bytes never will.
const ENOUGH: u64 = 16 << 10;
/// Shorter messages may grow by their checks alone.
const SHORT_READ: u64 = 64;

/// Watches what one connection compresses.
#[derive(Debug, Default)]
pub struct Detector {
    reads: u64,
    plain: u64,
}

impl Detector {
    /// Takes the next `read`, and the size to which all so far has been `compressed`.
    pub fn suspects(&mut self, read: &[u8], compressed: u64) -> bool {
        let is_handshake = self.plain < GREETING && sniff::begins_encryption(read);
        (self.reads, self.plain) = (self.reads + 1, self.plain + read.len() as u64);
        let has_grown = self.plain >= ENOUGH && compressed >= self.plain;
        is_handshake || (has_grown && self.plain / self.reads >= SHORT_READ)
    }
}
