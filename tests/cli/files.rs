//! The habits of gzip and zstd.

use crate::common::log;
use crate::harness::{Sandbox, packed, unfinished, unpacked};

#[test]
fn each_file_gets_a_compressed_one_beside_it_and_stays() {
    let sandbox = Sandbox::with(&[("a.txt", &log(1, 9000)), ("empty", b"")]);
    assert_eq!(sandbox.run("a.txt empty").silently(), b"");
    assert_eq!(sandbox.names(), ["a.txt", "a.txt.hfp", "empty", "empty.hfp"]);
    assert_eq!(unpacked(&sandbox.read("a.txt.hfp")), log(1, 9000));
}

#[test]
fn decompressing_drops_the_suffix() {
    let stream = packed(b"text");
    let sandbox = Sandbox::with(&[("a.txt.hfp", &stream), ("B.HFP", &stream), (".hfp", &stream)]);
    sandbox.run("-d a.txt.hfp B.HFP .hfp").failing("huffpipe: .hfp: does not end in .hfp");
    assert_eq!(sandbox.names(), [".hfp", "B", "B.HFP", "a.txt", "a.txt.hfp"]);
    assert_eq!(sandbox.read("a.txt"), b"text");
}

#[test]
fn stdout_joins_the_inputs_and_a_dash_is_stdin() {
    let sandbox = Sandbox::with(&[("a", b"one "), ("-b", b"three")]);
    assert_eq!(unpacked(&sandbox.filter("-c a - -- -b", b"two ").silently()), b"one two three");
    assert_eq!(unpacked(&sandbox.filter("a -", b"two").silently()), b"two");
    assert_eq!(sandbox.names(), ["-b", "a", "a.hfp"]);
}

#[test]
fn nothing_is_overwritten_without_force_and_nothing_is_asked() {
    let sandbox = Sandbox::with(&[("a", b"new"), ("a.hfp", b"old")]);
    for args in ["a", "a -o a.hfp", "--rm a", "-o a.hfp"] {
        sandbox.filter(args, b"y\nyes\n").failing("a.hfp: already exists; -f overwrites it");
        assert_eq!((sandbox.read("a"), sandbox.read("a.hfp")), (b"new".into(), b"old".into()));
    }
    sandbox.run("-f a").silently();
    assert_eq!(unpacked(&sandbox.read("a.hfp")), b"new");
}

#[test]
fn a_compressed_file_is_compressed_again_only_by_force() {
    let sandbox = Sandbox::with(&[("a.hfp", &packed(b"text"))]);
    sandbox.run("a.hfp").failing("already ends in .hfp");
    sandbox.run("-f a.hfp").silently();
    assert_eq!(sandbox.names(), ["a.hfp", "a.hfp.hfp"]);
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let (good, cut) = (packed(b"good"), unfinished(b"cut"));
    let sandbox = Sandbox::with(&[("cut.hfp", &cut), ("folder/x", b""), ("good.hfp", &good)]);
    let ended = sandbox.run("-d --rm missing.hfp cut.hfp folder good.hfp");
    assert_eq!(ended.stderr.lines().count(), 3);
    ended.failing("folder: is a folder");
    assert_eq!(sandbox.names(), ["cut.hfp", "folder/x", "good"]);
}

#[test]
fn a_failure_leaves_the_old_target_and_no_partial_file() {
    let sandbox = Sandbox::with(&[("a", b"old"), ("a.hfp", &unfinished(&log(1, 200_000)))]);
    sandbox.run("-d -f --rm a.hfp").failing("cut short");
    assert_eq!(sandbox.names(), ["a", "a.hfp"]);
    assert_eq!(sandbox.read("a"), b"old");
}

#[test]
fn rm_removes_the_source_both_ways_unless_keep_follows() {
    let sandbox = Sandbox::with(&[("a", b"text")]);
    sandbox.run("-k --rm a").silently();
    assert_eq!(sandbox.names(), ["a.hfp"]);
    sandbox.run("-d --rm -i a.hfp -o b").silently();
    assert_eq!(sandbox.names(), ["b"]);
    sandbox.run("--rm -k b").silently();
    assert_eq!(sandbox.names(), ["b", "b.hfp"]);
}

#[test]
fn rm_keeps_a_source_that_no_file_replaces() {
    let sandbox = Sandbox::with(&[("a", &[7; 64]), ("b.hfp", &packed(b"text"))]);
    sandbox.run("--rm -c a").saying("a: not removed, because the output is not a file");
    sandbox.run("--rm -dcq b.hfp").silently();
    sandbox.run("--rm -t b.hfp").silently();
    sandbox.run("--rm -l b.hfp").silently();
    for lossy in ["--near 1", "--lossy 90", "--model dct"] {
        sandbox.run(&format!("--rm -f -w 8 {lossy} a")).saying("the output is lossy");
    }
    assert_eq!(sandbox.names(), ["a", "a.hfp", "b.hfp"]);
}

#[test]
fn recursion_takes_the_files_that_suit_the_task() {
    let sandbox = Sandbox::with(&[("t/a", b"a"), ("t/s/.b", b"b"), ("t/s/c.hfp", &packed(b"c"))]);
    sandbox.run("-r --rm t").silently();
    assert_eq!(sandbox.names(), ["t/a.hfp", "t/s/.b.hfp", "t/s/c.hfp"]);
    sandbox.run("-r t").saying("t: holds no file for this task");
    sandbox.write("t/plain", b"plain");
    assert_eq!(sandbox.run("-rdc t").silently(), b"abc");
    sandbox.run("-rd --rm t").silently();
    assert_eq!(sandbox.names(), ["t/a", "t/plain", "t/s/.b", "t/s/c"]);
}

#[test]
fn testing_finds_damage_and_writes_nothing() {
    let mut damaged = packed(&log(1, 9000));
    damaged[500] ^= 4;
    let sandbox = Sandbox::with(&[("bad.hfp", &damaged), ("good.hfp", &packed(b"text"))]);
    assert_eq!(sandbox.run("-t good.hfp").silently(), b"");
    sandbox.run("-t bad.hfp good.hfp").failing("bad.hfp: stream is damaged");
    sandbox.run("-tv bad.hfp good.hfp").failing("good.hfp: OK");
    assert_eq!(sandbox.names(), ["bad.hfp", "good.hfp"]);
}

#[test]
fn verbose_reports_sizes_and_quiet_keeps_errors() {
    let sandbox = Sandbox::with(&[("a", &log(1, 2048))]);
    let size = packed(&log(1, 2048)).len();
    let ratio = 2048.0 / size as f64;
    sandbox.run("-v a").saying(&format!("a: 2.00 KiB -> {size} B ({ratio:.2}x), a.hfp\n"));
    sandbox.run("-q a").failing("already exists");
}

#[test]
fn an_output_that_cannot_exist_is_refused_before_any_work() {
    let sandbox = Sandbox::with(&[("folder/x", b"")]);
    for target in ["folder", "missing/out", "missing/"] {
        sandbox.start(&format!("-f -o {target}")).wait().failing(&format!("huffpipe: {target}: "));
    }
    assert_eq!(sandbox.names(), ["folder/x"]);
}
