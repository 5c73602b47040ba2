//! Names, address families and Unix sockets. Names come from a hosts file of the test's own.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::os::unix::net::{UnixListener, UnixStream};

use socket2::Socket;

use super::{bound, expect_reset, send_and_end};
use crate::common::noise;
use crate::harness::{
    PATIENCE, Running, Sandbox, Server, cannot_test, connect, read_all, unpacked, unshare,
    wait_until,
};

/// Starts the command where only the sandbox's file `hosts` knows names.
fn with_hosts(sandbox: &Sandbox, flags: &str) -> Option<Running> {
    sandbox.write("nsswitch", b"hosts: files\n");
    sandbox.write("host", b"multi on\n");
    let mounts = "mount --bind hosts /etc/hosts && mount --bind nsswitch /etc/nsswitch.conf";
    let script = format!("{mounts} && RESOLV_HOST_CONF=host exec $HUFFPIPE {flags}");
    Some(sandbox.shell(&format!("exec {} sh -c '{script}'", unshare("-m")?)))
}

fn has_ipv6() -> bool {
    TcpListener::bind("[::1]:0").inspect_err(|_| cannot_test("loopback has no IPv6")).is_ok()
}

/// Makes `socket` listen with a full queue, so that it ignores further clients.
fn silence(socket: &Socket) -> TcpStream {
    socket.listen(0).unwrap();
    TcpStream::connect(socket.local_addr().unwrap().as_socket().unwrap()).unwrap()
}

#[track_caller]
fn expect_to_reach(port: u16, server: &Server) {
    let client = connect(port);
    send_and_end(&client, b"hello");
    let peer = server.accept();
    assert_eq!(unpacked(&read_all(&peer)), b"hello");
    send_and_end(&peer, &crate::harness::packed(b""));
    read_all(&client);
}

#[test]
fn a_name_may_appear_late_move_and_have_dead_addresses() {
    let (sandbox, server) = (Sandbox::with(&[("hosts", b"")]), Server::new());
    let target = server.port();
    let Some(end) = with_hosts(&sandbox, &format!("--listen 0 --connect db.test:{target}")) else {
        return;
    };
    let port = end.port();
    assert!(end.next_message().contains("each connection will try again"));
    expect_reset(port);

    sandbox.write("hosts", b"127.0.0.1 db.test\n");
    expect_to_reach(port, &server);
    // The old address still answers.
    let moved = Server::at(&format!("127.0.0.9:{target}"));
    sandbox.write("hosts", b"127.0.0.9 db.test\n");
    expect_to_reach(port, &moved);

    let (silent, _) = bound(&format!("127.0.0.2:{target}"));
    let _queued = silence(&silent);
    sandbox.write("hosts", b"127.0.0.2 db.test\n127.0.0.3 db.test\n127.0.0.9 db.test\n");
    expect_to_reach(port, &moved);
    let link = with_hosts(&sandbox, &format!("--connect db.test:{target}")).unwrap();
    moved.accept().shutdown(Shutdown::Write).unwrap();
    drop(link);
}

#[test]
fn a_silent_target_is_given_up() {
    let (silent, target) = bound("127.0.0.1:0");
    let _queued = silence(&silent);
    let (end, port) = Sandbox::new().listen(&format!("--connect tcp://{target}"));
    expect_reset(port);
    assert!(end.next_message().contains("stalled: it has not answered"));
    assert!(end.next_message().contains("no answer within 10s"));
}

#[test]
fn every_spelling_of_a_loop_is_refused() {
    let mut loops = vec![
        ("127.0.0.1", "127.0.0.1"),
        ("127.0.0.1", "0.0.0.0"),
        ("127.0.0.1", "[::ffff:127.0.0.1]"),
        ("tcp://127.0.0.1", "127.1"),
        ("localhost", "127.0.0.1"),
        ("0.0.0.0", "127.0.0.7"),
        ("0.0.0.0", "192.0.2.1"),
        ("0.0.0.0", "192.0.2.2"),
    ];
    if has_ipv6() {
        loops.extend([
            ("[::]", "127.0.0.1"),
            ("[::]", "[::1]"),
            ("[::1]", "[::]"),
            ("[::]", "[fd00::1]"),
        ]);
    }
    // In a network of its own, where no port is taken and nobody can reach one.
    let Some(unshare) = unshare("-n") else { return };
    let sandbox = Sandbox::new();
    if !sandbox.shell("ip -V").wait().status.success() {
        return cannot_test("`ip` is not installed");
    }
    let setup = "ip link set lo up; for a in 192.0.2.1/24 192.0.2.2/24 fd00::1/64; do ip addr add $a dev lo; done";
    let start = |listen, connect| {
        let flags = format!("--listen {listen}:7000 --connect {connect}:7000");
        sandbox
            .shell(&format!("exec {unshare} sh -fc '{{ {setup}; }} 2>&-; exec $HUFFPIPE {flags}'"))
    };
    for (listen, connect) in loops {
        start(listen, connect).wait().failing("is the tunnel's own address");
    }
    for (listen, connect) in
        [("127.0.0.1", "127.0.0.2"), ("0.0.0.0", "198.51.100.1"), ("0.0.0.0", "[::1]")]
    {
        assert!(start(listen, connect).next_message().contains("listening on"));
    }
}

