//! The buffers that travel between threads.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};
use std::vec::Vec;

use crate::io::shared::{PollWrite, unpoll};

/// How much input a thread is handed at a time: enough to hide the cost of waking it.
pub(super) const CHUNK: usize = 256 << 10;
/// Leaves room for the framing of a chunk that does not compress.
pub(super) const CAPACITY: usize = CHUNK + 4096;

/// Empty buffers, shared by all threads, so that a long stream allocates only at its start.
#[derive(Clone, Default)]
pub(super) struct BufferPool(Arc<Mutex<Vec<Vec<u8>>>>);

impl BufferPool {
    /// Adds `bytes` to `buffer`, which becomes a spare one first if it has no memory yet.
    pub(super) fn append(&self, buffer: &mut Vec<u8>, bytes: &[u8]) {
        if buffer.capacity() == 0 && !bytes.is_empty() {
            let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
            *buffer = spare.unwrap_or_else(|| Vec::with_capacity(CAPACITY));
        }
        buffer.extend_from_slice(bytes);
    }

    pub(super) fn give(&self, mut buffer: Vec<u8>) {
        if buffer.capacity() == CAPACITY {
            buffer.clear();
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
        }
    }
}

/// Output on its way to a writer that may take only some of it, or fail and be tried again.
#[derive(Default)]
pub(super) struct Outbox {
    queue: VecDeque<Vec<u8>>,
    /// How much of the first buffer has been written.
    written: usize,
    pub(super) total: u64,
}

impl Outbox {
    pub(super) fn push(&mut self, buffer: Vec<u8>) {
        self.queue.push_back(buffer);
    }

    pub(super) fn write_to(
        &mut self,
        sink: &mut impl PollWrite,
        buffers: &BufferPool,
    ) -> io::Result<()> {
        while let Some(buffer) = self.queue.front() {
            while self.written < buffer.len() {
                let count = unpoll(sink.poll_write_some(&buffer[self.written..]))?;
                self.written += count;
                self.total += count as u64;
            }
            self.written = 0;
            buffers.give(self.queue.pop_front().unwrap_or_default());
        }
        Ok(())
    }
}
