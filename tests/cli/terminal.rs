//! What differs on a terminal, which here is a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;
use std::thread;

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::common::log;
use crate::harness::{A_WHILE, Running, Sandbox, packed};

/// The user's side of a terminal, and the program's.
pub fn terminal() -> (File, File) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let user = openpt(flags).unwrap();
    unlockpt(&user).unwrap();
    let program = ioctl_tiocgptpeer(&user, flags).unwrap();
    (user.into(), program.into())
}

/// All that was shown, once the program's side is closed.
fn screen(mut user: File) -> Vec<u8> {
    let mut shown = Vec::new();
    // The end comes as an error.
    let _ = user.read_to_end(&mut shown);
    shown
}

#[test]
fn compressed_data_is_written_to_a_terminal_only_by_force() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("a.hfp", &packed(b"text"))]);
    let run = |args| {
        let (user, program) = terminal();
        let running = Running::start(sandbox.command(args).stdout(program));
        (running.wait(), screen(user))
    };
    std::os::unix::fs::symlink("/proc/self/fd/1", sandbox.path("stdout")).unwrap();
    for args in ["", "-c a", "a -o stdout"] {
        let (ended, shown) = run(args);
        ended.failing("goes to a terminal only with -f");
        assert_eq!(shown, b"");
    }
    assert!(run("-cf a").1.starts_with(&packed(b"text")[..4]));
    assert_eq!(run("-dc a.hfp").1, b"text");
    // A terminal does not change where output goes.
    assert_eq!(run("-f a").1, b"");
}

#[test]
fn compressed_data_is_read_from_a_terminal_only_by_force() {
    let sandbox = Sandbox::new();
    let (mut user, program) = terminal();
    let run =
        |args| Running::start(sandbox.command(args).stdin(program.try_clone().unwrap())).wait();
    for args in ["-d", "-t", "-l"] {
        run(args).failing("comes from a terminal only with -f");
    }
    user.write_all(b"typed\n").unwrap();
    run("-df").failing("plain text");
}

#[test]
fn long_work_shows_a_bar_on_a_terminal_unless_it_is_a_filter_or_quiet() {
    let slowly = |command: &mut Command| {
        let mut running = Running::start(command.env("TERM", "xterm"));
        // More than a pipe holds, so the process has started when this returns.
        running.send(&log(1, 2 << 20));
        thread::sleep(2 * A_WHILE);
        running.feed(b"the end").silently();
    };
    let has_bar = |args| {
        let (user, program) = terminal();
        slowly(Sandbox::new().command(args).stderr(program));
        String::from_utf8_lossy(&screen(user)).contains("B/s")
    };
    thread::scope(|scope| {
        for (args, expected) in [("-o out", true), ("-v", true), ("", false), ("-q -o out", false)]
        {
            scope.spawn(move || assert_eq!(has_bar(args), expected, "{args}"));
        }
        slowly(&mut Sandbox::new().command("-o out"));
    });
}
