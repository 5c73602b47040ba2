//! Nothing is lost, exposed or left behind.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, SystemTime};

use rustix::process::Signal;

use crate::common::noise;
use crate::harness::{Running, Sandbox, json, packed, text, unpacked, wait_until};

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    sandbox.path(name).metadata().unwrap().mode() & 0o7777
}

#[test]
fn an_output_that_is_an_input_is_refused_even_with_force() {
    let sandbox = Sandbox::with(&[("a", b"a"), ("b", b"b"), ("b.hfp", b"old")]);
    symlink("a", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("a"), sandbox.path("a.hfp")).unwrap();
    let cases = [
        "a -o a",
        "a -o ./a",
        "a -o soft",
        "soft -o a",
        "a",
        "-o a <a",
        "-c a >>a",
        "<a >>a",
        "b b.hfp",
    ];
    for args in cases {
        sandbox.shell(&format!("$HUFFPIPE -f {args}")).wait().failing("output is also an input");
        assert_eq!((sandbox.read("a"), sandbox.read("b.hfp")), (b"a".into(), b"old".into()));
    }
}

#[test]
fn a_signal_leaves_the_old_target_and_no_partial_file() {
    let mut ways = vec!["exec $HUFFPIPE -f -o out".to_owned()];
    // Without /proc a nameless file cannot be given a name, as on other systems.
    let without_proc = |script| format!("exec unshare -m sh -c 'umount -l /proc && {script}'");
    if Sandbox::new().shell(&without_proc("! test -e /proc/self")).wait().status.success() {
        ways.push(without_proc("exec $HUFFPIPE -f -o out"));
        ways.push(without_proc("ulimit -v 100000 && exec $HUFFPIPE -f -o out"));
    }
    for way in ways {
        let start = |sandbox: &Sandbox| sandbox.shell(&format!("ulimit -c 0; {way}"));
        let sandbox = Sandbox::with(&[("out", b"old")]);
        for stop in [Signal::INT, Signal::TERM, Signal::QUIT, Signal::XCPU, Signal::USR1] {
            let mut running = start(&sandbox);
            running.send(&noise(1, 300_000));
            wait_until("a block is written", || {
                running.staged_file(&sandbox).metadata().ok().filter(|file| file.len() > 0)
            });
            let stop = if is_ignored(stop) { Signal::TERM } else { stop };
            running.signal(stop);
            assert_eq!(running.wait().status.signal(), Some(stop.as_raw()), "{way}");
            assert_eq!((sandbox.names(), sandbox.read("out")), (vec!["out".into()], b"old".into()));
        }
        start(&sandbox).feed(b"new").silently();
        assert_eq!((sandbox.names(), sandbox.read("out")), (vec!["out".into()], packed(b"new")));
    }
}

/// A shell script's background jobs ignore some signals, and pass that on to their children.
fn is_ignored(signal: Signal) -> bool {
    Sandbox::new()
        .shell(&format!("ulimit -c 0; kill -{} $$", signal.as_raw()))
        .wait()
        .status
        .success()
}

#[test]
fn a_source_that_shrinks_while_it_is_read_gets_a_warning() {
    let sandbox = Sandbox::new();
    let source = File::create(sandbox.path("a")).unwrap();
    source.set_len(1 << 36).unwrap();
    let running = sandbox.start("a");
    running.staged_file(&sandbox);
    source.set_len(5).unwrap();
    running.wait().saying("a: shrank from 68719476736 to 5 bytes while it was read");
}

#[test]
fn a_hangup_under_nohup_is_ignored() {
    let sandbox = Sandbox::new();
    let running = sandbox.shell("trap '' HUP; exec $HUFFPIPE -o out");
    running.staged_file(&sandbox);
    running.signal(Signal::HUP);
    std::thread::sleep(Duration::from_millis(50));
    running.feed(b"text").silently();
    assert_eq!(unpacked(&sandbox.read("out")), b"text");
}

#[test]
fn a_target_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    let running = sandbox.start("-o out");
    running.staged_file(&sandbox);
    sandbox.write("out", b"first");
    running.feed(b"second").failing("out: ");
    assert_eq!((sandbox.names(), sandbox.read("out")), (vec!["out".into()], b"first".into()));
}

