//! What a tunnel does with the bytes and the ends of its connections.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::thread;

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Coder, Options};

use super::{Rig, bound, expect_reset, fill, pass, read_until_reset, send_and_end};
use crate::common::{log, noise};
use crate::harness::{
    A_WHILE, Sandbox, Server, connect, packed, packed_with, read_all, reset, unfinished, unpacked,
};

#[test]
fn either_side_may_speak_first_and_end_first() {
    let rig = Rig::whole();
    let (client, server) = rig.open();
    for (first, second) in [(server, client), rig.open()] {
        pass(&first, &second, b"hello");
        pass(&second, &first, &log(1, 16 << 10));
        send_and_end(&first, b"goodbye");
        assert_eq!(read_all(&second), b"goodbye");
        pass(&second, &first, b"wait");
        send_and_end(&second, b"there is more");
        assert_eq!(read_all(&first), b"there is more");
    }
}

#[test]
fn many_connections_carry_bulk_both_ways_at_once() {
    for flags in [["-d", ""], ["-d -T3", "-T0 -6"]] {
        let rig = Rig::new(&flags);
        let sockets = Vec::from_iter((0..12).map(|_| rig.open()));
        let content = |seed: u64| [log(seed, 300_000), noise(seed, 200_000)].concat();
        thread::scope(|scope| {
            let directions = sockets.iter().flat_map(|(a, b)| [(a, b), (b, a)]);
            for ((from, to), seed) in directions.zip(0..) {
                scope.spawn(move || send_and_end(from, &content(seed)));
                scope.spawn(move || assert!(read_all(to) == content(seed)));
            }
        });
    }
}

#[test]
fn the_wire_is_an_ordinary_stream_that_follows_the_coding_flags() {
    let rig = Rig::new(&["-v --flush 1h --coder arithmetic --check end"]);
    let ((client, peer), content) = (rig.open(), log(1, 50_000));
    send_and_end(&client, &content);
    let wire = read_all(&peer);
    let same = Options::messages().coder(Coder::Arithmetic).check(Check::End);
    assert!(wire == packed_with(&content, same));
    send_and_end(&peer, &packed(b"thanks"));
    assert_eq!(read_all(&client), b"thanks");
    rig.expect_message(&format!(
        "{}: compressed 50000 bytes to {}, decompressed {} to 6",
        client.local_addr().unwrap(),
        wire.len(),
        packed(b"thanks").len()
    ));
}

#[test]
fn the_flush_flag_applies() {
    let rig = Rig::new(&["--flush line"]);
    let (client, peer) = rig.open();
    send_and_end(&client, b"one\ntwo\nthree");
    let wire = read_all(&peer);
    let blocks = Frames::new(&wire[..]).flatten().filter(|f| matches!(f.kind, Kind::Block { .. }));
    assert_eq!((blocks.count(), unpacked(&wire)), (3, b"one\ntwo\nthree".into()));

    let rig = Rig::new(&["-d --flush 600000", "--flush 30"]);
    let (mut client, mut server) = rig.open();
    pass(&client, &server, b"soon");
    server.write_all(b"late").unwrap();
    client.set_read_timeout(Some(A_WHILE)).unwrap();
    assert!(client.read(&mut [0]).is_err());
}

#[test]
fn a_stalled_peer_is_logged_and_holds_up_only_its_own_connection() {
    let rig = Rig::new(&["-d", ""]);
    let (stalled_client, server) = rig.open();
    let sent = fill(&server);
    let (client, other_server) = rig.open();
    pass(&client, &other_server, b"not held up");
    rig.expect_message(&format!("{}: stalled", stalled_client.local_addr().unwrap()));
    server.shutdown(Shutdown::Write).unwrap();
    assert!(read_all(&stalled_client) == sent);
}

#[test]
fn a_peer_that_stops_inside_a_block_is_logged() {
    let rig = Rig::new(&["-d"]);
    let ((mut peer, server), stream) = (rig.open(), packed(&noise(1, 1000)));
    peer.write_all(&stream[..500]).unwrap();
    rig.expect_message("stalled: it has left a block unfinished");
    send_and_end(&peer, &stream[500..]);
    assert!(read_all(&server) == noise(1, 1000));
}

#[test]
fn a_bad_link_resets_the_plain_side_after_its_verified_bytes_and_harms_no_other() {
    let rig = Rig::new(&["-d --max-output 1M --max-window 256k"]);
    let (good, good_server) = rig.open();
    let content = noise(1, 300_000);
    let mut damaged = packed(&content);
    damaged[200_000] ^= 1;
    let cases: [(&[u8], &[u8], &str); 6] = [
        (&unfinished(b"half"), b"half", "cut short"),
        (&damaged, &content[..128 << 10], "damaged"),
        (&[packed(b"whole"), vec![0]].concat(), b"whole", "not a huffpipe stream"),
        (b"GET / HTTP/1.1\r\n", b"", "it seems to be plain text"),
        (&packed(&vec![7; 2 << 20]), &vec![7; 1 << 20], "output limit"),
        (&packed_with(b"text", Options::default().level(9)), b"", "--max-window 1048576"),
    ];
    for (wire, verified, cause) in cases {
        let (mut peer, server) = rig.open();
        thread::scope(|scope| {
            // The reset may come before all is written.
            scope.spawn(|| peer.write_all(wire).and(peer.shutdown(Shutdown::Write)));
            assert!(read_until_reset(&server) == verified, "{cause}");
        });
        rig.expect_message(cause);
    }
    send_and_end(&good, &packed(b"unharmed"));
    assert_eq!(read_all(&good_server), b"unharmed");
}