#[test]
fn a_loop_that_comes_about_later_ends_at_once() {
    let sandbox = Sandbox::new();
    sandbox.run("--listen unix:s --connect unix:./s").failing("is the tunnel's own address");
    let end = sandbox.start("--listen unix:s --connect unix:alias");
    end.next_message();
    std::os::unix::fs::symlink("s", sandbox.path("alias")).unwrap();
    let _client = UnixStream::connect(sandbox.path("s")).unwrap();
    assert!(end.next_message().contains("for client 1: is the tunnel's own address"));

    // Its twin on another address keeps the port from being given away.
    let (_twin, twin) = bound("127.0.0.1:0");
    let (sandbox, port) = (Sandbox::with(&[("hosts", b"127.0.0.1 db.test\n")]), twin.port());
    let flags = format!("--listen 127.0.0.5:{port} --connect db.test:{port}");
    let Some(end) = with_hosts(&sandbox, &flags) else { return };
    end.next_message();
    sandbox.write("hosts", b"127.0.0.5 db.test\n");
    let _client = TcpStream::connect(("127.0.0.5", port));
    assert!(end.next_message().contains("is the tunnel's own address"));
}

#[test]
fn a_name_is_listened_on_in_both_families() {
    if !has_ipv6() {
        return;
    }
    let hosts = b"127.0.0.1 localhost both.test\n::1 both.test\n";
    let (sandbox, server) = (Sandbox::with(&[("hosts", hosts)]), Server::new());
    for name in ["localhost", "both.test"] {
        let flags = format!("--listen {name}:0 --connect {}", server.port());
        let Some(end) = with_hosts(&sandbox, &flags) else { return };
        let port = end.port();
        assert_eq!(end.next_message(), format!("huffpipe: listening on [::1]:{port}"));
        for host in ["::1", "127.0.0.1"] {
            send_and_end(&TcpStream::connect((host, port)).unwrap(), host.as_bytes());
            assert_eq!(unpacked(&read_all(&server.accept())), host.as_bytes());
        }
    }
}

#[test]
fn unix_sockets_serve_on_every_side_and_are_removed() {
    let sandbox = Sandbox::new();
    let listener = UnixListener::bind(sandbox.path("server")).unwrap();
    listener.set_nonblocking(true).unwrap();
    let ends = [
        "-d --listen unix:link --connect unix:server",
        "--listen unix:plain --connect unix:link --grace 5",
    ]
    .map(|flags| sandbox.start(flags));
    assert!(ends.iter().all(|end| end.next_message().contains("listening on unix:")));
    let client = UnixStream::connect(sandbox.path("plain")).unwrap();
    let (server, _) = wait_until("the tunnel connects", || listener.accept().ok());
    let content = noise(1, 2 << 20);
    for (mut from, mut to) in [(&server, &client), (&client, &server)] {
        let mut got = Vec::new();
        to.set_read_timeout(Some(PATIENCE)).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| from.write_all(&content).and(from.shutdown(Shutdown::Write)).unwrap());
            to.read_to_end(&mut got).unwrap();
        });
        assert!(got == content);
    }
    for end in ends {
        assert!(!end.terminate().stderr.contains("dropped"));
    }
    assert_eq!(sandbox.names(), ["server"]);
}

#[test]
fn only_a_stale_socket_is_replaced() {
    let sandbox = Sandbox::with(&[("file", b"text")]);
    drop(UnixListener::bind(sandbox.path("s")).unwrap());
    std::os::unix::fs::symlink("s", sandbox.path("symlink")).unwrap();
    for name in ["file", "symlink", "."] {
        sandbox.run(&format!("-f --listen unix:{name}")).failing("exists, and is no socket");
    }
    // A process that another test is starting may hold a copy of the socket for a moment.
    wait_until("the socket is stale", || UnixStream::connect(sandbox.path("s")).err());
    let listener = sandbox.start("-v --listen unix:s");
    assert_eq!(listener.next_message(), "huffpipe: listening on unix:s");
    sandbox.run("--listen unix:s").failing("in use");
    // That has not cost it its one connection.
    let mut connector = sandbox.start("--connect unix:s");
    connector.send(b"question");
    connector.close_stdin();
    assert_eq!(listener.feed(b"answer").saying(""), b"question");
    assert_eq!(connector.wait().silently(), b"answer");
    assert_eq!(sandbox.names(), ["file", "symlink"]);

    let [old, new] = [(); 2].map(|()| {
        let _ = std::fs::remove_file(sandbox.path("s"));
        Some(sandbox.start("-v --listen unix:s")).inspect(|it| drop(it.next_message())).unwrap()
    });
    assert!(!old.terminate().status.success() && sandbox.path("s").exists());
    assert!(!new.terminate().status.success() && !sandbox.path("s").exists());
}
