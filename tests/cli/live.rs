//! Pipes that stay open.

use std::io;
use std::time::Duration;

use huffpipe::inspect::{Frames, Kind};

use crate::common::{log, pixels};
use crate::harness::{A_WHILE, Running, Sandbox, filter, packed, unpacked};

/// `huffpipe FLAGS | huffpipe -d FLAGS`
fn pipeline(sandbox: &Sandbox, flags: &str) -> (Running, Running) {
    let (reader, writer) = io::pipe().unwrap();
    let decoder = Running::start(sandbox.command(&format!("-d {flags}")).stdin(reader));
    let encoder = Running::start(sandbox.command(flags).stdout(writer));
    (encoder, decoder)
}

fn count_blocks(stream: &[u8]) -> usize {
    Frames::new(stream).flatten().filter(|frame| matches!(frame.kind, Kind::Block { .. })).count()
}

#[test]
fn bytes_arrive_while_stdin_is_open_with_or_without_a_line_end() {
    let sandbox = Sandbox::new();
    for flags in ["", "--link", "--flush 0", "-T2"] {
        let (mut encoder, decoder) = pipeline(&sandbox, flags);
        for piece in [&b"a line\n"[..], b"no line end", &log(1, 300_000)] {
            encoder.send(piece);
            decoder.expect_output(piece);
        }
        encoder.feed(b"").silently();
        assert_eq!(decoder.wait().silently(), b"");
    }
}

#[test]
fn a_steady_trickle_does_not_hold_bytes_back() {
    let sandbox = Sandbox::new();
    let (mut encoder, decoder) = pipeline(&sandbox, "");
    // No pause is as long as the limit, and all of it is far less than a block.
    let first = (0..5000).find_map(|_| {
        encoder.send(b".");
        decoder.output_within(Duration::from_millis(10))
    });
    assert!(first.is_some_and(|bytes| bytes.starts_with(b".")));
}

#[test]
fn bytes_wait_for_as_long_as_the_flag_says() {
    let sandbox = Sandbox::new();
    for flags in ["--flush never", "--flush 600000"] {
        let mut encoder = sandbox.start(flags);
        encoder.send(b"a line\n");
        assert_eq!(encoder.output_within(A_WHILE), None);
        assert_eq!(encoder.feed(b"").silently(), packed(b"a line\n"));
    }
}

#[test]
fn flushing_by_line_holds_an_unfinished_line_back() {
    let sandbox = Sandbox::new();
    let (mut encoder, decoder) = pipeline(&sandbox, "--flush line");
    encoder.send(b"one\ntw");
    decoder.expect_output(b"one\n");
    assert_eq!(decoder.output_within(A_WHILE), None);
    encoder.feed(b"o").silently();
    assert_eq!(decoder.wait().silently(), b"two");
}

#[test]
fn flushing_by_line_gives_each_line_a_block() {
    let content = log(1, 100_000);
    let stream = filter("--flush line", &content).silently();
    assert_eq!(count_blocks(&stream), content.split_inclusive(|&byte| byte == b'\n').count());
    assert!(unpacked(&stream) == content);
    assert!(filter("--flush line -T2", &content).silently() == stream);
}

#[test]
fn a_fast_pipe_gets_full_blocks_however_long_it_runs() {
    let block = log(1, 128 << 10);
    let sandbox = Sandbox::new();
    let mut encoder = sandbox.start("--flush 1000 --model none");
    // The pauses add up to more than the limit, and each is in the middle of a block.
    for _ in 0..60 {
        encoder.send(&block[..1000]);
        std::thread::sleep(Duration::from_millis(25));
        encoder.send(&block[1000..]);
    }
    assert_eq!(count_blocks(&encoder.feed(b"").silently()), 60);
}

#[test]
fn blocks_of_any_size_keep_the_deadline() {
    let sandbox = Sandbox::new();
    // Each pause is a quarter of the limit, and all pieces together are less than a lossy block.
    let piece = pixels(1, 512, 256, 1);
    for threads in ["-T1", "-T2"] {
        let mut encoder = sandbox.start(&format!("--lossy 50 -w 512 --flush 400 {threads}"));
        for _ in 0..7 {
            encoder.send(&piece);
            std::thread::sleep(Duration::from_millis(100));
        }
        let stream = encoder.feed(b"").silently();
        assert!(count_blocks(&stream) > 1, "{threads}");
        assert_eq!(unpacked(&stream).len(), 7 * piece.len());
    }
}

#[test]
fn a_regular_file_is_never_flushed_by_time() {
    let content = log(1, 600_000);
    let sandbox = Sandbox::with(&[("a", &content)]);
    let file = std::fs::File::open(sandbox.path("a")).unwrap();
    let ended = Running::start(sandbox.command("--flush 0").stdin(file)).wait();
    assert!(ended.silently() == packed(&content));
}
