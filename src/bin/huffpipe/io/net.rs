//! TCP sockets, as links and tunnels set them up.

use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

/// The silence after which the system starts asking whether the peer's host is still there.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// From here until [`allow_clean_close`], closing the socket resets its connection, also when the
/// process is killed. A peer could not tell a failure from the end otherwise.
pub fn configure(socket: SockRef<'_>) -> io::Result<()> {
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
