//! Lets one thread see how far a peer's stream has come, while another reads it.

use std::io::{self, Read};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::split::Prefix;

/// A trailer is this tag, the length of the content as a varint, and a CRC.
const TRAILER_TAG: u8 = 0x7F;
const CRC_LEN: usize = 4;
const LONGEST_TRAILER: usize = 1 + 10 + CRC_LEN;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    NotBegun,
    Midway,
    /// Only another stream can follow.
    AfterTrailer,
}

#[derive(Debug, Default)]
pub struct Activity(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    /// When the read began that is waiting for the peer. A slow reader is not the peer's silence.
    waiting_since: Option<Instant>,
    last_bytes: Vec<u8>,
    content_len: u64,
}

impl Activity {
    /// Reads `source`, and notes what that shows.
    pub fn read(&self, source: &mut impl Read, buf: &mut [u8]) -> io::Result<usize> {
        self.state().waiting_since.get_or_insert_with(Instant::now);
        let count = source.read(buf)?;
        let State { waiting_since, last_bytes, .. } = &mut *self.state();
        last_bytes.extend_from_slice(&buf[count.saturating_sub(LONGEST_TRAILER)..count]);
        last_bytes.drain(..last_bytes.len().saturating_sub(LONGEST_TRAILER));
        *waiting_since = None;
        Ok(count)
    }

    /// Notes how much content has been decoded so far.
    pub fn note_content(&self, len: u64) {
        self.state().content_len = len;
    }

    /// The stage, and for how long the peer has been silent there.
    pub fn silence(&self) -> (Stage, Duration) {
        let State { waiting_since, last_bytes, content_len } = &*self.state();
        let is_trailer = |at: usize| match &last_bytes[at..] {
            [TRAILER_TAG, rest @ ..] => Prefix::Varint
                .read(rest)
                .is_some_and(|(size, len)| len == *content_len && size + CRC_LEN == rest.len()),
            _ => false,
        };
        let stage = match last_bytes.len() {
            0 => Stage::NotBegun,
            len if (0..len).any(is_trailer) => Stage::AfterTrailer,
            _ => Stage::Midway,
        };
        (stage, waiting_since.map_or(Duration::ZERO, |since| since.elapsed()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
