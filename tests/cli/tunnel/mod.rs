//! `--listen` with `--connect`, on loopback.

#[cfg(target_os = "linux")]
mod addresses;
mod carrying;
#[cfg(target_os = "linux")]
mod service;

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};

use socket2::{Domain, Socket, Type};

use crate::common::noise;
use crate::harness::{A_WHILE, Running, Sandbox, Server, connect};

/// One or both ends of a tunnel in front of a server.
struct Rig {
    /// The one that clients reach comes last.
    ends: Vec<Running>,
    port: u16,
    /// That of the end beside the server.
    #[cfg(target_os = "linux")]
    first_port: u16,
    server: Server,
    _sandbox: Sandbox,
}

impl Rig {
    /// An end for each of `flags`, from the server outwards.
    fn new(flags: &[&str]) -> Self {
        let (sandbox, server, mut ends) = (Sandbox::new(), Server::new(), Vec::new());
        let mut ports = vec![server.port()];
        for (flags, next) in flags.iter().zip(0..) {
            let (end, port) = sandbox.listen(&format!("--connect {} {flags}", ports[next]));
            ends.push(end);
            ports.push(port);
        }
        Self {
            ends,
            port: ports[flags.len()],
            #[cfg(target_os = "linux")]
            first_port: ports[1],
            server,
            _sandbox: sandbox,
        }
    }

    fn whole() -> Self {
        Self::new(&["-d", ""])
    }

    /// A client's socket, and the server's for it.
    fn open(&self) -> (TcpStream, TcpStream) {
        (connect(self.port), self.server.accept())
    }

    #[track_caller]
    fn expect_message(&self, part: &str) {
        let message = self.ends.last().unwrap().next_message();
        assert!(message.contains(part), "no {part:?} in {message:?}");
    }
}

#[track_caller]
fn pass(mut from: &TcpStream, mut to: &TcpStream, message: &[u8]) {
    from.write_all(message).unwrap();
    let mut got = vec![0; message.len()];
    to.read_exact(&mut got).unwrap();
    assert!(got == message);
}

fn send_and_end(mut socket: &TcpStream, bytes: &[u8]) {
    socket.write_all(bytes).and(socket.shutdown(Shutdown::Write)).unwrap();
}

/// All that comes before a reset.
#[track_caller]
fn read_until_reset(mut socket: &TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(socket.read_to_end(&mut bytes).unwrap_err().kind(), ErrorKind::ConnectionReset);
    bytes
}

/// Writes until nothing more is taken, and gives what was.
fn fill(mut socket: &TcpStream) -> Vec<u8> {
    let (piece, mut sent) = (noise(1, 1 << 20), Vec::new());
    socket.set_write_timeout(Some(A_WHILE)).unwrap();
    while let Ok(count) = socket.write(&piece) {
        sent.extend_from_slice(&piece[..count]);
        assert!(sent.len() < 200 << 20, "there is no back-pressure");
    }
    sent
}

/// A socket that keeps other tests from its port, and does not listen.
fn bound(address: &str) -> (Socket, SocketAddr) {
    let address: SocketAddr = address.parse().unwrap();
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None).unwrap();
    socket.bind(&address.into()).unwrap();
    let local = socket.local_addr().unwrap().as_socket().unwrap();
    (socket, local)
}

/// Connects to a tunnel that will reset the connection.
fn expect_reset(port: u16) {
    // The reset may overtake the end of connecting.
    if let Ok(client) = TcpStream::connect(("127.0.0.1", port)) {
        client.set_read_timeout(Some(crate::harness::PATIENCE)).unwrap();
        read_until_reset(&client);
    }
}
