//! `serial:`, on pseudo-terminals.

use std::fs::File;
use std::io::{self, Write};
use std::thread;

use rustix::pty::ptsname;

use super::udp::{Peer, listen};
use super::{encode, framed, reading, sender};
use crate::common::noise;
use crate::harness::{Running, Sandbox, packed};
use crate::terminal::terminal;

/// A port in the state of a fresh terminal, which would echo and translate.
struct Port {
    wire: File,
    address: String,
    _kept_open: File,
}

impl Port {
    fn new() -> Self {
        let (wire, _kept_open) = terminal();
        let address = format!("serial:{}", ptsname(&wire, []).unwrap().to_str().unwrap());
        Self { wire, address, _kept_open }
    }

    /// Starts the command on it, and waits until it is set up.
    fn listen(&self, sandbox: &Sandbox, flags: &str) -> Running {
        let running = sandbox.start(&format!("-v --listen {} {flags}", self.address));
        assert_eq!(running.next_message(), format!("huffpipe: listening on {}", self.address));
        running
    }

    /// Joins the two as a cable would, until they are closed.
    fn join(&self, other: &Self) {
        for (from, to) in [(self, other), (other, self)] {
            let [mut from, mut to] = [from, to].map(|port| port.wire.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut from, &mut to));
        }
    }
}

#[test]
fn every_byte_passes_in_both_directions_at_once() {
    let (sandbox, ports) = (Sandbox::new(), [Port::new(), Port::new()]);
    let contents = [1, 2].map(|seed| noise(seed, 300_000));
    sandbox.write("0", &contents[0]);
    sandbox.write("1", &contents[1]);
    let ends = [0, 1].map(|at| ports[at].listen(&sandbox, &format!("--split size:100 -i {at}")));
    ports[0].join(&ports[1]);
    ends[0].expect_output(&contents[1]);
    ends[1].expect_output(&contents[0]);
}

#[test]
fn datagrams_and_their_answers_cross_a_serial_link() {
    let (sandbox, ports) = (Sandbox::new(), [Port::new(), Port::new()]);
    let (client, server) = (Peer::new(), Peer::new());
    let _far = ports[1].listen(&sandbox, &format!("-d --connect udp://{}", server.port()));
    let (_near, port) = listen(&sandbox, &format!("--connect {} --baud 57600", ports[0].address));
    ports[0].join(&ports[1]);
    for at in 0..100 {
        client.send(&reading(at), port);
        server.send(&reading(at + 1000), server.expect(&reading(at)));
        client.expect(&reading(at + 1000));
    }
    let settings =
        serial2::SerialPort::open(&ports[0].address[7..], serial2::KeepSettings).unwrap();
    assert_eq!(settings.get_configuration().unwrap().get_baud_rate().unwrap(), 57_600);
}

#[test]
fn a_port_serves_as_the_plain_side_of_either_end() {
    let (sandbox, device, host) = (Sandbox::new(), Port::new(), Port::new());
    let (_far, port) = listen(&sandbox, &format!("-d --connect {} --split size:4", host.address));
    let _near = device.listen(&sandbox, &format!("--connect udp://{port} --split byte:3"));
    let pass = |mut from: &File, mut to: &File, bytes: &[u8]| {
        let mut got = vec![0; bytes.len()];
        from.write_all(bytes).and(io::Read::read_exact(&mut to, &mut got)).unwrap();
        assert_eq!(got, bytes);
    };
    pass(&device.wire, &host.wire, b"a\r\n\0\x11\x13\x03");
    pass(&host.wire, &device.wire, b"\n\r\x04\x7F");
}

#[test]
fn noise_costs_one_packet_and_a_hang_up_ends_the_run() {
    let (sandbox, mut port, mut sender) = (Sandbox::new(), Port::new(), sender());
    let running = port.listen(&sandbox, "");
    let [first, second, third] = [0, 1, 2].map(|at| framed(&encode(&mut sender, &reading(at))));
    port.wire.write_all(&[first, b"noise".into(), second, third].concat()).unwrap();
    running.expect_output(&[reading(0), reading(2)].concat());
    assert!(running.next_message().contains("packet refused"));
    let address = port.address.clone();
    drop(port);
    running.wait().failing(&address);
}

#[test]
fn a_stream_on_the_line_is_named_and_its_refusal_counted() {
    let (sandbox, mut port) = (Sandbox::new(), Port::new());
    let mut running = port.listen(&sandbox, "--idle-timeout 0.2");
    port.wire.write_all(&packed(b"")).unwrap();
    assert!(running.next_message().contains("it is a stream, not packets"));
    running.close_stdin();
    running.wait().failing("packets refused: ");
}

#[test]
fn what_is_no_port_is_refused_and_left_alone() {
    let sandbox = Sandbox::with(&[("a", b"text")]);
    for name in ["a", "missing"] {
        let ended = sandbox.run(&format!("--connect serial:{name} -o out"));
        ended.failing("cannot be opened as a serial port");
    }
    assert_eq!((sandbox.names(), sandbox.read("a")), (vec!["a".into()], b"text".into()));
}
