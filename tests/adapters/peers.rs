//! An in-memory pipe to put under an adapter, and troubles that stack on top of it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::rc::Rc;

/// Something to read from or write to.
pub trait Io: Read + Write {
    fn shutdown(&mut self) -> io::Result<()>;
}

pub type Peer = Box<dyn Io>;

/// A queue of bytes, shared by its clones. An empty one would block until it is closed. It panics
/// when it is read after it has reported its end, or written, flushed or shut down after a shutdown.
#[derive(Clone, Default)]
pub struct Pipe(Rc<RefCell<State>>);

#[derive(Default)]
struct State {
    bytes: VecDeque<u8>,
    unflushed: usize,
    calls: usize,
    is_closed: bool,
    has_ended: bool,
}

impl Pipe {
    /// A source that holds `bytes`, and may get more.
    pub fn open(bytes: &[u8]) -> Self {
        Self(Rc::new(RefCell::new(State { bytes: bytes.to_vec().into(), ..State::default() })))
    }

    /// A source that ends after `bytes`.
    pub fn closed(bytes: &[u8]) -> Self {
        let mut pipe = Self::open(bytes);
        pipe.shutdown().unwrap();
        pipe
    }

    pub fn peer(&self) -> Peer {
        Box::new(self.clone())
    }

    /// What was written and not read.
    pub fn held(&self) -> Vec<u8> {
        self.0.borrow().bytes.clone().into()
    }

    /// How often it was read or written.
    pub fn calls(&self) -> usize {
        self.0.borrow().calls
    }

    pub fn is_flushed(&self) -> bool {
        self.0.borrow().unflushed == 0
    }

    pub fn is_closed(&self) -> bool {
        self.0.borrow().is_closed
    }
}

impl Read for Pipe {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut state = self.0.borrow_mut();
        assert!(!state.has_ended, "read after the end");
        assert!(!buf.is_empty(), "a read into no room looks like the end");
        state.calls += 1;
        if state.bytes.is_empty() && !state.is_closed {
            return Err(ErrorKind::WouldBlock.into());
        }
        state.has_ended = state.bytes.is_empty();
        state.bytes.read(buf)
    }
}

impl Write for Pipe {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let mut state = self.0.borrow_mut();
        assert!(!state.is_closed, "written after shutdown");
        state.calls += 1;
        state.unflushed += buf.len();
        state.bytes.write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        assert!(!self.is_closed(), "flushed after shutdown");
        self.0.borrow_mut().unflushed = 0;
        Ok(())
    }
}

impl Io for Pipe {
    fn shutdown(&mut self) -> io::Result<()> {
        assert!(!self.is_closed(), "shut down twice");
        self.0.borrow_mut().is_closed = true;
        Ok(())
    }
}

/// One way for a peer to be less than perfect.
#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    /// Moves at most this many bytes per call. With 0 it is a sink that is full for good.
    Cap(usize),
    /// Fails this way before every call that succeeds. For async code, `WouldBlock` is `Pending`.
    Stutter(ErrorKind),
    /// Fails this way once, after exactly this many bytes.
    FailAt(usize, ErrorKind),
    /// Would block for good after this many bytes.
    StallAt(usize),
    /// Throws away what is written, so that it takes no memory.
    Discard,
}

/// The stacks of troubles that should change no result.
pub const HARMLESS: [&[Trouble]; 4] = [
    &[],
    &[Trouble::Cap(1)],
    &[Trouble::Stutter(ErrorKind::WouldBlock)],
    &[Trouble::Cap(7), Trouble::Stutter(ErrorKind::WouldBlock)],
];

impl Pipe {
    /// The pipe under `troubles`, the first of them innermost.
    pub fn with(&self, troubles: &[Trouble]) -> Peer {
        troubles.iter().fold(self.peer(), |inner, &trouble| {
            Box::new(Troubled { inner, trouble, offset: 0, has_failed: false })
        })
    }
}

struct Troubled {
    inner: Peer,
    trouble: Trouble,
    offset: usize,
    has_failed: bool,
}

impl Troubled {
    /// Fails, or makes `call` with as many of `len` bytes as may pass.
    fn pass(
        &mut self,
        len: usize,
        call: impl FnOnce(&mut Peer, usize) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let allowed = match self.trouble {
            Trouble::Cap(cap) => cap,
            Trouble::Stutter(kind) => {
                self.has_failed = !self.has_failed;
                if self.has_failed { return Err(kind.into()) } else { len }
            }
            Trouble::FailAt(..) if self.has_failed => len,
            Trouble::FailAt(at, kind) if at == self.offset => {
                self.has_failed = true;
                return Err(kind.into());
            }
            Trouble::StallAt(at) if at == self.offset => return Err(ErrorKind::WouldBlock.into()),
            Trouble::FailAt(at, _) | Trouble::StallAt(at) => at - self.offset,
            Trouble::Discard => return Ok(len),
        };
        call(&mut self.inner, len.min(allowed)).inspect(|count| self.offset += count)
    }
}

impl Read for Troubled {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.pass(buf.len(), |inner, len| inner.read(&mut buf[..len]))
    }
}

impl Write for Troubled {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.pass(buf.len(), |inner, len| inner.write(&buf[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass(0, |inner, _| inner.flush().map(|()| 0)).map(drop)
    }
}

impl Io for Troubled {
    fn shutdown(&mut self) -> io::Result<()> {
        self.pass(0, |inner, _| inner.shutdown().map(|()| 0)).map(drop)
    }
}

/// Repeats `call` after every error that may pass, but not for ever.
pub fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    for _ in 0..1_000_000 {
        match call() {
            Err(error) if matches!(error.kind(), WouldBlock | Interrupted | TimedOut) => {}
            result => return result,
        }
    }
    panic!("no progress");
}

/// As `write_all`, with retries.
pub fn send(writer: &mut (impl Write + ?Sized), mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let count = retry(|| writer.write(bytes))?;
        assert_ne!(count, 0, "a write took nothing and gave no reason");
        bytes = &bytes[count..];
    }
    Ok(())
}

/// Reads to the end or a lasting error, with retries.
pub fn receive(reader: &mut (impl Read + ?Sized)) -> (Vec<u8>, io::Result<()>) {
    let mut bytes = Vec::new();
    let result = retry(|| reader.read_to_end(&mut bytes)).map(drop);
    (bytes, result)
}

/// Reads until the reader would block.
pub fn available(reader: &mut (impl Read + ?Sized)) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(reader.read_to_end(&mut bytes).unwrap_err().kind(), ErrorKind::WouldBlock);
    bytes
}
