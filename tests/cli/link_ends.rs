//! How links end with peers that only write, only read, close first or die.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::os::fd::OwnedFd;
use std::thread;

use crate::common::{log, noise};
use crate::harness::{
    A_WHILE, Running, Sandbox, Server, connect, packed, read_all, reset, unfinished, unpacked,
};

/// More than the sockets hold.
fn bulk() -> Vec<u8> {
    noise(1, 1 << 20).repeat(12)
}

/// The command in each role, with the test as its peer.
fn in_both_roles(sandbox: &Sandbox, flags: &str, check: impl Fn(Running, TcpStream)) {
    let (listener, port) = sandbox.listen(flags);
    check(listener, connect(port));
    let server = Server::new();
    let connector = sandbox.start(&format!("--connect {} {flags}", server.port()));
    check(connector, server.accept());
}

/// Waits until the command has read all that was sent, as far as a test can tell.
fn settle() {
    thread::sleep(A_WHILE);
}

#[test]
fn a_peer_that_only_writes_loses_nothing_even_if_it_pauses() {
    let (sandbox, content) = (Sandbox::new(), bulk());
    let stream = packed(&content);
    in_both_roles(&sandbox, "-f -o copy", |mut receiver, mut peer| {
        peer.write_all(&stream[..1000]).unwrap();
        receiver.close_stdin();
        thread::sleep(2 * A_WHILE);
        peer.write_all(&stream[1000..]).unwrap();
        drop(peer);
        receiver.wait().silently();
        assert!(sandbox.read("copy") == content);
    });
}

#[test]
fn a_listener_waits_for_a_writer_that_is_slow_to_begin() {
    let (sandbox, content) = (Sandbox::new(), bulk());
    let (mut receiver, port) = sandbox.listen("");
    receiver.close_stdin();
    let mut peer = connect(port);
    thread::sleep(2 * A_WHILE);
    peer.write_all(&packed(&content)).unwrap();
    drop(peer);
    assert!(receiver.wait().silently() == content);
}

#[test]
fn a_peer_that_waits_for_the_empty_stream_gets_it() {
    let check = |mut receiver: Running, mut peer: TcpStream| {
        receiver.close_stdin();
        peer.write_all(&packed(&log(1, 300_000))).unwrap();
        let start = std::time::Instant::now();
        assert_eq!(read_all(&peer), packed(b""));
        assert!(start.elapsed().as_secs() < 25, "the trailer was taken for a pause");
        drop(peer);
        receiver.wait().silently();
    };
    for flags in ["-f -o copy", "-T2"] {
        in_both_roles(&Sandbox::new(), flags, check);
    }
}

#[test]
fn two_sides_with_nothing_to_say_do_not_wait_for_each_other() {
    let sandbox = Sandbox::new();
    let (mut listener, port) = sandbox.listen("-o one");
    listener.close_stdin();
    sandbox.run(&format!("--connect {port} -o other")).silently();
    listener.wait().silently();
    assert_eq!((sandbox.read("one"), sandbox.read("other")), (vec![], vec![]));
}

#[test]
fn a_reset_after_the_trailer_is_no_error() {
    let sandbox = Sandbox::new();
    in_both_roles(&sandbox, "-f -o copy", |mut receiver, mut peer| {
        receiver.close_stdin();
        peer.write_all(&packed(b"text")).unwrap();
        settle();
        reset(peer);
        receiver.wait().silently();
        assert_eq!(sandbox.read("copy"), b"text");
    });
}

#[test]
fn a_whole_file_is_kept_although_ours_was_refused() {
    let sandbox = Sandbox::with(&[("data", &bulk())]);
    in_both_roles(&sandbox, "-i data -f -o copy", |running, mut peer| {
        peer.write_all(&packed(b"no thanks")).unwrap();
        peer.read_exact(&mut [0]).unwrap();
        drop(peer);
        running.wait().failing("the peer dropped the connection");
        assert_eq!(sandbox.read("copy"), b"no thanks");
    });
}

#[test]
fn a_peer_that_only_reads_gets_everything() {
    let content = bulk();
    let sandbox = Sandbox::with(&[("data", &content)]);
    for (flags, half_closes) in [("", true), ("", false), ("--recover", true)] {
        in_both_roles(&sandbox, &format!("-i data {flags}"), |sender, peer| {
            if half_closes {
                peer.shutdown(Shutdown::Write).unwrap();
            }
            assert!(unpacked(&read_all(&peer)) == content);
            drop(peer);
            assert_eq!(sender.wait().silently(), b"");
        });
    }
}

#[test]
fn silence_is_an_error_where_a_stream_is_expected_or_ours_is_refused() {
    let sandbox = Sandbox::with(&[("data", b"text")]);
    for flags in ["-i data -o copy", ""] {
        in_both_roles(&sandbox, flags, |running, peer| {
            peer.shutdown(Shutdown::Write).unwrap();
            running.feed(b"").failing("the peer closed the connection");
        });
    }
    in_both_roles(&sandbox, "", |running, peer| {
        drop(peer);
        settle();
        running.feed(b"for nobody").failing("the peer dropped the connection");
    });
    assert_eq!(sandbox.names(), ["data"]);
}

#[test]
fn recovery_keeps_what_a_dead_peer_had_sent() {
    let content = log(1, 5000);
    let sandbox = Sandbox::with(&[("data", &bulk())]);
    for input in ["", "-i data", "-i /dev/null"] {
        in_both_roles(&sandbox, &format!("--recover -o copy {input}"), |receiver, mut peer| {
            peer.write_all(&unfinished(&content)).unwrap();
            settle();
            reset(peer);
            receiver.wait().failing("lost content bytes 5000..");
            assert!(sandbox.read("copy") == content);
            std::fs::remove_file(sandbox.path("copy")).unwrap();
        });
    }
}

#[test]
fn a_filter_judges_a_socket_by_its_stream_and_not_by_its_reset() {
    let (sandbox, server) = (Sandbox::new(), Server::new());
    let run = |args: &str, stream: &[u8]| {
        let stdin = OwnedFd::from(connect(server.port()));
        let running = Running::start(sandbox.command(args).stdin(stdin));
        let mut peer = server.accept();
        peer.write_all(stream).unwrap();
        settle();
        reset(peer);
        running.wait()
    };
    assert_eq!(run("-d", &packed(b"whole")).silently(), b"whole");
    run("-d -T2 -o cut", &unfinished(b"half")).failing("the peer dropped the connection");
    run("-d --recover -o kept", &unfinished(b"half")).failing("lost content bytes 4..");
    run("-o plain", b"content has no trailer").failing("the peer dropped the connection");
    assert_eq!((sandbox.names(), sandbox.read("kept")), (vec!["kept".into()], b"half".into()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_filter_lets_its_bytes_leave_before_unread_ones_reset_the_socket() {
    let content = noise(1, 1 << 20);
    let (sandbox, server) = (Sandbox::with(&[("data", &content)]), Server::new());
    let stdout = OwnedFd::from(connect(server.port()));
    let mut peer = server.accept();
    peer.write_all(&packed(b"")).unwrap();
    let sender = Running::start(sandbox.command("-c data").stdout(stdout));
    settle();
    let mut stream = Vec::new();
    // The end is a reset.
    let _ = peer.read_to_end(&mut stream);
    assert!(unpacked(&stream) == content);
    sender.wait().silently();
}
