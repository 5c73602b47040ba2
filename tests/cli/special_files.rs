//! Pipes, devices, sockets and symlinks as inputs and outputs.

use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, symlink};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;

use crate::common::noise;
use crate::harness::{A_WHILE, Running, Sandbox, packed, unpacked};

#[test]
fn a_fifo_is_written_in_place_and_stays_as_it_is() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("bad.hfp", b"bad")]);
    sandbox.shell("mkfifo -m 602 fifo").wait().silently();

    let reader = sandbox.shell("exec cat fifo");
    sandbox.run("--rm a -o fifo").saying("a: not removed");
    assert_eq!(unpacked(&reader.wait().silently()), b"text");

    let reader = sandbox.shell("exec cat fifo");
    sandbox.run("-f -d bad.hfp -o fifo").failing("not a huffpipe stream");
    reader.wait().silently();

    let fifo = sandbox.path("fifo").metadata().unwrap();
    assert!(fifo.file_type().is_fifo() && fifo.mode() & 0o777 == 0o602);
    assert_eq!(sandbox.names(), ["a", "bad.hfp", "fifo"]);
}

#[test]
fn a_fifo_as_input_needs_a_named_output_and_is_never_removed() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo fifo").wait().silently();
    sandbox.run("fifo").failing("fifo: is not a regular file");
    let _writer = sandbox.shell("printf text >fifo");
    sandbox.run("--rm fifo -o out").saying("fifo: not removed");
    assert_eq!(unpacked(&sandbox.read("out")), b"text");
    assert_eq!(sandbox.names(), ["fifo", "out"]);
}

#[test]
fn a_device_is_written_in_place() {
    // Through a symlink of our own, which is what a rename would replace.
    let sandbox = Sandbox::with(&[("a", b"text")]);
    symlink("/dev/null", sandbox.path("a.hfp")).unwrap();
    sandbox.run("--rm a").saying("a: not removed");
    assert!(sandbox.path("a.hfp").is_symlink());
    sandbox.shell("$HUFFPIPE </dev/null >/dev/null").wait().silently();
}

#[test]
fn a_symlink_is_followed_only_where_the_user_named_it() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("other", b"other")]);
    symlink("other", sandbox.path("a.hfp")).unwrap();
    sandbox.run("-f a").silently();
    assert_eq!(sandbox.read("other"), b"other");

    symlink("other", sandbox.path("named")).unwrap();
    sandbox.run("-f a -o named").silently();
    assert_eq!(unpacked(&sandbox.read("other")), b"text");
    sandbox.run("--rm named").saying("named: not removed");

    symlink("nowhere", sandbox.path("dangling")).unwrap();
    sandbox.run("a -o dangling").failing("already exists");
    sandbox.run("-f a -o dangling").silently();
    assert_eq!(unpacked(&sandbox.read("nowhere")), b"text");
}

