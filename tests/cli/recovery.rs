//! `--recover`.

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Check, Options};

use crate::common::log;
use crate::harness::{Sandbox, filter, packed_with};

/// Content of five segments, its stream, and the offsets of the four restart points.
fn segmented() -> (Vec<u8>, Vec<u8>, Vec<usize>) {
    let content = log(1, 50_000);
    let stream = packed_with(&content, Options::default().restart(Some(10_000)));
    let frames = Frames::new(&stream[..]).flatten();
    let restarts = frames.filter(|frame| matches!(frame.kind, Kind::Restart { .. }));
    let offsets = restarts.map(|frame| frame.offset as usize).collect();
    (content, stream, offsets)
}

#[test]
fn each_gap_is_named_and_the_rest_is_kept_with_the_source() {
    let (content, mut stream, restarts) = segmented();
    stream.drain(restarts[2] + 100..restarts[2] + 200);
    stream[restarts[0] + 100] ^= 1;
    let sandbox = Sandbox::with(&[("a.hfp", &stream)]);
    let ended = sandbox.run("-d --recover --rm -T2 a.hfp");
    assert!(ended.stderr.contains("a.hfp: lost content bytes 10000..20000"));
    ended.failing("a.hfp: lost content bytes 30000..40000");
    let kept = [&content[..10_000], &content[20_000..30_000], &content[40_000..]].concat();
    assert!(sandbox.read("a") == kept);
    assert_eq!(sandbox.names(), ["a", "a.hfp"]);
}

#[test]
fn a_whole_stream_recovers_silently() {
    let (content, stream, _) = segmented();
    assert!(filter("-d --recover", &stream).silently() == content);
}

#[test]
fn a_receiver_can_join_a_live_stream_midway() {
    let (content, stream, restarts) = segmented();
    let sandbox = Sandbox::new();
    let mut receiver = sandbox.start("-d --recover -q");
    receiver.send(&stream[restarts[0] + 7..restarts[2]]);
    assert!(receiver.next_message().contains("lost content bytes 0..20000"));
    receiver.expect_output(&content[20_000..30_000]);
    assert!(receiver.feed(&stream[restarts[2]..]).failing("") == content[30_000..]);
}

#[test]
fn recovering_nothing_replaces_nothing() {
    let unchecked = packed_with(b"text", Options::default().check(Check::End));
    let sandbox = Sandbox::with(&[("a", b"old"), ("a.hfp", b"plain"), ("b.hfp", &unchecked)]);
    sandbox.run("-df --recover a.hfp").failing("nothing could be recovered");
    sandbox.run("-df --recover b.hfp").failing("cannot verify");
    assert_eq!(sandbox.names(), ["a", "a.hfp", "b.hfp"]);
    assert_eq!(sandbox.read("a"), b"old");
}

#[test]
fn restart_points_fall_between_lines_with_any_preset() {
    let content = String::from_iter((1..=2000).map(|number| format!("reading {number:06} ok\n")));
    for flags in ["", "--messages", "--link", "-T2"] {
        let args = format!("{flags} --flush line --restart 1k");
        let stream = filter(&args, content.as_bytes()).silently();
        let rest = filter("-d --recover", &stream[499..]).failing("lost content bytes 0..");
        assert!(rest.starts_with(b"reading ") && content.as_bytes().ends_with(&rest), "{flags}");
    }
}
