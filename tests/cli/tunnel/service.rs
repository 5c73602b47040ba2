//! The log, the statistics, the limits and the end of a tunnel that is left running.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::os::unix::process::ExitStatusExt;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::{Value, json};

use super::{Rig, pass, read_until_reset, send_and_end};
use crate::common::{log, noise};
use crate::harness::{
    A_WHILE, Running, Sandbox, Server, connect, packed, read_all, reset, unfinished, wait_until,
};

/// Skips the JSON statistics until they are as `wanted`. Any other line is a failure.
fn stats_when(end: &Running, wanted: impl Fn(&Value) -> bool) -> Value {
    wait_until("the statistics are as expected", || {
        let line = end.next_message();
        Some(serde_json::from_str(&line).expect(&line)).filter(&wanted)
    })
}

#[test]
fn a_log_that_nobody_reads_holds_up_nothing_and_its_gap_is_counted() {
    const CONNECTIONS: usize = 1500;
    let (sandbox, server) = (Sandbox::new(), Server::new());
    let (reader, writer) = std::io::pipe().unwrap();
    rustix::pipe::fcntl_setpipe_size(&writer, 4096).unwrap();
    let flags = format!("-dv --listen 0 --connect {}", server.port());
    let _end = Running::start(sandbox.command(&flags).stderr(writer));
    let mut lines = BufReader::new(reader).lines().map(Result::unwrap);
    let port = lines.next().unwrap().rsplit(':').next().unwrap().parse().unwrap();
    let stream = packed(b"hello");
    for _ in 0..CONNECTIONS {
        let (peer, server) = (connect(port), server.accept());
        send_and_end(&peer, &stream);
        assert_eq!(read_all(&server), b"hello");
        drop(server);
        read_all(&peer);
    }
    let (mut printed, mut dropped) = (0, 0);
    while printed + dropped < CONNECTIONS {
        match lines.next().unwrap().strip_prefix("huffpipe: dropped ") {
            Some(rest) => dropped += rest.split(' ').next().unwrap().parse::<usize>().unwrap(),
            None => printed += 1,
        }
    }
    assert!(printed + dropped == CONNECTIONS && dropped > 0, "{printed} {dropped}");
}

#[test]
fn a_health_check_is_no_error_at_either_end() {
    let mut rig = Rig::new(&["-d --stats 0.02 --json", "--stats 0.02 --json"]);
    let mut total = 0;
    for port in [rig.port, rig.first_port] {
        for leave in [drop, reset] {
            for greeting in [&b""[..], b"220 ready\r\n"] {
                let (client, mut server) = (connect(port), rig.server.accept());
                leave(client);
                let _ = server.write_all(greeting).and(server.read_to_end(&mut Vec::new()));
                total += 1;
            }
        }
        let end = rig.ends.pop().unwrap();
        let is_over =
            |stats: &Value| stats["total_connections"] == total && stats["open_connections"] == 0;
        assert_eq!(stats_when(&end, is_over)["errors"], 0);
    }
}

#[test]
fn encrypted_content_gets_one_warning() {
    let hello = [&[0x16, 3, 1, 0, 200, 1][..], &noise(1, 199)].concat();
    let cases =
        [(hello, 1), (b"SSH-2.0-x\r\n".into(), 1), (noise(1, 50_000), 1), (log(1, 50_000), 0)];
    for (content, warnings) in cases {
        let mut rig = Rig::whole();
        for _ in 0..2 {
            let (client, server) = rig.open();
            pass(&client, &server, b"STARTTLS\r\n");
            pass(&client, &server, &content);
        }
        let log = rig.ends.pop().unwrap().terminate().stderr;
        assert_eq!(log.matches("inside the encryption").count(), warnings, "{log}");
    }
}

