//! `--packets` on pipes and files.

use super::{decode, encode, framed, reading, readings, receiver, sender, with_dictionary};
use crate::common::noise;
use crate::harness::{A_WHILE, PATIENCE, Sandbox, filter, packed};

fn frames(wire: &[u8]) -> Vec<&[u8]> {
    wire.split_inclusive(|&byte| byte == 0).collect()
}

fn messages(wire: &[u8]) -> Vec<Vec<u8>> {
    let mut receiver = receiver();
    let message = |frame| decode(&mut receiver, &cobs::decode_vec(frame).unwrap());
    frames(wire).into_iter().map(message).collect()
}

#[test]
fn each_message_is_the_librarys_packet_in_cobs() {
    let mut sender = sender();
    let expected =
        Vec::from_iter((0..50).flat_map(|at| framed(&encode(&mut sender, &reading(at)))));
    assert!(filter("--packets", &readings(50)).silently() == expected);
    assert!(filter("-d --packets", &expected).silently() == readings(50));
    let wire = filter("--packets --split size:3", b"a\nbcdef").silently();
    assert_eq!(messages(&wire), [&b"a\nb"[..], b"cde", b"f"]);
    for args in ["--packets", "-d --packets"] {
        assert_eq!(filter(args, b"").silently(), b"");
    }
}

#[test]
fn files_make_the_round_trip_and_shrink_with_a_dictionary() {
    let (sandbox, content) = (with_dictionary(), readings(500));
    sandbox.write("a", &content);
    sandbox.run("--packets --check short -D dict --rm a").silently();
    assert!(sandbox.read("a.hfp").len() < content.len() / 3);
    for wrong in ["-D dict", "--check short"] {
        let ended = sandbox.run(&format!("-d --packets {wrong} a.hfp"));
        ended.failing("refused 500 of 500 packets; most likely the sender has another --check or");
    }
    assert_eq!(sandbox.names(), ["a.hfp", "dict"]);
    sandbox.run("-t --packets --check short -D dict a.hfp").silently();
    sandbox.run("-d --packets --check short -D dict a.hfp").silently();
    assert!(sandbox.read("a") == content);
}

#[test]
fn damage_costs_only_the_packets_that_it_touches() {
    let wire = filter("--packets", &readings(20)).silently();
    let mut frames = Vec::from_iter(frames(&wire).into_iter().map(Vec::from));
    frames[0].drain(..5);
    frames[4][9] = frames[4][9] % 255 + 1;
    frames[8].clear();
    frames[12].extend([0, 0]);
    frames[15].extend([vec![7; 300_000], vec![0]].concat());
    frames[19].truncate(10);
    let sandbox = Sandbox::with(&[("a.hfp", &frames.concat())]);
    sandbox.run("-d --packets --rm a.hfp").failing("a.hfp: refused 4 of 20 packets\n");
    let sound = (0..20).filter(|at| ![0, 4, 8, 19].contains(at));
    assert!(sandbox.read("a") == Vec::from_iter(sound.flat_map(reading)));
    assert_eq!(sandbox.names(), ["a", "a.hfp"]);
}

#[test]
fn a_message_that_is_too_long_goes_as_several() {
    let content = [vec![b'x'; 65_534], vec![b'\n'], vec![b'y'; 140_000], b"\nz".into()].concat();
    let wire = filter("--packets", &content).silently();
    let lengths = Vec::from_iter(messages(&wire).iter().map(Vec::len));
    assert_eq!(lengths, [65_535, 65_535, 65_535, 8931, 1]);
    assert!(filter("-d --packets", &wire).silently() == content);
    for rule in ["u32le", "varint", "mavlink", "ubx", "size:1M", "byte:0"] {
        let content = noise(1, 200_000);
        let wire = filter(&format!("--packets --split {rule}"), &content).silently();
        assert!(filter("-d --packets", &wire).silently() == content, "{rule}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn input_without_a_zero_takes_bounded_memory() {
    let script = "yes | head -c 100M | (ulimit -d 30000; $HUFFPIPE -d --packets)";
    Sandbox::new()
        .shell(script)
        .wait()
        .failing("refused 1 of 1 packets; it seems to be plain text");
}

#[test]
fn streams_and_packets_are_told_apart() {
    for content in [readings(1), readings(900), noise(1, 5000)] {
        filter("-d --packets", &packed(&content)).failing("it is a stream, not packets");
        let wire = filter("--packets --split size:1000", &content).silently();
        for args in ["-d", "-t", "-l"] {
            filter(args, &wire).failing("it seems to be packets (try `huffpipe -d --packets`)");
        }
    }
    filter("-d", b"[{\"a\":1}]\n").failing("plain text");
}

#[test]
fn the_output_can_be_limited() {
    let wire = filter("--packets", b"one\ntwo\nthree\n").silently();
    assert_eq!(
        filter("-d --packets --max-output 13", &wire).failing("--max-output"),
        b"one\ntwo\n"
    );
    filter("-d --packets --max-output 14", &wire).silently();
}

#[test]
fn whole_messages_go_at_once_and_half_a_one_only_with_flush() {
    let sandbox = Sandbox::new();
    let mut running = sandbox.start("--packets");
    running.send(b"one\ntw");
    assert_eq!(messages(&running.output_within(PATIENCE).unwrap()), [b"one\n"]);
    assert_eq!(running.output_within(A_WHILE), None);
    running.send(b"o\r");
    assert_eq!(messages(&running.output_within(PATIENCE).unwrap()), [b"two\r"]);

    let mut running = sandbox.start("--packets --flush 10");
    running.send(b"login: ");
    assert_eq!(messages(&running.output_within(PATIENCE).unwrap()), [b"login: "]);
}
