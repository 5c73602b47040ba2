//! Packets: on pipes and files, over UDP on loopback, and over pseudo-terminals.

mod pipes;
#[cfg(target_os = "linux")]
mod serial;
#[cfg(unix)]
mod udp;

use huffpipe::Check;
use huffpipe::packet::{Receiver, Sender};

use crate::harness::Sandbox;

fn reading(number: usize) -> Vec<u8> {
    format!("{{\"sensor\":\"boiler room\",\"count\":{number},\"state\":\"ok\"}}\n").into_bytes()
}

fn readings(count: usize) -> Vec<u8> {
    (0..count).flat_map(reading).collect()
}

/// A folder with a dictionary for the readings, named `dict`.
fn with_dictionary() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.filter("-q --train --packets -o dict", &readings(300)).silently();
    sandbox
}

fn sender() -> Sender {
    Sender::new(Check::Block, None).unwrap()
}

fn receiver() -> Receiver {
    Receiver::new(Check::Block, None).unwrap()
}

fn encode(sender: &mut Sender, message: &[u8]) -> Vec<u8> {
    let mut packet = Vec::new();
    sender.encode(message, &mut packet).unwrap();
    packet
}

#[track_caller]
fn decode(receiver: &mut Receiver, packet: &[u8]) -> Vec<u8> {
    let mut message = Vec::new();
    receiver.decode(packet, &mut message).unwrap();
    message
}

fn framed(packet: &[u8]) -> Vec<u8> {
    [cobs::encode_vec(packet), vec![0]].concat()
}

#[test]
fn flags_that_make_no_sense_are_wrong_usage() {
    let sandbox = Sandbox::with(&[("a", b"text")]);
    for (args, message) in [
        ("--packets -9 a", "-9 is for streams"),
        ("--packets -m a", "--model delta is for streams"),
        ("--packets --check end a", "--check end is for streams"),
        ("--packets --restart 1k a", "--restart 1024 is for streams"),
        ("--packets --lossy 50 a", "--lossy 50 is for streams"),
        ("--packets -T2 a", "-T is for streams"),
        ("--packets -l a", "-l is for streams"),
        ("--packets --compare a", "--compare is for streams"),
        ("--packets -d --range 1:2 a", "--range is for streams"),
        ("--packets -d --recover a", "need no --recover"),
        ("--packets --flush line a", "cut by --split"),
        ("--packets -d -D a -D a", "give one -D"),
        ("--packets --stats 1 a", "need --listen"),
        ("--packets --baud 9600 a", "needs a serial: address"),
        ("--packets --listen 0", "TCP or unix: address"),
        ("--listen 0 --connect udp://9", "TCP or unix: address"),
        ("--listen udp://0 --link", "--link is for streams"),
        ("--listen udp://0 --baud 9600", "needs a serial: address"),
        ("--listen udp://0 a", "takes no FILE"),
        ("--listen udp://0 --connect udp://9 -o out", "takes no -i, -o"),
        ("--connect udp://0", "port 0"),
        ("--connect serial:", "name the port's path"),
        ("--listen serial:a --connect serial:a", "on both sides"),
    ] {
        assert_eq!(sandbox.run(args).with_status(2, message), b"");
    }
    assert_eq!(sandbox.names(), ["a"]);
}