#[test]
fn statistics_count_while_connections_are_open() {
    let rig = Rig::new(&["-T2 --stats 20ms --json --flush 1h"]);
    let (client, mut peer) = rig.open();
    send_and_end(&client, &log(1, 9000));
    let (sent, received) = (read_all(&peer).len(), unfinished(&log(2, 1000)));
    peer.write_all(&received).unwrap();
    let expected = json!({
        "open_connections": 1, "total_connections": 1, "errors": 0,
        "sent_plain": 9000, "sent_compressed": sent,
        "received_plain": 1000, "received_compressed": received.len(),
        "saved_percent": (1000.0 * (1.0 - (sent + received.len()) as f64 / 1e4)).round() / 10.0,
    });
    assert_eq!(stats_when(&rig.ends[0], |stats| stats["received_plain"] == 1000), expected);
    drop(peer);
    wait_until("the cut is logged", || {
        rig.ends[0].next_message().contains("cut short").then_some(())
    });
    assert_eq!(stats_when(&rig.ends[0], |stats| stats["open_connections"] == 0)["errors"], 1);

    let last = Rig::new(&["--stats 1h"]).ends.pop().unwrap().terminate().stderr;
    let traffic = "sent 0 plain, 0 compressed; received 0 plain, 0 compressed; saved 0.0%";
    assert_eq!(last, format!("huffpipe: connections 0 open, 0 total; {traffic}; errors 0\n"));
}

#[test]
fn a_client_beyond_the_limit_waits_for_a_place() {
    let rig = Rig::new(&["-d", "--max-connections 2"]);
    let (first, _second) = (rig.open(), rig.open());
    let third = connect(rig.port);
    rig.expect_message("2 connections are open");
    thread::sleep(A_WHILE);
    assert!(!rig.server.has_client());
    drop(first);
    pass(&third, &rig.server.accept(), b"at last");
}

#[test]
fn only_a_connection_that_is_idle_both_ways_times_out() {
    let rig = Rig::new(&["-d", "--idle-timeout 2"]);
    let (idle, busy, start) = (rig.open(), rig.open(), Instant::now());
    while start.elapsed() < Duration::from_secs(3) {
        pass(&busy.1, &busy.0, b"tick");
        thread::sleep(Duration::from_millis(50));
    }
    rig.expect_message(&format!("{}: reset, since it was idle", idle.0.local_addr().unwrap()));
    for socket in [idle.0, idle.1, busy.0, busy.1] {
        assert_eq!(read_until_reset(&socket), b"");
    }
}

/// An end that has been told to stop, and a connection through it.
fn stopping(flags: &str) -> (Running, Rig, TcpStream, TcpStream) {
    let mut rig = Rig::new(&["-d", flags]);
    let ((client, server), end) = (rig.open(), rig.ends.pop().unwrap());
    end.signal(Signal::TERM);
    assert!(end.next_message().contains("open connections: 1"));
    (end, rig, client, server)
}

#[test]
fn connections_may_finish_within_the_grace() {
    let (end, rig, client, server) = stopping("--grace 1h -T2");
    let sockets = std::fs::read_to_string("/proc/net/tcp").unwrap();
    assert!(!sockets.contains(&format!("0100007F:{:04X} 00000000:0000 0A", rig.port)));
    pass(&client, &server, b"still here");
    client.shutdown(Shutdown::Write).unwrap();
    send_and_end(&server, b"goodbye");
    assert_eq!((read_all(&client), read_all(&server)), (b"goodbye".into(), vec![]));
    end.wait().silently();
}

#[test]
fn the_end_of_the_grace_or_a_second_signal_resets_the_rest() {
    let (end, _rig, client, server) = stopping("--grace 0.1");
    end.wait().saying("connections reset: 1");
    assert_eq!((read_until_reset(&client), read_until_reset(&server)), (vec![], vec![]));

    let (end, _rig, client, _server) = stopping("--grace 1h");
    assert_eq!(end.terminate().status.signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(read_until_reset(&client), b"");
}
