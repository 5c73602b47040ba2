//! `--train` and `-D`.

use huffpipe::{Dictionary, Options};

use crate::common::{log, noise, records};
use crate::harness::{Sandbox, json, packed_with, text};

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

#[cfg(unix)]
#[test]
fn a_dictionary_in_use_is_no_input_under_any_name() {
    for dictionary in ["d/dict", "d/../d/hard", "soft", "-"] {
        for inputs in ["-r d", "d/a d/dict d/hard"] {
            let sandbox = Sandbox::with(&[("d/a", b"text")]);
            sandbox.run("-q --train d/a -o d/dict").silently();
            sandbox.shell("ln d/dict d/hard; ln -s d/dict soft; ln -s soft ./-").wait().silently();
            sandbox.run(&format!("--rm -f -D {dictionary} {inputs}")).saying("d/dict: skipped");
            assert_eq!(sandbox.names(), ["-", "d/a.hfp", "d/dict", "d/hard", "soft"]);
            assert_eq!(sandbox.run("-dc -D d/dict d/a.hfp").silently(), b"text");
        }
    }
    let sandbox = Sandbox::new();
    sandbox.filter("-q --train -o dict", b"text").silently();
    for flags in ["--rm dict -o out", "-c dict", "<dict", "-i dict --listen 0"] {
        let ended = sandbox.shell(&format!("exec $HUFFPIPE -D dict {flags}")).wait();
        assert_eq!(ended.failing("is the dictionary in use"), b"");
    }
    assert_eq!(sandbox.names(), ["dict"]);
}

#[test]
fn the_wrong_dictionaries_are_named_beside_the_needed_id() {
    let sandbox = Sandbox::new();
    let [needed, one, other] = ["needed", "one", "other"].map(|name| {
        sandbox.filter(&format!("-q --train -o {name}"), name.as_bytes()).silently();
        id_of(&sandbox, name)
    });
    sandbox.filter("-D needed -o a.hfp", b"text").silently();
    let message = format!("id {needed}; -D gave only one (id {one}), other (id {other})");
    for flags in ["-d", "-t", "-d -T2", "-d --range 1:", "-d --recover"] {
        sandbox.run(&format!("{flags} -D one -D other a.hfp")).failing(&message);
    }
}

#[test]
fn every_sample_is_learnt_and_the_gain_is_the_dictionarys_alone() {
    let samples = [records(1, 20_000), records(2, 20_000), log(3, 500)];
    let sandbox = Sandbox::with(&[("a", &samples[0]), ("b", &samples[1]), ("c", &samples[2])]);
    let [format_1, format_2] =
        [1, 2].map(|format| packed_with(&samples[1], Options::default().format(format)).len());
    assert_ne!(format_1, format_2);
    sandbox.run("--train a b c -o dict").saying(&format!(" and {format_2} without"));
    let from_all = Dictionary::train(&samples, &Options::default()).unwrap();
    assert!(sandbox.read("dict") == from_all.to_bytes());
}
