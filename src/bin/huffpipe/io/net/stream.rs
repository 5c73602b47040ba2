//! A connection that a runtime can wait for. Both of its directions share it.

use std::io;

use socket2::{SockRef, Socket};
use tokio::io::{Interest, Ready};
use tokio::net::TcpStream;
#[cfg(unix)]
use tokio::net::UnixStream;

#[derive(Debug)]
pub enum Stream {
    Tcp(TcpStream),
    #[cfg(unix)]
    Unix(UnixStream),
}

impl Stream {
    /// Ties a non-blocking `socket` to the current runtime.
    pub fn new(socket: Socket) -> io::Result<Self> {
        #[cfg(unix)]
        if !super::is_tcp(&(&socket).into()) {
            return UnixStream::from_std(socket.into()).map(Self::Unix);
        }
        TcpStream::from_std(socket.into()).map(Self::Tcp)
    }

    /// Unties it again.
    pub fn into_socket(self) -> io::Result<Socket> {
        match self {
            Self::Tcp(stream) => stream.into_std().map(Socket::from),
            #[cfg(unix)]
            Self::Unix(stream) => stream.into_std().map(Socket::from),
        }
    }

    pub fn socket(&self) -> SockRef<'_> {
        match self {
            Self::Tcp(stream) => stream.into(),
            #[cfg(unix)]
            Self::Unix(stream) => stream.into(),
        }
    }

    pub async fn ready(&self, interest: Interest) -> io::Result<Ready> {
        match self {
            Self::Tcp(stream) => stream.ready(interest).await,
            #[cfg(unix)]
            Self::Unix(stream) => stream.ready(interest).await,
        }
    }

    /// Repeats `attempt` whenever the socket is ready, until it gives other than `WouldBlock`. This is
    /// cancel-safe.
    pub async fn when_ready<T>(
        &self,
        interest: Interest,
        mut attempt: impl FnMut(&Socket) -> io::Result<T>,
    ) -> io::Result<T> {
        let attempt = || attempt(&self.socket());
        match self {
            Self::Tcp(stream) => stream.async_io(interest, attempt).await,
            #[cfg(unix)]
            Self::Unix(stream) => stream.async_io(interest, attempt).await,
        }
    }
}
