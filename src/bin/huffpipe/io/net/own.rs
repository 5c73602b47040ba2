//! Tells whether a connection would come back to our own listener, and so go round for ever.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

use socket2::Socket;

#[cfg(unix)]
use super::socket_file::{FileId, file_id};

#[derive(Debug, Default)]
pub struct OwnAddresses {
    /// With `0.0.0.0` beside a `[::]` that takes IPv4 too.
    ports: Vec<SocketAddr>,
    #[cfg(unix)]
    pub file: Option<FileId>,
}

impl OwnAddresses {
    /// Adds a `socket` that is bound to `local`.
    pub fn add_port(&mut self, socket: &Socket, local: SocketAddr) {
        self.ports.push(local);
        if local.ip() == Ipv6Addr::UNSPECIFIED && !socket.only_v6().unwrap_or(false) {
            self.ports.push((Ipv4Addr::UNSPECIFIED, local.port()).into());
        }
    }

    pub fn has_port(&self, target: SocketAddr) -> bool {
        // To connect to every address is to connect to loopback.
        let ip = match target.ip().to_canonical() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            ip => ip,
        };
        self.ports.iter().filter(|own| own.port() == target.port()).any(|own| {
            let own = own.ip().to_canonical();
            let takes_any = own.is_unspecified() && own.is_ipv4() == ip.is_ipv4();
            own == ip || (takes_any && (ip.is_loopback() || is_on_this_host(target)))
        })
    }

    #[cfg(unix)]
    pub fn has_file(&self, path: &std::path::Path) -> bool {
        self.file.is_some_and(|own| path.metadata().is_ok_and(|found| file_id(found) == own))
    }
}

/// Asks whether the route to `target` can start there. Connecting a UDP socket sends nothing.
fn is_on_this_host(target: SocketAddr) -> bool {
    let (source, target) = match target.ip().to_canonical() {
        // Unasked, IPv4 would start from the first address of the interface.
        ip @ IpAddr::V4(_) => (ip, SocketAddr::new(ip, target.port())),
        IpAddr::V6(_) => (Ipv6Addr::UNSPECIFIED.into(), target),
    };
    let start = UdpSocket::bind((source, 0))
        .and_then(|probe| probe.connect(target).and_then(|()| probe.local_addr()));
    start.is_ok_and(|start| start.ip() == target.ip())
}
