//! Outputs where permissions or mounts stand in the way, and life in a container.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use rustix::fs::{XattrFlags, setxattr};
use rustix::process::{Pid, Signal, getuid, kill_process};

use crate::common::noise;
use crate::harness::{Running, Sandbox, cannot_test, packed, unfinished, unpacked, unshare};

const IN_PLACE: &str = "cannot be replaced, so it is written in place";

fn chmod(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn the_folders_above_need_not_be_searchable() {
    let sandbox = Sandbox::with(&[("closed/open/a", b"text"), ("closed/open/old", b"old")]);
    symlink("old", sandbox.path("closed/open/link")).unwrap();
    let prelude = "cd closed/open && chmod 777 . && chmod 0 ..";
    let ended = sandbox.unprivileged(prelude, "$HUFFPIPE -f a -o link && $HUFFPIPE --rm a").wait();
    chmod(&sandbox, "closed", 0o700);
    ended.silently();
    assert_eq!(sandbox.read("closed/open/a.hfp"), packed(b"text"));
    assert_eq!(sandbox.read("closed/open/old"), packed(b"text"));
    assert!(!sandbox.path("closed/open/a").exists());
}

#[test]
fn rm_works_into_a_folder_that_cannot_be_read() {
    let sandbox = Sandbox::with(&[("f", b"text")]);
    let ended = sandbox.unprivileged("mkdir -m 333 drop", "$HUFFPIPE --rm f -o drop/f.hfp").wait();
    chmod(&sandbox, "drop", 0o700);
    ended.silently();
    assert_eq!(sandbox.names(), ["drop/f.hfp"]);
}

#[test]
fn output_from_stdin_follows_the_umask_or_a_default_acl() {
    let sandbox = Sandbox::new();
    let mode_under = |umask: &str| {
        sandbox.shell(&format!("umask {umask}; $HUFFPIPE -f -o out")).feed(b"text").silently();
        assert_eq!(sandbox.names(), ["out"]);
        sandbox.path("out").metadata().unwrap().mode() & 0o777
    };
    assert_eq!((mode_under("022"), mode_under("007")), (0o644, 0o660));
    // Version 2, then a tag, the rights and no id for each of `u::rw,g::rw,o::-`.
    let entry = |tag: u8, rights: u8| [tag, 0, rights, 0, 255, 255, 255, 255];
    let acl = [&[2, 0, 0, 0][..], &entry(1, 6), &entry(4, 6), &entry(32, 0)].concat();
    match setxattr(sandbox.path(""), "system.posix_acl_default", &acl, XattrFlags::empty()) {
        Err(rustix::io::Errno::NOTSUP) => cannot_test("this file system has no ACLs"),
        set => {
            set.unwrap();
            assert_eq!(mode_under("022"), 0o660);
        }
    }
}

#[test]
fn a_writable_file_in_a_read_only_folder_is_written_in_place() {
    let sandbox = Sandbox::with(&[("fixed/out", b"")]);
    let run = |flags: &str, input: &[u8]| {
        let script = format!("$HUFFPIPE {flags} -o fixed/out");
        let ended =
            sandbox.unprivileged("chmod 666 fixed/out && chmod 555 fixed", &script).feed(input);
        chmod(&sandbox, "fixed", 0o755);
        ended
    };
    run("-df", &packed(b"a long text")).silently();
    run("-d", &packed(b"new")).failing("already exists");
    run("-df", b"no stream").failing("not a huffpipe stream");
    assert_eq!(sandbox.read("fixed/out"), b"a long text");
    run("-df", &packed(b"short")).saying(IN_PLACE);
    assert_eq!(sandbox.read("fixed/out"), b"short");
    run("-df", &unfinished(b"half")).failing(IN_PLACE);
    assert_eq!((sandbox.names(), sandbox.read("fixed/out")), (vec!["fixed/out".into()], vec![]));
}

/// `run` gives the command flags and an input, and must lead its output to `real`, which holds "old".
fn expect_copy_at_the_end(sandbox: &Sandbox, real: &str, run: impl Fn(&str) -> Running) {
    let names = sandbox.names();
    run("-df").feed(&unfinished(b"half")).failing("cut short");
    assert_eq!(sandbox.read(real), b"old");
    run("-f").feed(&noise(1, 300_000)).saying(IN_PLACE);
    assert!(unpacked(&sandbox.read(real)) == noise(1, 300_000));
    assert_eq!(sandbox.names(), names);
}

#[test]
fn a_mount_point_is_written_in_place_once_the_output_is_whole() {
    let Some(unshare) = unshare("-m") else { return };
    let sandbox = Sandbox::with(&[("real", b"old"), ("mounted", b"")]);
    expect_copy_at_the_end(&sandbox, "real", |flags| {
        let script = format!("mount --bind real mounted && $HUFFPIPE {flags} -o mounted");
        sandbox.shell(&format!("{unshare} sh -c '{script}'"))
    });
}

#[test]
fn so_is_another_users_file_in_a_sticky_folder() {
    if !getuid().is_root() {
        return cannot_test("only root can be two users");
    }
    let sandbox = Sandbox::with(&[("shared/out", b"old")]);
    expect_copy_at_the_end(&sandbox, "shared/out", |flags| {
        let prelude = "chmod 1777 shared && chmod 666 shared/out";
        sandbox.unprivileged(prelude, &format!("$HUFFPIPE {flags} -o shared/out"))
    });
}

#[test]
fn the_first_process_of_a_container_obeys_signals_and_a_closed_pipe() {
    let Some(unshare) = unshare("--pid --kill-child") else { return };
    let sandbox = Sandbox::new();
    let tasks = ["--listen 0 -o out", "--listen 0 --connect 127.0.0.2:9"];
    for (task, signal) in tasks.into_iter().flat_map(|it| [(it, Signal::TERM), (it, Signal::INT)]) {
        let outer = sandbox.shell(&format!("exec {unshare} env --default-signal $HUFFPIPE {task}"));
        outer.port();
        let children = format!("/proc/{0}/task/{0}/children", outer.child.id());
        let first = fs::read_to_string(children).unwrap().trim().parse().unwrap();
        kill_process(Pid::from_raw(first).unwrap(), signal).unwrap();
        outer.wait().with_status(128 + signal.as_raw(), "");
    }
    assert_eq!(sandbox.names(), [""; 0]);
    let script = format!("({unshare} $HUFFPIPE </dev/urandom; echo status $? >&2) | head -c 1");
    assert_eq!(sandbox.shell(&script).wait().stderr, "status 141\n");
}

#[test]
fn zeros_become_holes() {
    let hole = vec![0; (4 << 20) + 123];
    let data = noise(1, 5000);
    let layouts: [&[&[u8]]; 3] = [&[&hole], &[&data, &hole, &data], &[&hole, &data, &[0], &hole]];
    for content in layouts.map(<[_]>::concat) {
        let sandbox = Sandbox::with(&[("a.hfp", &packed(&content))]);
        for threads in ["-T1", "-T2"] {
            sandbox.run(&format!("-df {threads} a.hfp")).silently();
            assert!(sandbox.read("a") == content);
            assert!(sandbox.path("a").metadata().unwrap().blocks() * 512 < 1 << 20);
        }
    }
}
