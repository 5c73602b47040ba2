//! `udp://`, on loopback.

use std::net::{SocketAddr, UdpSocket};

use huffpipe::packet::{Sender, is_ack};
use serde_json::Value;

use super::{decode, encode, reading, readings, receiver, sender, with_dictionary};
use crate::common::noise;
use crate::harness::{A_WHILE, PATIENCE, Running, Sandbox, wait_until};

pub struct Peer(UdpSocket);

impl Peer {
    pub fn new() -> Self {
        Self(UdpSocket::bind("127.0.0.1:0").unwrap())
    }

    pub fn port(&self) -> u16 {
        self.0.local_addr().unwrap().port()
    }

    pub fn send(&self, datagram: &[u8], port: u16) {
        self.0.send_to(datagram, ("127.0.0.1", port)).unwrap();
    }

    fn receive_within(&self, limit: std::time::Duration) -> Option<(Vec<u8>, SocketAddr)> {
        let mut buffer = vec![0; 1 << 16];
        self.0.set_read_timeout(Some(limit)).unwrap();
        self.0.recv_from(&mut buffer).ok().map(|(len, from)| (buffer[..len].into(), from))
    }

    /// A datagram, and the port that it came from.
    #[track_caller]
    pub fn receive(&self) -> (Vec<u8>, u16) {
        let (datagram, from) = self.receive_within(PATIENCE).expect("a datagram");
        (datagram, from.port())
    }

    /// Requires that `expected` comes next, and gives the port that it came from.
    #[track_caller]
    pub fn expect(&self, expected: &[u8]) -> u16 {
        let (datagram, port) = self.receive();
        assert!(datagram == expected, "got {}", String::from_utf8_lossy(&datagram));
        port
    }
}

/// Starts the command with `--listen udp://0`, and gives the port that the system chose.
pub fn listen(sandbox: &Sandbox, flags: &str) -> (Running, u16) {
    let running = sandbox.start(&format!("--listen udp://127.0.0.1:0 {flags}"));
    let port = running.port();
    (running, port)
}

fn tunnel(sandbox: &Sandbox, target: u16, flags: &str) -> (Running, u16) {
    listen(sandbox, &format!("--connect udp://{target} --stats 20ms --json {flags}"))
}

fn stats_when(end: &Running, holds: impl Fn(&Value) -> bool) -> Value {
    wait_until("the statistics say so", || {
        serde_json::from_str(&end.next_message()).ok().filter(&holds)
    })
}

#[test]
fn each_client_gets_its_own_answers_through_both_ends() {
    let (sandbox, server) = (with_dictionary(), Peer::new());
    let (_far, port) = tunnel(&sandbox, server.port(), "-d -D dict");
    let (near, port) = tunnel(&sandbox, port, "-D dict");
    let clients = [Peer::new(), Peer::new()];
    for (at, client) in (0..200).zip(clients.iter().cycle()) {
        client.send(&reading(at), port);
        server.send(&reading(at + 1000), server.expect(&reading(at)));
        assert_eq!(client.expect(&reading(at + 1000)), port);
    }
    let stats = stats_when(&near, |stats| stats["received_plain"] == 200 * reading(1000).len());
    assert!(stats["saved_percent"].as_f64() > Some(60.0), "{stats}");
    assert!(stats["open_connections"] == 2 && stats["refused_packets"] == 0, "{stats}");
    clients[0].send(b"", port);
    server.expect(b"");
}

#[test]
fn every_packet_that_arrives_is_sound_and_acks_shrink_them() {
    let (sandbox, client, link) = (Sandbox::new(), Peer::new(), Peer::new());
    let ((_near, port), mut receiver) = (tunnel(&sandbox, link.port(), ""), receiver());
    let mut sizes = Vec::new();
    for at in 0..100 {
        client.send(&reading(at), port);
        let (packet, from) = link.receive();
        sizes.push(packet.len());
        if at % 3 != 2 {
            assert_eq!(decode(&mut receiver, &packet), reading(at));
        }
        let mut ack = Vec::new();
        if receiver.ack(&mut ack) && at % 4 != 3 {
            link.send(&ack, from);
        }
    }
    assert!(sizes[99] < sizes[0] / 2, "{sizes:?}");
}

/// One whose next packet needs a key that no running command has.
fn sender_with_keys() -> Sender {
    let (mut sender, mut receiver) = (sender(), receiver());
    for at in 0..5 {
        decode(&mut receiver, &encode(&mut sender, &reading(at)));
        let mut ack = Vec::new();
        while receiver.ack(&mut ack) {
            sender.take_ack(&std::mem::take(&mut ack)).unwrap();
        }
    }
    sender
}

