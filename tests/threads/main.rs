//! The threaded adapters, held against the plain ones.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;
mod decoding;
mod encoding;
#[cfg(target_os = "linux")]
mod scarcity;

use std::io::{self, ErrorKind, Write};

use huffpipe::Error;

/// Text, noise and zeros in turn, so that segments take unequal time.
fn mixed(len: usize) -> Vec<u8> {
    let third = len / 3;
    [common::log(1, third), common::noise(2, third), vec![0; len - 2 * third]].concat()
}

fn fault(error: &io::Error) -> Error {
    Error::from_io(error).expect("the error is huffpipe's own").clone()
}

/// A writer that takes little at a time, and fails two calls in three.
#[derive(Debug, Default)]
struct Reluctant {
    bytes: Vec<u8>,
    calls: usize,
    flushes: usize,
}

impl Write for Reluctant {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 3 {
            0 => self.bytes.write(&buf[..buf.len().min(self.calls % 5000 + 1)]),
            1 => Err(ErrorKind::WouldBlock.into()),
            _ => Err(ErrorKind::Interrupted.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flushes += 1;
        Ok(())
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.unwrap(),
        }
    }
}

/// Writes all of `bytes` with a flush after every 100,000, and retries each call.
fn insist(writer: &mut impl Write, bytes: &[u8]) {
    for mut piece in bytes.chunks(100_000) {
        while !piece.is_empty() {
            piece = &piece[retry(|| writer.write(piece))..];
        }
        retry(|| writer.flush());
    }
}
