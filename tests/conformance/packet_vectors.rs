//! Both receivers against `spec/vectors/packets.txt`, and the reference against `cobs.txt`.

use crate::packets::Receivers;
use crate::reference::cobs;
use crate::vectors::parse_bytes;

/// Each vector's name, and its other lines as keys and values.
fn vectors(text: &str) -> Vec<(&str, Vec<(&str, &str)>)> {
    let mut vectors: Vec<(_, Vec<_>)> = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        match line.split_once(' ').unwrap() {
            ("vector", name) => vectors.push((name, Vec::new())),
            other => vectors.last_mut().unwrap().1.push(other),
        }
    }
    assert!(!vectors.is_empty());
    vectors
}

fn bytes(value: &str) -> Vec<u8> {
    value.split(' ').flat_map(parse_bytes).collect()
}

#[test]
fn both_receivers_do_what_every_vector_says() {
    for (name, lines) in vectors(include_str!("../../spec/vectors/packets.txt")) {
        println!("{name}");
        let (file, check, steps) = match &lines[..] {
            [("dictionary", file), ("check", check), steps @ ..] => (Some(file), check, steps),
            [("check", check), steps @ ..] => (None, check, steps),
            _ => panic!("no settings"),
        };
        let mut both = Receivers::new(file.map(|it| bytes(it)).as_deref(), check.parse().unwrap());
        let mut outcome = None;
        for &(key, value) in steps {
            match key {
                "packet" => assert!(outcome.replace(both.receive(&bytes(value))).is_none()),
                "message" => assert_eq!(outcome.take(), Some(Ok(bytes(value)))),
                "refused" => {
                    assert_eq!(format!("{:?}", outcome.take().unwrap().unwrap_err()), value)
                }
                "ack" => assert_eq!(both.ack(), (value != "none").then(|| bytes(value))),
                _ => panic!("unknown key: {key}"),
            }
        }
        assert_eq!(outcome, None);
    }
}

#[test]
fn byte_streams_hold_the_packets_that_their_vectors_say() {
    for (name, lines) in vectors(include_str!("../../spec/vectors/cobs.txt")) {
        let [("bytes", stream), rest @ ..] = &lines[..] else { panic!("{name}") };
        let packets = rest.iter().map(|&(key, value)| (key == "packet").then(|| bytes(value)));
        let packets: Vec<_> = packets.collect();
        assert_eq!(cobs::decode(&bytes(stream)), packets, "{name}");
        for packet in packets.into_iter().flatten() {
            assert_eq!(cobs::decode(&cobs::encode(&packet)), [Some(packet)], "{name}");
        }
    }
}