#[test]
fn a_stranger_gets_at_most_a_short_reset_and_no_state() {
    let (sandbox, server, stranger) = (Sandbox::new(), Peer::new(), Peer::new());
    let (far, port) = tunnel(&sandbox, server.port(), "-d --max-connections 1");
    for junk in [&b""[..], b"\x01", b"\x7Bnot a packet", b"\x7Fnot an ack"] {
        stranger.send(junk, port);
    }
    let (client, mut sender) = (Peer::new(), sender_with_keys());
    let packet = encode(&mut sender, &reading(5));
    client.send(&packet, port);
    let (reset, _) = client.receive();
    assert!(is_ack(&reset) && reset.len() <= packet.len());
    let stats = stats_when(&far, |stats| stats["refused_packets"] == 4);
    assert!(stats["total_connections"] == 0 && stats["refused_acks"] == 1, "{stats}");
    assert_eq!(stranger.receive_within(A_WHILE), None);

    sender.take_ack(&reset).unwrap();
    client.send(&encode(&mut sender, &reading(6)), port);
    server.expect(&reading(6));
}

#[test]
fn peers_are_bounded_and_idle_ones_make_room() {
    let (sandbox, link, [first, second]) =
        (Sandbox::new(), Peer::new(), [(); 2].map(|()| Peer::new()));
    let (near, port) = tunnel(&sandbox, link.port(), "--max-connections 1 --idle-timeout 2");
    first.send(b"first", port);
    second.send(b"too early", port);
    assert_eq!(decode(&mut receiver(), &link.receive().0), b"first");
    stats_when(&near, |stats| stats["errors"] == 1 && stats["open_connections"] == 0);
    second.send(b"second", port);
    assert_eq!(decode(&mut receiver(), &link.receive().0), b"second");
}

#[test]
fn a_refused_port_and_an_oversized_datagram_are_counted_and_survived() {
    let (sandbox, client, link) = (Sandbox::new(), Peer::new(), Peer::new());
    // Connected elsewhere, it keeps its port and refuses the tunnel.
    link.0.connect(client.0.local_addr().unwrap()).unwrap();
    let (near, port) = tunnel(&sandbox, link.port(), "");
    client.send(b"refused", port);
    stats_when(&near, |stats| stats["errors"] == 1);
    // Other systems do not let a datagram be this long.
    if cfg!(target_os = "linux") {
        client.send(&noise(1, 65_507), port);
        stats_when(&near, |stats| stats["errors"] == 2);
    }
    client.send(b"again", port);
    let stats =
        stats_when(&near, |stats| stats["errors"] == 2 + u8::from(cfg!(target_os = "linux")));
    assert_eq!(stats["total_connections"], 1);
}

#[test]
fn a_wrong_dictionary_is_named_as_the_likely_cause() {
    let (sandbox, server) = (with_dictionary(), Peer::new());
    let (far, port) = listen(&sandbox, &format!("-d -D dict --connect udp://{}", server.port()));
    Peer::new().send(&encode(&mut sender(), &reading(0)), port);
    assert!(far.next_message().contains("another --check or another dictionary (-D)"));
}

#[test]
fn an_address_serves_alone_with_stdin_and_stdout() {
    let sandbox = Sandbox::new();
    let (mut listener, port) = listen(&sandbox, "-o got");
    listener.send(b"an answer that waits for a peer\n");
    listener.close_stdin();
    let mut connector = sandbox.start(&format!("--connect udp://{port}"));
    connector.send(&readings(50));
    connector.expect_output(b"an answer that waits for a peer\n");
    connector.feed(b"the end").silently();
    let expected = [readings(50), b"the end".into()].concat();
    wait_until("all has arrived", || (sandbox.read("got") == expected).then_some(()));
    assert_eq!(listener.terminate().stderr, "");
    assert!(sandbox.read("got") == expected);
}

#[test]
fn the_first_message_after_a_long_silence_is_not_lost() {
    let (sandbox, server) = (Sandbox::new(), Peer::new());
    let (far, port) = tunnel(&sandbox, server.port(), "-d --idle-timeout 2");
    let mut near = sandbox.start(&format!("--connect udp://{port} --idle-timeout 2"));
    for at in 0..10 {
        near.send(&reading(at));
        server.expect(&reading(at));
    }
    stats_when(&far, |stats| stats["total_connections"] != 0 && stats["open_connections"] == 0);
    near.send(&reading(10));
    server.expect(&reading(10));
}

#[test]
fn every_peer_gets_what_comes_from_a_shared_line() {
    let sandbox = Sandbox::new();
    let (mut listener, port) = listen(&sandbox, "");
    let peers = [0, 1].map(|at| {
        let mut peer = sandbox.start(&format!("--connect udp://{port}"));
        peer.send(&reading(at));
        listener.expect_output(&reading(at));
        peer
    });
    listener.send(&readings(30));
    peers.iter().for_each(|peer| peer.expect_output(&readings(30)));
}

#[test]
fn peers_are_served_during_a_grace() {
    let (sandbox, client, link) = (Sandbox::new(), Peer::new(), Peer::new());
    let flags = format!("--connect udp://{} --grace 50 --idle-timeout 3", link.port());
    let (near, port) = listen(&sandbox, &flags);
    client.send(b"before", port);
    link.receive();
    near.signal(rustix::process::Signal::TERM);
    assert!(near.next_message().contains("open connections: 1"));
    client.send(b"during", port);
    assert_eq!(decode(&mut receiver(), &link.receive().0), b"during");
    near.wait().silently();
}

#[test]
fn a_taken_port_is_an_error() {
    let taken = Peer::new();
    Sandbox::new().run(&format!("--listen udp://{}", taken.port())).failing("in use");
}
