//! Stdin to stdout.

use huffpipe::{Check, Coder, Model, Options, Predictor};

use crate::common::{log, noise, pixels, pnm};
use crate::harness::{Sandbox, filter, packed, packed_with, unfinished, unpacked};

#[test]
fn without_arguments_it_is_a_silent_filter() {
    for content in [vec![], vec![0], log(1, 400_000), noise(2, 200_000)] {
        let stream = filter("", &content).silently();
        assert!(filter("-d", &stream).silently() == content);
    }
}

#[test]
fn each_flag_gives_the_bytes_of_its_option() {
    let new = Options::default;
    let cases = [
        ("", new()),
        ("-a -m", new().coder(Coder::Adaptive).model(Model::Delta)),
        ("-m --model none", new().model(Model::None)),
        ("--coder arithmetic -a", new().coder(Coder::Adaptive)),
        ("--model lzw --coder local-path", new().model(Model::Lzw).coder(Coder::LocalPath)),
        ("--check end --restart 16k", new().check(Check::End).restart(Some(16 << 10))),
        ("--link --restart 4k", Options::link().restart(Some(4 << 10))),
        ("--model match -c6", new().model(Model::Match).level(6)),
        ("--model match -9 -1", new().model(Model::Match)),
        ("--model match -3 --level 9", new().model(Model::Match).level(9)),
        ("--model match --level 3 --best", new().model(Model::Match).level(9)),
        (
            "-w 40 --channels 3 --predictor 2",
            new().width(40).channels(3).predictor(Predictor::Above),
        ),
        ("-w 120 --near 2", new().width(120).near(2)),
        ("--width 120 --lossy 50", new().width(120).lossy(50)),
    ];
    let content = [pixels(1, 40, 100, 3), log(1, 30_000)].concat();
    let sandbox = Sandbox::with(&[("in", &content)]);
    for (flags, options) in cases {
        let stream = sandbox.run(&format!("-i in {flags}")).silently();
        assert!(stream == packed_with(&content, options), "{flags}");
    }
}

#[test]
fn a_flag_that_the_model_ignores_gets_a_warning() {
    let image = pnm(1, 40, 30, 1);
    let idle = [
        ("-9 --model lzw", "-9 has no effect on the lzw model"),
        ("-m -w 40", "-w 40 has no effect on the delta model"),
        ("--model match --channels 3", "--channels 3 has no effect on the match model"),
        ("--model samples --predictor 2", "--predictor 2 has no effect on the samples model"),
        ("--lossy 50 -6", "-6 has no effect on the dct model"),
        ("-w 40 -6", "-6 has no effect on the image model"),
    ];
    for (flags, warning) in idle {
        filter(flags, &image).saying(warning);
        filter(&format!("-q {flags}"), &image).silently();
    }
    for flags in ["-9 --predictor 2 --channels 3", "--model samples --channels 2", "-w 9 --lossy 9"]
    {
        filter(flags, &image).silently();
    }
}

#[test]
fn output_wins_over_stdout() {
    let sandbox = Sandbox::with(&[("in", b"some content")]);
    assert_eq!(sandbox.run("-c -a -m -i in -o out").silently(), b"");
    assert_eq!(sandbox.run("-d -i out -o -").silently(), b"some content");
}

#[test]
fn decompressing_ignores_the_flags_for_compressing() {
    assert_eq!(filter("-9 --link -m -w 5 --flush line -d", &packed(b"text")).silently(), b"text");
}

#[cfg(target_os = "linux")]
#[test]
fn tar_can_use_it_both_ways() {
    let sandbox = Sandbox::with(&[("tree/a", &log(1, 50_000)), ("tree/sub/b", b"b")]);
    let script =
        r#"tar -I "$HUFFPIPE" -cf t.hfp tree && rm -r tree && tar -I "$HUFFPIPE" -xf t.hfp"#;
    sandbox.shell(script).wait().silently();
    assert!(sandbox.read("tree/a") == log(1, 50_000));
    assert!(unpacked(&sandbox.read("t.hfp")).starts_with(b"tree/"));
}

#[test]
fn only_zeros_may_follow_the_last_stream() {
    let streams = [packed(b"one "), packed(b"two")].concat();
    assert_eq!(filter("-d", &[&streams[..], &[0; 5000]].concat()).silently(), b"one two");
    for tail in [&b"x"[..], b"\0\0\0x"] {
        let place = format!("offset {}; what came before", streams.len() + tail.len() - 1);
        assert_eq!(filter("-d", &[&streams, tail].concat()).failing(&place), b"one two");
    }
}

#[test]
fn a_cut_stream_fails_after_its_verified_bytes() {
    let start = unfinished(b"the start");
    let message = format!("cut short at offset {}; `huffpipe -d --recover` keeps", start.len());
    assert_eq!(filter("-d", &start).failing(&message), b"the start");
    let unchecked = packed_with(b"text", Options::default().check(Check::End));
    filter("-d", &unchecked[..unchecked.len() - 1]).failing("`huffpipe -dc` writes what came");
    filter("-d", b"").failing("the input is empty");
}

#[test]
fn a_damaged_block_fails_after_the_blocks_before_it() {
    let content = noise(1, 300_000);
    let mut stream = packed(&content);
    stream[200_000] ^= 1;
    for flags in ["-d", "-d -T2"] {
        let output = filter(flags, &stream).failing("stream is damaged at offset 13");
        assert!(output == content[..128 << 10]);
    }
}

#[test]
fn a_newer_version_is_named() {
    let mut stream = packed(b"text");
    stream[4] += 1;
    filter("-d", &stream).failing("needs a newer version");
}

#[test]
fn foreign_input_is_named() {
    let cases: [(&[u8], &str); 4] = [
        (b"\x1F\x8B\x08\0\0\0\0\0", "gzip"),
        (b"\x28\xB5\x2F\xFD\x24\0", "zstd"),
        (b"\xFD7zXZ\0\0\x04", "xz"),
        ("na\u{EF}ve words\n".as_bytes(), "plain text"),
    ];
    for (input, name) in cases {
        let guess = format!("seems to be {name}");
        assert_eq!(filter("-d", input).failing(&guess), b"");
        Sandbox::with(&[("file.any", input)]).run("-d file.any").failing(&guess);
    }
    assert!(!filter("-d", b"\x01\x02\x03").stderr.contains("seems"));
}

#[test]
fn limits_are_enforced() {
    let stream = packed(&log(1, 300 << 10));
    assert_eq!(filter("-d --max-output 300k", &stream).silently().len(), 300 << 10);
    let output = filter("-d --max-output 299KiB", &stream).failing("output limit of 306176");
    assert!(output.len() <= 299 << 10);
    filter("-t --max-window 32k", &stream).failing("--max-window");
    filter("-t --max-window 32k", &packed_with(b"text", Options::link())).silently();
}

#[test]
fn a_lossy_mode_takes_images_only() {
    let image = pnm(1, 40, 30, 1);
    for flags in ["--near 3", "--lossy 50"] {
        let decoded = unpacked(&filter(flags, &image).silently());
        assert!(decoded != image && decoded.len() == image.len());
        filter(flags, b"\x89PNG\r\n\x1A\n and so on").failing("convert it");
    }
}
