//! Outputs where permissions, mounts or the size of the disk stand in the way.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use rustix::fs::{XattrFlags, setxattr};

use crate::common::noise;
use crate::harness::{Sandbox, packed, unfinished, unpacked};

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
fn output_from_stdin_follows_a_default_acl() {
    let sandbox = Sandbox::new();
    // Version 2, then a tag, the rights and no id for each of `u::rw,g::rw,o::-`.
    let entry = |tag: u8, rights: u8| [tag, 0, rights, 0, 255, 255, 255, 255];
    let acl = [&[2, 0, 0, 0][..], &entry(1, 6), &entry(4, 6), &entry(32, 0)].concat();
    if setxattr(sandbox.path(""), "system.posix_acl_default", &acl, XattrFlags::empty()).is_err() {
        return eprintln!("skipped: this file system has no ACLs");
    }
    sandbox.shell("umask 022; $HUFFPIPE -o out").feed(b"text").silently();
    assert_eq!(sandbox.path("out").metadata().unwrap().mode() & 0o777, 0o660);
    assert_eq!(sandbox.names(), ["out"]);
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

#[test]
fn a_mount_point_is_written_in_place_once_the_output_is_whole() {
    let sandbox = Sandbox::with(&[("real", b"old"), ("mounted", b"")]);
    let run = |command: &str, input: &[u8]| {
        let script = format!("unshare -m sh -c 'mount --bind real mounted && {command}'");
        sandbox.shell(&script).feed(input)
    };
    if !run("true", b"").status.success() {
        return eprintln!("skipped: this user cannot mount");
    }
    run("$HUFFPIPE -df -o mounted", &unfinished(b"half")).failing("cut short");
    assert_eq!(sandbox.read("real"), b"old");
    run("$HUFFPIPE -f -o mounted", &noise(1, 300_000)).saying(IN_PLACE);
    assert!(unpacked(&sandbox.read("real")) == noise(1, 300_000));
    assert_eq!(sandbox.names(), ["mounted", "real"]);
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
