//! Limits on threads, memory and CPU time.

use crate::common::noise;
use crate::harness::{Sandbox, Server, packed, unpacked};

#[test]
fn files_need_no_thread() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("a.hfp", b"old")]);
    sandbox.unprivileged("true", "prlimit --nproc=1 $HUFFPIPE -f --rm a").wait().silently();
    assert_eq!((sandbox.names(), sandbox.read("a.hfp")), (vec!["a.hfp".into()], packed(b"text")));
}

#[test]
fn a_link_says_that_it_needs_threads() {
    let (sandbox, server) = (Sandbox::new(), Server::new());
    let script = format!("prlimit --nproc=1 $HUFFPIPE --connect {} -o out", server.port());
    sandbox.unprivileged("true", &script).wait().failing("cannot start the two threads");
    assert_eq!(sandbox.names(), [""; 0]);
}

#[test]
fn threads_give_way_to_a_limit_on_memory() {
    let content = noise(1, 1 << 20).repeat(40);
    let sandbox = Sandbox::with(&[("a", &content)]);
    for limit in ["-v 30000", "-d 20000", "-v 400000"] {
        let script = format!("ulimit {limit}; $HUFFPIPE -T8 --rm a && $HUFFPIPE -T8 -df a.hfp");
        sandbox.shell(&script).wait().silently();
        assert!(sandbox.read("a") == content && unpacked(&sandbox.read("a.hfp")) == content);
        std::fs::remove_file(sandbox.path("a.hfp")).unwrap();
        assert_eq!(sandbox.names(), ["a"]);
    }
}

#[test]
fn a_limit_on_cpu_time_is_named() {
    let sandbox = Sandbox::new();
    let running = sandbox.shell("ulimit -t 1; exec $HUFFPIPE -o out </dev/zero");
    running.wait().failing("the limit on CPU time is reached");
    assert_eq!(sandbox.names(), [""; 0]);
}