#[test]
fn rm_keeps_a_source_that_is_replaced_while_it_is_read() {
    let sandbox = Sandbox::with(&[("new", b"newer")]);
    // Sparse, and too long to be done before the shrinking below.
    let source = File::create(sandbox.path("a")).unwrap();
    source.set_len(1 << 36).unwrap();
    let running = sandbox.start("--rm a");
    running.staged_file(&sandbox);
    fs::rename(sandbox.path("new"), sandbox.path("a")).unwrap();
    source.set_len(0).unwrap();
    running.wait().failing("a: not removed, because it changed");
    assert_eq!(sandbox.read("a"), b"newer");
}

#[test]
fn output_is_private_until_whole_and_from_stdin_follows_the_umask() {
    let sandbox = Sandbox::new();
    let running = sandbox.shell("umask 027; exec $HUFFPIPE -o out");
    assert_eq!(running.staged_file(&sandbox).metadata().unwrap().mode() & 0o777, 0o600);
    running.feed(b"text").silently();
    assert_eq!(mode(&sandbox, "out"), 0o640);
}

#[test]
fn mode_and_time_survive_a_round_trip_but_setuid_does_not() {
    let sandbox = Sandbox::with(&[("a", b"text")]);
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    let source = File::open(sandbox.path("a")).unwrap();
    source.set_modified(time).unwrap();
    source.set_permissions(Permissions::from_mode(0o4551)).unwrap();
    for (args, output) in [("--rm a", "a.hfp"), ("-d a.hfp", "a")] {
        sandbox.run(args).silently();
        assert_eq!(mode(&sandbox, output), 0o551);
        assert_eq!(sandbox.path(output).metadata().unwrap().modified().unwrap(), time);
    }
}

#[test]
fn no_room_for_the_last_four_bytes_is_an_error() {
    let content = (2000..).map(|len| noise(1, len)).find(|content| packed(content).len() == 2052);
    let sandbox = Sandbox::with(&[("a", &content.unwrap()), ("a.hfp", b"old")]);
    // 2048 bytes, whether this shell counts in units of 512 or 1024.
    let limit = "ulimit -f 4; (trap '' XFSZ; head -c 3000 /dev/zero >probe) 2>&- && ulimit -f 2";
    for threads in ["-T1", "-T2"] {
        let script = format!("{limit}; rm probe; exec $HUFFPIPE {threads} -f --rm a");
        sandbox.shell(&script).wait().failing("a.hfp: File too large");
        assert_eq!(sandbox.names(), ["a", "a.hfp"]);
        assert_eq!(sandbox.read("a.hfp"), b"old");
    }
}

// Other systems refuse such a name.
#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf8_and_never_reach_the_terminal_raw() {
    let name = b"caf\xE9\n\x1B[31m\x7F\xC2\x9B\"";
    let packed_name = [&name[..], b".hfp"].concat();
    let sandbox = Sandbox::new();
    sandbox.write(OsStr::from_bytes(name), b"text");
    let run = |args, name: &[u8]| {
        let ended = Running::start(sandbox.command(args).arg(OsStr::from_bytes(name))).wait();
        let printed = ended.stderr.clone() + &text(ended.stdout.clone());
        assert!(!printed.contains(|c: char| c.is_control() && c != '\n'), "{printed:?}");
        ended
    };
    let shown = r#"caf\xe9\n\u{1b}[31m\u{7f}\u{9b}""#;

    run("-v --rm", name).saying(shown);
    assert!(text(run("-l", &packed_name).silently()).contains(shown));
    let listing = json(run("-l --json", &packed_name).silently());
    assert_eq!(listing[0]["name"], *String::from_utf8_lossy(&packed_name));
    assert_eq!(listing[0]["name_bytes"], serde_json::json!(packed_name));
    run("-d", &packed_name).silently();
    run("-d", &packed_name).failing(shown);
    run("", b"--\x1B[31m").with_status(2, "unexpected argument");
    assert_eq!(sandbox.read(OsStr::from_bytes(name)), b"text");
}

#[test]
fn the_longest_name_that_fits_works() {
    let (fits, too_long) = ("x".repeat(251), "y".repeat(252));
    let sandbox = Sandbox::with(&[(&fits, b"x"), (&too_long, b"y")]);
    sandbox.run(&format!("--rm {too_long} {fits}")).failing("too long");
    assert_eq!(sandbox.names(), [fits + ".hfp", too_long]);
}
