//! `--listen` and `--connect`, on loopback.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};

use crate::common::{log, noise};
use crate::harness::{Running, Sandbox, connect, packed, unfinished, unpacked};

fn pair(sandbox: &Sandbox, listening: &str, connecting: &str) -> (Running, Running) {
    let (listener, port) = sandbox.listen(listening);
    (listener, sandbox.start(&format!("--connect {port} {connecting}")))
}

/// The command with the test itself as its peer.
fn with_raw_peer(sandbox: &Sandbox, flags: &str) -> (Running, TcpStream) {
    let (listener, port) = sandbox.listen(flags);
    (listener, connect(port))
}

#[test]
fn both_ends_can_send_more_than_the_sockets_hold() {
    let (one, other) = (noise(1, 1 << 20).repeat(12), noise(2, 1 << 20).repeat(12));
    let sandbox = Sandbox::with(&[("one", &one), ("other", &other)]);
    let (listener, connector) = pair(&sandbox, "-i one -o got --rm", "-i other -T2");
    assert!(connector.wait().silently() == one);
    listener.wait().silently();
    assert!(sandbox.read("got") == other);
    assert_eq!(sandbox.names(), ["got", "one", "other"]);
}

#[test]
fn a_conversation_goes_on_after_one_side_has_ended() {
    let sandbox = Sandbox::new();
    let (mut listener, mut connector) = pair(&sandbox, "--link", "");
    connector.send(b"question");
    listener.expect_output(b"question");
    connector.close_stdin();
    #[cfg(unix)]
    listener.expect_end_of_output();
    listener.send(b"answer");
    connector.expect_output(b"answer");
    listener.feed(b" and goodbye").silently();
    assert_eq!(connector.wait().silently(), b" and goodbye");
}

#[test]
fn the_wire_is_an_ordinary_stream_that_ends_in_a_half_close() {
    let sandbox = Sandbox::with(&[("a", &log(1, 50_000))]);
    let (listener, mut peer) = with_raw_peer(&sandbox, "-i a");
    let mut wire = Vec::new();
    peer.read_to_end(&mut wire).unwrap();
    assert!(unpacked(&wire) == log(1, 50_000));
    peer.write_all(&packed(b"thanks")).and(peer.shutdown(Shutdown::Write)).unwrap();
    assert_eq!(listener.wait().silently(), b"thanks");
}

#[test]
fn a_peer_that_dies_is_reported_while_stdin_is_open() {
    let sandbox = Sandbox::new();
    let (listener, mut connector) = pair(&sandbox, "", "");
    connector.send(b"last words");
    listener.expect_output(b"last words");
    drop(connector);
    listener.wait().failing("the peer");
}

#[cfg(unix)]
#[test]
fn a_peer_that_dies_after_its_trailer_is_reported_too() {
    let sandbox = Sandbox::new();
    let (listener, mut connector) = pair(&sandbox, "", "");
    connector.close_stdin();
    listener.expect_end_of_output();
    drop(connector);
    listener.wait().failing("the peer dropped the connection");
}

#[test]
fn a_stream_without_its_trailer_leaves_no_file() {
    let sandbox = Sandbox::new();
    let (listener, mut peer) = with_raw_peer(&sandbox, "-o got");
    peer.write_all(&unfinished(b"half")).and(peer.shutdown(Shutdown::Write)).unwrap();
    listener.wait().failing("cut short");
    assert_eq!(sandbox.names(), [""; 0]);
}

#[test]
fn a_failure_to_send_leaves_no_file_either() {
    let sandbox = Sandbox::with(&[("a", b"no image")]);
    let (listener, _peer) = with_raw_peer(&sandbox, "--lossy 50 -i a -o got");
    listener.wait().failing("huffpipe: a: ");
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn another_protocol_is_reported_at_once() {
    let sandbox = Sandbox::new();
    let (listener, mut peer) = with_raw_peer(&sandbox, "");
    peer.write_all(b"GET / HTTP/1.1\r\n").unwrap();
    listener.wait().failing("not a huffpipe stream");
}

#[test]
fn a_port_that_is_taken_is_named() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    Sandbox::new().run(&format!("--listen {address}")).failing(&format!("huffpipe: {address}: "));
}
