//! `--range`, and the index.

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Options};

use crate::common::{log, noise};
use crate::harness::{Sandbox, Server, filter, packed, packed_with, read_all};

fn spaced() -> Options {
    Options::default().restart(Some(100_000))
}

#[test]
fn files_and_pipes_give_the_same_part() {
    let content = [noise(1, 700_000), log(1, 500_000)].concat();
    let stream = [packed(&content[..1000]), packed_with(&content[1000..], spaced())].concat();
    let sandbox = Sandbox::with(&[("a.hfp", &stream)]);
    let cases = [
        ("0:10", 0..10),
        (":2k", 0..2048),
        ("0.5M:1M", 524_288..1_048_576),
        ("1M:", 1_048_576..1_200_000),
        ("1199999:5G", 1_199_999..1_200_000),
        ("7:7", 0..0),
        ("2M:", 0..0),
    ];
    for (range, part) in cases {
        let flags = format!("-d -T2 --range {range}");
        assert!(
            sandbox.run(&format!("{flags} a.hfp")).silently() == content[part.clone()],
            "{range}"
        );
        assert!(filter(&flags, &stream).silently() == content[part], "{range}");
    }
    sandbox.run("-d --range 5:9 a.hfp -o part").silently();
    assert_eq!(sandbox.read("part"), content[5..9]);
    assert_eq!(sandbox.names(), ["a.hfp", "part"]);
}

#[test]
fn only_damage_inside_the_range_stops_a_file() {
    let content = noise(1, 1_000_000);
    for check in [Check::Block, Check::End] {
        let mut stream = packed_with(&content, spaced().check(check));
        stream[350_000] ^= 1;
        let sandbox = Sandbox::with(&[("a.hfp", &stream)]);
        assert!(sandbox.run("-d --range 400000: a.hfp").silently() == content[400_000..]);
        sandbox.run("-t --range :300000 a.hfp").silently();
        let before = sandbox.run("-d --range 299990:300010 a.hfp").failing("damaged");
        assert_eq!(before, content[299_990..300_000]);
        sandbox.run("-d --range 299990:300010 a.hfp -o part").failing("damaged");
        assert_eq!(sandbox.names(), ["a.hfp"]);
        assert_eq!(filter("-d --range 300000:300010", &stream).failing("damaged"), b"");
    }
}

#[test]
fn a_pipe_is_left_at_the_end_of_the_range() {
    let sandbox = Sandbox::new();
    let mut running = sandbox.start("-d --range 2:4");
    running.send(&crate::harness::unfinished(b"abcdef"));
    assert_eq!(running.wait().silently(), b"cd");
}

#[test]
fn foreign_input_and_wrong_usage_are_named() {
    let sandbox = Sandbox::with(&[("a.hfp", &log(1, 9000))]);
    sandbox.run("-d --range 5k: a.hfp").failing("it seems to be plain text");
    for (flags, cause) in [
        ("-d --range 5", "expected START:END"),
        ("-d --range 2k:1k", "cannot lie before START"),
        ("-d --range 1x:", "expected a size"),
        ("--range 1:", "--range needs -d or -t"),
        ("-l --range 1:", "--range needs -d or -t"),
        ("-d --rm --range 1:", "cannot be used with"),
        ("-d --recover --range 1:", "cannot be used with"),
    ] {
        sandbox.run(&format!("{flags} a.hfp")).with_status(2, cause);
    }
}

#[test]
fn a_file_gets_an_index_and_a_link_none() {
    let has_index = |stream: &[u8]| {
        Frames::new(stream).flatten().any(|it| matches!(it.kind, Kind::Metadata { .. }))
    };
    let (sandbox, server) = (Sandbox::with(&[("a", &noise(1, 1 << 20))]), Server::new());
    assert!(has_index(&sandbox.run("-c --restart 100k a").silently()));
    let _sender = sandbox.start(&format!("--connect {} --restart 100k -i a", server.port()));
    assert!(!has_index(&read_all(&server.accept())));
}
