//! Bridges between blocking checks and async adapters.
//!
//! Every call polls a new future once, with a new waker, and drops it. So each check that runs
//! through here also cancels at every `Pending`, and proves that each has arranged a wake-up.

use std::io::{self, BufRead, ErrorKind, IoSlice, Read, Write};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use tokio::io::{
    AsyncBufRead, AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf,
};

use crate::peers::Peer;

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Polls `future` once. A yield becomes `Interrupted`, and waiting for the peer `WouldBlock`.
pub fn poll_once<T>(future: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    let woken = Arc::new(Woken(AtomicBool::new(false)));
    let poll = pin!(future).poll(&mut Context::from_waker(&Waker::from(woken.clone())));
    match poll {
        Poll::Ready(result) => result,
        Poll::Pending if woken.0.load(Ordering::Relaxed) => Err(ErrorKind::Interrupted.into()),
        Poll::Pending if Arc::strong_count(&woken) > 1 => Err(ErrorKind::WouldBlock.into()),
        Poll::Pending => panic!("pending, and nothing will wake the task"),
    }
}

/// An async adapter as a blocking one.
pub struct Polled<T>(pub T);

impl<T: AsyncRead + Unpin> Read for Polled<T> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        poll_once(self.0.read(buf))
    }
}

impl<T: AsyncBufRead + Unpin> BufRead for Polled<T> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        poll_once(self.0.fill_buf())
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

impl<T: AsyncWrite + Unpin> Write for Polled<T> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        poll_once(self.0.write(buf))
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        assert!(self.0.is_write_vectored());
        poll_once(self.0.write_vectored(bufs))
    }

    fn flush(&mut self) -> io::Result<()> {
        poll_once(self.0.flush())
    }
}

/// A blocking peer as an async one, which is pending where that would block.
pub struct Async {
    peer: Peer,
    waker: Option<Waker>,
    is_shutting_down: bool,
}

impl From<Peer> for Async {
    fn from(peer: Peer) -> Self {
        Self { peer, waker: None, is_shutting_down: false }
    }
}

impl Async {
    fn poll<T>(&mut self, cx: &Context<'_>, result: io::Result<T>) -> Poll<io::Result<T>> {
        match result {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                self.waker = Some(cx.waker().clone());
                Poll::Pending
            }
            result => Poll::Ready(result),
        }
    }

    fn writer(&mut self) -> &mut Peer {
        assert!(!self.is_shutting_down, "used after its shutdown began");
        &mut self.peer
    }
}

impl AsyncRead for Async {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let result = self.peer.read(buf.initialize_unfilled()).map(|count| buf.advance(count));
        self.poll(cx, result)
    }
}

impl AsyncWrite for Async {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let result = self.writer().write(buf);
        self.poll(cx, result)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let result = self.writer().flush();
        self.poll(cx, result)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.is_shutting_down = true;
        let result = self.peer.shutdown();
        self.poll(cx, result)
    }
}