#[cfg(target_os = "linux")]
#[test]
fn a_slow_reader_gets_all_verified_bytes_of_a_cut_link() {
    let (rig, content) = (Rig::new(&["-d"]), vec![7; 1_000_000]);
    let cut = |keeps_talking: bool| {
        let (mut peer, mut server) = rig.open();
        peer.write_all(&unfinished(&content)).unwrap();
        server.peek(&mut [0]).unwrap();
        drop(peer);
        if keeps_talking {
            // More than the sockets hold, and none of it can be passed on.
            server.write_all(&vec![0; 32 << 20]).unwrap();
        }
        server
    };
    let servers = [false, true].map(cut);
    thread::sleep(std::time::Duration::from_secs(6));
    for server in servers {
        assert_eq!(read_until_reset(&server).len(), content.len());
    }
}

#[test]
fn a_reset_is_passed_on_after_the_bytes_before_it() {
    let rig = Rig::whole();
    let (client, server) = rig.open();
    for (mut dying, other) in [(server, client), rig.open()] {
        dying.write_all(b"last words").unwrap();
        reset(dying);
        assert_eq!(read_until_reset(&other), b"last words");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_refusal_reaches_a_client_that_is_still_sending() {
    let rig = Rig::whole();
    let (mut client, mut server) = rig.open();
    fill(&client);
    server.write_all(b"too large").unwrap();
    drop(server);
    let mut answer = Vec::new();
    assert!(client.read_to_end(&mut answer).is_err());
    assert_eq!(answer, b"too large");
}

#[cfg(target_os = "linux")]
#[test]
fn a_client_that_dies_after_its_half_close_frees_an_idle_server() {
    let rig = Rig::whole();
    let (client, server) = rig.open();
    send_and_end(&client, b"request");
    assert_eq!(read_all(&server), b"request");
    reset(client);
    crate::harness::wait_until("the server is reset", || server.take_error().unwrap());
}

#[test]
fn a_peer_that_only_writes_loses_nothing() {
    let (rig, content) = (Rig::new(&["-dv"]), noise(1, 1 << 20).repeat(8));
    let (mut peer, server) = rig.open();
    let stream = packed(&content);
    thread::spawn(move || peer.write_all(&stream));
    assert!(read_all(&server) == content);
    drop(server);
    rig.expect_message(&format!(" to {}", content.len()));
}

#[test]
fn an_end_that_is_killed_resets_both_sides() {
    for victim in 0..2 {
        let mut rig = Rig::whole();
        let (client, server) = rig.open();
        pass(&client, &server, b"hello");
        drop(rig.ends.remove(victim));
        assert_eq!((read_until_reset(&client), read_until_reset(&server)), (vec![], vec![]));
    }
}

#[test]
fn a_target_that_refuses_resets_each_client_and_is_logged_once() {
    let (_closed, target) = bound("127.0.0.1:0");
    let (end, port) = Sandbox::new().listen(&format!("--connect {target}"));
    (0..20).for_each(|_| expect_reset(port));
    let first = end.next_message();
    assert!(first.starts_with(&format!("huffpipe: {target} for ")) && first.contains("refused"));
    let sum = end.next_message();
    assert!(sum.starts_with("huffpipe: 19 more in ") && sum.contains("refused"), "{sum}");
}

#[cfg(unix)]
#[test]
fn clients_wait_while_descriptors_or_places_are_short() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let maximum = getrlimit(Resource::Nofile).maximum;
    let has_room = setrlimit(Resource::Nofile, Rlimit { current: Some(4096), maximum }).is_ok();
    let shortages = [
        ("-n 30", 20, "Too many open files"),
        ("-n 31", 20, "Too many open files"),
        ("-Sn 256", 1030, "1024 connections are open"),
    ];
    for (limit, clients, shortage) in shortages.into_iter().take(if has_room { 3 } else { 2 }) {
        let (sandbox, server) = (Sandbox::new(), Server::new());
        let flags = format!("--listen 0 --connect {}", server.port());
        let end = sandbox.shell(&format!("ulimit {limit}; exec $HUFFPIPE {flags}"));
        let port = end.port();
        thread::scope(|scope| {
            let served = scope.spawn(|| {
                Vec::from_iter((0..clients).map(|_| {
                    let peer = server.accept();
                    send_and_end(&peer, &packed(b"welcome"));
                    peer
                }))
            });
            let waiting = Vec::from_iter((0..clients).map(|_| connect(port)));
            assert!(end.next_message().contains(&format!("{shortage}; further clients wait")));
            for client in waiting {
                assert_eq!(read_all(&client), b"welcome");
            }
            served.join().unwrap();
        });
    }
}
