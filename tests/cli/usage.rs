//! Wrong usage, help, completions and the man page.

use huffpipe::{Coder, Model};

use crate::harness::{Sandbox, filter, text};

#[test]
fn wrong_usage_is_status_2_and_touches_nothing() {
    let cases = [
        ("--modle none a", "--model"),
        ("--model huffman a", "possible values: auto, none"),
        ("--level 10 a", "not in 1..=9"),
        ("-12 a", "from -1 to -9"),
        ("-c12 a", "no level -12"),
        ("-19kc a", "no level -19"),
        ("-f99999999999 a", "from -1 to -9"),
        ("-0 a", "from -1 to -9"),
        ("--restart 10 a", "'--restart': it needs at least"),
        ("-d --max-output lots a", "expected a size"),
        ("--flush soon a", "milliseconds"),
        ("--flush 1m a", "`ms` for milliseconds or `min` for minutes"),
        ("--flush 0.5 a", "write 0.5s or 0.5ms"),
        ("--flush 0,5s a", "with a point"),
        ("--window 1,5M a", "with a point"),
        ("-d --range 1.000: a", "thousands take no separator"),
        (
            "--split can a",
            "line, u16le, u16be, u32le, u32be, varint, mavlink, ubx, byte:N and size:N",
        ),
        ("--split byte:256 a", "up to 255"),
        ("--split size:0 a", "at least 1"),
        ("--split line --flush line a", "give only --split"),
        ("--split size:8 --lossy 50 a", "no lossy flag"),
        ("-w 0 a", "'--width'"),
        ("-w 8 --channels 2 a", "it needs 1 or 3"),
        ("--near 2 --model match a", "the image model"),
        ("--near 2 --lossy 50 a", "cannot be used with"),
        ("--lossy 300 a", "not in 1..=100"),
        ("--recover a", "needs -d"),
        ("--json a", "--list"),
        ("-t -l a", "cannot be used with"),
        ("-l a -o out", "cannot be used with"),
        ("-i a a", "cannot be used with"),
        ("a a -o out", "-o takes one input"),
        ("--listen 0 a", "-i FILE sends one"),
        ("--listen 0 --connect 0", "cannot connect to port 0"),
        ("--listen 0 --connect 9 -o out", "takes no FILE"),
        ("--listen 0 --connect 9 a", "takes no FILE"),
        ("--listen 0 --connect 9 -d --recover", "takes no --recover"),
        ("--listen 0 --connect 9 --lossy 50", "or lossy flag"),
        ("--listen 0 --connect 9 --flush never", "would wait for ever"),
        ("--listen 0 --connect :9", "name the host to connect to"),
        ("--listen :9", "give the port alone for loopback"),
        ("--listen http://a:80", "tcp://HOST:PORT and unix:PATH"),
        ("--listen 0 --connect 9 --max-connections 0", "not in 1..="),
        ("--listen 0 --connect 9 --grace soon", "expected seconds"),
        ("--listen 0 --connect 9 --json", "--stats"),
        ("--listen 0 --idle-timeout 5", "need --listen with --connect"),
        ("--connect 9 -t", "cannot be used with"),
        ("--listen http", "expected PORT"),
    ];
    let sandbox = Sandbox::with(&[("a", b"text")]);
    for (args, message) in cases {
        assert_eq!(sandbox.run(args).with_status(2, message), b"");
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn the_value_of_a_short_flag_is_no_level() {
    let sandbox = Sandbox::with(&[("-12", b"text")]);
    sandbox.run("-9T12 -ko12 -- -12").silently();
    assert_eq!(sandbox.names(), ["-12", "12"]);
}

#[test]
fn completions_man_page_and_docs_have_every_flag_of_the_help() {
    let help = text(filter("--help", b"").silently());
    assert!(help.contains("\nFiles:\n") && help.contains("\nExamples:\n"));
    let words = help.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    let flags = Vec::from_iter(words.filter_map(|word| word.strip_prefix("--")));
    assert!(flags.len() > 30);

    let man_page = text(filter("--man", b"").silently()).replace("\\-", "-");
    let docs = include_str!("../../docs/command.md");
    let scripts = ["bash", "zsh", "fish"].map(|shell| format!("--completions {shell}"));
    let scripts = scripts.map(|args| text(filter(&args, b"").silently()));
    for flag in flags {
        assert!(man_page.contains(&format!("--{flag}")), "--{flag} is not in the man page");
        assert!(docs.contains(&format!("--{flag}")), "--{flag} is not in the docs");
        assert!(scripts.iter().all(|script| script.contains(flag)), "{flag} is not completed");
    }
}

#[test]
fn every_model_and_coder_of_the_library_is_offered() {
    let errors = [("model", "".parse::<Model>().err()), ("coder", "".parse::<Coder>().err())];
    for (flag, error) in errors {
        let error = error.unwrap().to_string();
        let (_, names) = error.split_once(": ").unwrap();
        filter(&format!("--{flag} x"), b"").with_status(2, &format!("values: {names}]"));
    }
}

#[test]
fn the_version_is_the_crates() {
    let expected = format!("huffpipe {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(text(filter("-V", b"").silently()), expected);
}
