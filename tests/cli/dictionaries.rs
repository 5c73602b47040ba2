//! `--train` and `-D`.

use huffpipe::Dictionary;

use crate::common::{log, noise};
use crate::harness::{Sandbox, json, text};

fn id_of(sandbox: &Sandbox, name: &str) -> String {
    format!("{:08x}", Dictionary::from_bytes(&sandbox.read(name)).unwrap().id())
}

#[test]
fn lines_train_a_dictionary_that_both_ends_use() {
    let (sandbox, lines) = (Sandbox::with(&[("log", &log(1, 100_000))]), log(2, 600));
    sandbox.run("--train --messages --flush line log -o dict").saying("left out of training");
    sandbox.run("-q --train log -o other").silently();
    let id = id_of(&sandbox, "dict");

    let stream = sandbox.filter("--messages --flush line -D dict", &lines).silently();
    assert!(stream.len() < sandbox.filter("--messages --flush line", &lines).silently().len());
    assert_eq!(sandbox.filter("-d -D other -D dict", &stream).silently(), lines);
    for flags in ["-d", "-d -D other", "-d -T2"] {
        assert!(sandbox.filter(flags, &stream).failing(&id).is_empty());
    }
    assert!(text(sandbox.filter("-l", &stream).silently()).contains(&id));
    assert_eq!(json(sandbox.filter("-l --json", &stream).silently())[0]["dictionaries"][0], id);
    let rows =
        sandbox.filter("--compare --model match --coder periodic -D dict", &lines).silently();
    assert!(text(rows).contains("--coder periodic -D dict"));
}

#[test]
fn a_folder_trains_the_same_dictionary_each_time() {
    let sandbox = Sandbox::new();
    (0..30).for_each(|seed| sandbox.write(format!("samples/{seed}"), &log(seed, 500)));
    sandbox.run("--train -r samples -o first").saying("3 samples left out");
    sandbox.run("-q --train -r samples -o second").silently();
    assert_eq!(sandbox.read("first"), sandbox.read("second"));
}

#[test]
fn a_useless_or_untried_dictionary_gets_a_warning() {
    let sandbox = Sandbox::with(&[("a", &noise(1, 900)), ("b", &noise(2, 900))]);
    sandbox.run("--train a b -o useless").saying("gains nothing");
    sandbox.run("--train a -o untried").saying("too few samples");
    assert_eq!(sandbox.names(), ["a", "b", "untried", "useless"]);
}

#[test]
fn failed_training_leaves_no_file() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("empty", b"")]);
    sandbox.run("--train empty -o dict").failing("the samples are empty");
    sandbox.run("--train a absent -o dict").failing("absent");
    sandbox.run("--train -f a -o a").failing("input");
    sandbox.run("--train a").with_status(2, "needs -o");
    sandbox.run("--train --format 1 a -o dict").with_status(2, "--format 2");
    assert_eq!(sandbox.names(), ["a", "empty"]);
}

#[test]
fn a_dictionary_is_checked_and_never_overwritten() {
    let sandbox = Sandbox::with(&[("a", b"text"), ("theirs", b"\x37\xA4\x30\xEC....")]);
    sandbox.run("-q --train a -o dict").silently();
    sandbox.run("-D theirs a").failing("zstd");
    sandbox.run("-D absent a").failing("absent");
    sandbox.run("-f -D dict a -o dict").failing("input");
    sandbox.run("-D dict -D dict a").with_status(2, "one dictionary");
    sandbox.run("-dc dict").failing("give it to -D");
    assert_eq!(sandbox.names(), ["a", "dict", "theirs"]);
}