#[test]
fn recursion_follows_no_symlink() {
    let sandbox = Sandbox::with(&[("outside/a", b"a"), ("tree/b", b"b")]);
    symlink("../outside", sandbox.path("tree/folder")).unwrap();
    symlink("../outside/a", sandbox.path("tree/file")).unwrap();
    sandbox.run("-r --rm tree").silently();
    assert_eq!(sandbox.names(), ["outside/a", "tree/b.hfp", "tree/file", "tree/folder"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_descriptor_is_written_where_it_stands() {
    for (number, flags) in [(1, ""), (3, ""), (3, "-f")] {
        let sandbox = Sandbox::with(&[("a.hfp", &packed(b"two ")), ("log", b"one ")]);
        symlink(format!("/proc/self/fd/{number}"), sandbox.path("inner")).unwrap();
        symlink("inner", sandbox.path("outer")).unwrap();
        let command = format!("$HUFFPIPE {flags} -d a.hfp -o outer");
        sandbox.shell(&format!("{command} {number}>>log")).wait().silently();
        assert_eq!(sandbox.read("log"), b"one two ");
        let script = format!("exec {number}>log; printf 'zero ' >&{number}; {command}");
        sandbox.shell(&script).wait().silently();
        assert_eq!(sandbox.read("log"), b"zero two ");
        // A file that has lost its name can be reached in no other way.
        let script = format!("exec 5>&1 {number}>log 4<log; rm log; {command} && cat <&4 >&5");
        assert_eq!(sandbox.shell(&script).wait().silently(), b"two ");
        assert!(sandbox.path("inner").is_symlink() && sandbox.path("outer").is_symlink());
        assert_eq!(sandbox.names(), ["a.hfp", "inner", "outer"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_of_another_process_is_appended_to() {
    let sandbox = Sandbox::with(&[("a.hfp", &packed(b"two")), ("log", b"one ")]);
    let script = "exec 3>>log; ln -s /proc/$$/fd/3 link; $HUFFPIPE -df a.hfp -o link; exit $?";
    sandbox.shell(script).wait().silently();
    assert_eq!(sandbox.read("log"), b"one two");
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_that_is_not_open_for_writing_is_refused() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("log", b"old")]);
    symlink("/proc/self/fd/7", sandbox.path("link")).unwrap();
    for (redirection, cause) in
        [("7>&-", "No such file"), ("7<log", "Bad file descriptor"), ("7>>a", "the output is also")]
    {
        let script = format!("$HUFFPIPE -f a -o link {redirection}");
        sandbox.shell(&script).wait().failing(&format!("link: {cause}"));
        assert!(sandbox.path("link").is_symlink());
        assert_eq!((sandbox.read("a"), sandbox.read("log")), (b"text".into(), b"old".into()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_an_error() {
    let sandbox = Sandbox::with(&[("a.hfp", &packed(b"text"))]);
    for args in
        ["</dev/null", "-dc a.hfp", "-dc -T2 a.hfp", "-l a.hfp", "-l --json a.hfp", "--help"]
    {
        let script = format!("$HUFFPIPE {args} >/dev/full");
        sandbox.shell(&script).wait().failing("huffpipe: stdout: No space left on device\n");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    // More than a pipe holds, in case another test's child has inherited the reading end.
    let content = noise(1, 1 << 21);
    let sandbox = Sandbox::with(&[("a", &content), ("a.hfp", &packed(&content))]);
    for args in ["-c a a", "-dc a.hfp", "-dc -T2 a.hfp"] {
        let (_, writer) = io::pipe().unwrap();
        let ended = Running::start(sandbox.command(args).stdout(writer)).wait();
        assert_eq!((ended.status.signal(), &*ended.stderr), (Some(Signal::PIPE.as_raw()), ""));
    }
}

#[test]
fn a_closed_socket_is_an_error() {
    let sandbox = Sandbox::with(&[("a", &noise(1, 1 << 21))]);
    let (socket, _) = UnixStream::pair().unwrap();
    let running = Running::start(sandbox.command("--rm -c a").stdout(OwnedFd::from(socket)));
    running.wait().failing("stdout: the peer dropped the connection");
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn streams_that_were_left_non_blocking_are_waited_for() {
    let (content, sandbox) = (noise(1, 1 << 20), Sandbox::new());
    let (mut feed, stdin) = UnixStream::pair().unwrap();
    let (mut drain, stdout) = UnixStream::pair().unwrap();
    stdin.set_nonblocking(true).and(stdout.set_nonblocking(true)).unwrap();
    let (stdin, stdout) = (OwnedFd::from(stdin), OwnedFd::from(stdout));
    let running = Running::start(sandbox.command("").stdin(stdin).stdout(stdout));

    let sent = content.clone();
    std::thread::spawn(move || io::copy(&mut &sent[..], &mut feed));
    std::thread::sleep(A_WHILE);
    let mut stream = Vec::new();
    drain.read_to_end(&mut stream).unwrap();
    running.wait().silently();
    assert!(unpacked(&stream) == content);
}
