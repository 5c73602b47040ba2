//! Sockets, as links and tunnels find, open and set them up.

mod address;
mod connector;
mod listener;
mod own;
mod resolver;
#[cfg(unix)]
mod socket_file;
mod stream;
pub mod udp;

use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::runtime::{Builder, Runtime};

pub use address::{Address, AnyAddress, HostPort, LossyAddress};
pub use connector::Connector;
pub use listener::{Accepted, Listener};
pub use stream::Stream;

/// The silence after which the system starts asking whether the peer's host is still there.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// One for a single thread, which starts no others.
pub fn runtime() -> io::Result<Runtime> {
    Builder::new_current_thread().enable_all().build()
}

/// The other kind is a Unix socket, which has no resets, delays or lost hosts.
pub fn is_tcp(socket: &SockRef<'_>) -> bool {
    socket.local_addr().is_ok_and(|local| local.as_socket().is_some())
}

/// From here until [`allow_clean_close`], closing a TCP socket resets its connection, also when the
/// process is killed. A peer could not tell a failure from the end otherwise.
pub fn configure(socket: SockRef<'_>) -> io::Result<()> {
    if !is_tcp(&socket) {
        return Ok(());
    }
    socket.set_linger(Some(Duration::ZERO))?;
    socket.set_tcp_nodelay(true)?;
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE))
}

pub fn allow_clean_close(socket: SockRef<'_>) {
    // Some systems refuse this for a connection that is over already.
    let _ = socket.set_linger(None);
}

pub fn is_reset(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset};
    matches!(error.kind(), ConnectionReset | ConnectionAborted | BrokenPipe)
}
