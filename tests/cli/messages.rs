//! `--messages`, `--format`, `--window` and `--check short`.

use huffpipe::{Check, Coder, Model, Options};

use crate::common::log;
use crate::harness::{Sandbox, filter, json, packed_with, text};

#[test]
fn each_flag_is_the_option_of_its_name() {
    let (content, plain) = (log(1, 3000), Options::default);
    for (flags, options) in [
        ("--messages", Options::messages()),
        (
            "--messages --window 4k --check short",
            Options::messages().window(4096).check(Check::Short),
        ),
        ("--format 1", plain()),
        ("--format 2", plain().format(2)),
        ("--window 5000", plain().window(4096)),
        (
            "--model template --coder periodic",
            plain().model(Model::Template).coder(Coder::Periodic),
        ),
    ] {
        let stream = filter(&format!("--flush never {flags}"), &content).silently();
        assert!(stream == packed_with(&content, options), "{flags}");
        assert!(filter("-d", &stream).silently() == content);
    }
}

#[test]
fn lines_come_back_in_fewer_bytes_than_with_link() {
    let content = log(1, 60_000);
    let [new, old] = ["--messages", "--link"]
        .map(|it| filter(&format!("{it} --flush line"), &content).silently());
    assert!(new.len() < old.len() && (new[4], old[4]) == (2, 1));
    assert!(filter("-d", &[new, old].concat()).silently() == content.repeat(2));
}

#[test]
fn contradictions_and_bad_values_are_usage_errors() {
    for (flags, message) in [
        ("--format 1 --messages", "format"),
        ("--format 1 --check short", "short check"),
        ("--format 1 --model template", "format"),
        ("--format 1 --coder periodic", "format"),
        ("--format 3", "format"),
        ("--window 1023", "window"),
        ("--window 2G", "window"),
    ] {
        let sandbox = Sandbox::with(&[("a", b"text")]);
        sandbox.run(&format!("{flags} a")).with_status(2, message);
        assert_eq!(sandbox.names(), ["a"]);
    }
}

#[test]
fn a_window_above_8_mib_says_what_decoding_needs() {
    filter("--window 8M", b"text").silently();
    let stream = filter("--window 20M", b"text").saying("--max-window 16M");
    filter("-d", &stream).failing("--max-window");
    assert_eq!(filter("-d --max-window 16M", &stream).silently(), b"text");
}

#[test]
fn the_listing_names_the_additions() {
    let stream = filter("--messages --check short --flush line", &log(1, 3000)).silently();
    let summary = &json(filter("-l --json", &stream).silently())[0];
    assert!(summary["check"] == "short" && summary["content"] == 3000);
    assert!(summary["methods"].as_array().unwrap().contains(&"template+periodic".into()));
    assert!(text(filter("-lv", &stream).silently()).contains("version 2, check short"));
}

#[test]
fn comparing_by_line_gives_the_sizes_of_flushed_streams() {
    let sandbox = Sandbox::with(&[("a", &log(1, 6000))]);
    let comparison = json(sandbox.run("--compare --json --flush line a").silently());
    let rows = comparison[0]["methods"].as_array().unwrap();
    let flags = Vec::from_iter(rows.iter().map(|row| row["flags"].as_str().unwrap()));
    for (row, flags) in rows.iter().zip(&flags) {
        assert!(flags.ends_with("--flush line"));
        assert_eq!(
            row["compressed"],
            sandbox.run(&format!("-c a {flags}")).silently().len(),
            "{flags}"
        );
    }
    for wanted in ["--messages", "--link", "--model template"] {
        assert!(flags.iter().any(|flags| flags.contains(wanted)), "{wanted}");
    }
}
