//! `-T`.

use huffpipe::Options;

use crate::common::log;
use crate::harness::{Sandbox, packed_with};

#[test]
fn every_thread_count_gives_the_same_bytes() {
    // The second length ends exactly at a restart point.
    for len in [0, 4 * 150_000, 700_001] {
        let content = log(1, len);
        let stream = packed_with(&content, Options::default().restart(Some(150_000)));
        let sandbox = Sandbox::with(&[("a", &content), ("a.hfp", &stream)]);
        for threads in ["-T0", "-T1", "-T 2", "--threads=5"] {
            let flags = format!("{threads} --restart 150000 --flush never");
            assert!(sandbox.run(&format!("{flags} -c a")).silently() == stream, "{threads} {len}");
            assert!(sandbox.filter(&flags, &content).silently() == stream);
            assert!(sandbox.run(&format!("{threads} -dc a.hfp")).silently() == content);
            assert!(sandbox.filter(&format!("{threads} -d"), &stream).silently() == content);
        }
    }
}

#[test]
fn threads_report_a_fault_as_one_thread_does() {
    let stream = packed_with(&log(1, 200_000), Options::default().restart(Some(20_000)));
    let sandbox = Sandbox::new();
    for input in [&stream[..stream.len() / 2], b"plain text", &[&stream[..], b"tail"].concat()] {
        let one = sandbox.filter("-d -T1", input);
        assert!(sandbox.filter("-d -T3", input).failing(&one.stderr) == one.failing("offset"));
    }
}
