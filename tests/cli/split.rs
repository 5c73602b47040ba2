//! `--split`. The rules themselves are tested beside their code.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::thread;
use std::time::Duration;

use huffpipe::raw::{Decoder, Encoder, Status};
use huffpipe::{Check, Dictionary, Options};

use crate::common::{log, noise};
use crate::harness::{A_WHILE, PATIENCE, Sandbox, Server, connect, filter, json, read_all};

/// Lines of a log, each behind its length as `u16be`.
fn prefixed(len: usize) -> Vec<Vec<u8>> {
    let frame = |line: &[u8]| [&(line.len() as u16).to_be_bytes(), line].concat();
    log(1, len).split(|&byte| byte == b'\n').map(frame).collect()
}

fn packed_messages(messages: &[Vec<u8>], options: Options) -> Vec<u8> {
    let (mut encoder, mut stream) = (Encoder::with_options(options), Vec::new());
    for message in messages {
        let mut rest = &message[..];
        while !rest.is_empty() {
            stream.extend(encoder.output());
            encoder.consume(usize::MAX);
            rest = &rest[encoder.push(rest).unwrap()..];
        }
        encoder.end_message().unwrap();
    }
    encoder.finish().unwrap();
    [&stream, encoder.output()].concat()
}

/// The messages of a stream that may go on, and what follows the last of them.
fn unpacked_messages(mut stream: &[u8]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let (mut decoder, mut messages, mut rest) = (Decoder::new(), Vec::new(), Vec::new());
    loop {
        match decoder.decode().unwrap() {
            Status::Decoded => {
                rest.extend(decoder.output());
                messages.extend(decoder.ends_message().then(|| std::mem::take(&mut rest)));
                decoder.consume(usize::MAX);
            }
            _ if stream.is_empty() => return (messages, rest),
            _ => stream = &stream[decoder.push(stream)..],
        }
    }
}

#[test]
fn each_message_is_ended_as_the_library_does_it() {
    let messages = prefixed(20_000);
    let sandbox = Sandbox::with(&[("a", &messages.concat())]);
    sandbox.run("-q --train --split u16be a -o dict").silently();
    let dictionary = Dictionary::train(&messages, &Options::messages()).unwrap();
    assert!(sandbox.read("dict") == dictionary.to_bytes());
    for (flags, options) in [
        ("", Options::messages()),
        ("-T2 --restart 4k", Options::messages().restart(Some(4096))),
        ("--link -6", Options::link().level(6)),
        ("--format 1", Options::link()),
        ("-D dict --check short", Options::messages().dictionary(dictionary).check(Check::Short)),
    ] {
        let expected = packed_messages(&messages, options);
        assert!(
            sandbox.run(&format!("-c a --split u16be {flags}")).silently() == expected,
            "{flags}"
        );
        let piped = format!("--split u16be --flush never {flags}");
        assert!(sandbox.filter(&piped, &messages.concat()).silently() == expected, "{flags}");
    }
}

#[test]
fn a_wrong_rule_loses_nothing() {
    let content = [noise(1, 100_000), log(1, 5000)].concat();
    for rule in "line byte:0x7e size:40k u16le u16be u32le u32be varint mavlink ubx".split(' ') {
        let stream = filter(&format!("--split {rule}"), &content).silently();
        let (messages, rest) = unpacked_messages(&stream);
        assert!(messages.concat() == content && rest.is_empty(), "{rule}");
    }
}

#[test]
fn a_whole_message_goes_at_once_and_half_a_one_waits_for_the_flush() {
    let sandbox = Sandbox::new();
    let mut patient = sandbox.start("--split size:4 --flush 1h");
    patient.send(b"fullha");
    let stream = patient.output_within(PATIENCE).unwrap();
    assert_eq!(unpacked_messages(&stream), (vec![b"full".into()], vec![]));
    assert_eq!(patient.output_within(A_WHILE), None);

    // No pause is as long as the limit, but together they are.
    let (mut hasty, mut sent) = (sandbox.start("--split line --flush 200"), Vec::new());
    let start = loop {
        hasty.send(b"x");
        sent.push(b'x');
        assert!(sent.len() < 1000, "a trickle was never flushed");
        if let Some(start) = hasty.output_within(Duration::from_millis(20)) {
            break start;
        }
    };
    let stream = [start, hasty.feed(b"\r\nnext").silently()].concat();
    assert_eq!(unpacked_messages(&stream).0, [[&sent, &b"\r\n"[..]].concat(), b"next".into()]);
}

#[test]
fn links_and_tunnels_split_what_they_send() {
    let (sandbox, server, messages) = (Sandbox::new(), Server::new(), prefixed(600));
    let link = sandbox.start(&format!("--split u16be --connect {}", server.port()));
    let peer = server.accept();
    peer.shutdown(Shutdown::Write).unwrap();
    link.feed(&messages.concat()).silently();
    assert_eq!(unpacked_messages(&read_all(&peer)).0, messages);

    let (_end, port) = sandbox.listen(&format!("--split u16be --connect {}", server.port()));
    let (mut client, mut peer) = (connect(port), server.accept());
    client.set_nodelay(true).unwrap();
    for piece in [messages.concat(), b"\0\x09half".into()].concat().chunks(8) {
        client.write_all(piece).unwrap();
        thread::sleep(Duration::from_millis(1));
    }
    let (mut wire, mut buffer) = (Vec::new(), [0; 1000]);
    while unpacked_messages(&wire) != (messages.clone(), b"\0\x09half".into()) {
        let count @ 1.. = peer.read(&mut buffer).unwrap() else { panic!("the link has ended") };
        wire.extend(&buffer[..count]);
    }
}

#[test]
fn comparing_gives_the_size_of_each_preset_with_each_check() {
    let sandbox = Sandbox::with(&[("a", &prefixed(6000).concat())]);
    let comparison = json(sandbox.run("--compare --json --split u16be a").silently());
    let mut all_flags = Vec::new();
    for row in comparison[0]["methods"].as_array().unwrap() {
        let flags = row["flags"].as_str().unwrap();
        assert_eq!(row["compressed"], sandbox.run(&format!("-c a {flags}")).silently().len());
        all_flags.push(flags);
    }
    all_flags.sort();
    let expected = ["--link", "--messages"].map(|preset| {
        ["block", "end", "short"].map(|check| format!("{preset} --check {check} --split u16be"))
    });
    assert_eq!(all_flags, expected.concat());
}
