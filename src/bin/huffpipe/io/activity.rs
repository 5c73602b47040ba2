//! Lets one thread see how far a peer's stream has come, while another reads it.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use huffpipe::inspect::{Frames, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    NotBegun,
    Midway,
    /// Only another stream can follow.
    AfterTrailer,
}

#[derive(Debug)]
pub struct Activity(Mutex<State>);

#[derive(Debug)]
struct State {
    stage: Stage,
    /// When the read began that is waiting for the peer. A slow reader is not the peer's silence.
    waiting_since: Option<Instant>,
    pieces: Sender<Vec<u8>>,
    /// `None` after damage, beyond which frames cannot be followed.
    frames: Option<Frames<Feed>>,
}

/// Gives what has arrived, and then `WouldBlock`.
#[derive(Debug)]
struct Feed {
    pieces: Receiver<Vec<u8>>,
    piece: VecDeque<u8>,
}

impl Activity {
    pub fn new() -> Self {
        let (pieces, receiver) = mpsc::channel();
        let frames = Some(Frames::new(Feed { pieces: receiver, piece: VecDeque::new() }));
        Self(Mutex::new(State { stage: Stage::NotBegun, waiting_since: None, pieces, frames }))
    }

    /// Reads `source`, and notes what that shows.
    pub fn read(&self, source: &mut impl Read, buf: &mut [u8]) -> io::Result<usize> {
        self.state().waiting_since.get_or_insert_with(Instant::now);
        let count = source.read(buf)?;
        let state = &mut *self.state();
        let _ = state.pieces.send(buf[..count].to_vec());
        state.stage = Stage::Midway;
        while let Some(frames) = &mut state.frames {
            match frames.next().map(|frame| frame.map(|frame| frame.kind)) {
                Some(Ok(Kind::Trailer { .. })) => state.stage = Stage::AfterTrailer,
                Some(Ok(_)) => state.stage = Stage::Midway,
                Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => break,
                Some(Err(_)) | None => state.frames = None,
            }
        }
        state.waiting_since = None;
        Ok(count)
    }

    /// The stage, and for how long the peer has been silent there.
    pub fn silence(&self) -> (Stage, Duration) {
        let state = self.state();
        (state.stage, state.waiting_since.map_or(Duration::ZERO, |since| since.elapsed()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Feed {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        while self.piece.is_empty() {
            self.piece = self.pieces.try_recv().map_err(|_| ErrorKind::WouldBlock)?.into();
        }
        self.piece.read(buf)
    }
}
