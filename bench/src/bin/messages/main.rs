//! Measures links message by message: each is sent, flushed and decoded before the next. A speed ratio
//! above 1 and a size ratio below 1 beat the peer.

mod busy;
mod dictionaries;
mod ends;
mod race;

use std::io;
use std::process::ExitCode;

use ends::Codec;
use huffpipe::{Check, Coder, Model, Options};
use huffpipe_bench::files::{self, File};
use race::{Results, Traffic};
use zstd::zstd_safe::CParameter::{ChainLog, CompressionLevel, HashLog, WindowLog};

const USAGE: &str = "usage: messages MODE [PATH]...
A file that ends in .frames holds messages after their lengths (32 bits, lowest byte first). In any
other, each line is a message.
  traffic PATH...  the presets against deflate level 6 and zstd
  quick PATH...    the messages preset against deflate level 6 alone
  busy PATH...     both presets with 1, 1 to 9, 20 and 100 messages in a flush
  recorded PATH... a link's streams against deflate level 6 with their flushes
  levels PATH...   its levels and windows
  large PATH...    what a link holds after one more message, of 1 MiB
  coders PATH...   periodic against adaptive, with model none
  pieces PATH...   bulk data, flushed every 1 KiB to 1 MiB
  trained PATH...  dictionaries against zstd's
  starts PATH...   the time to start from one, and restart points with it
  extremes         tiny replies and random bytes";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mode: fn(&[File]) = match arguments.first().map(String::as_str) {
        Some("traffic") => traffic,
        Some("quick") => quick,
        Some("busy") => busy::measure,
        Some("recorded") => busy::recorded,
        Some("levels") => levels,
        Some("large") => large,
        Some("coders") => coders,
        Some("pieces") => pieces,
        Some("trained") => dictionaries::measure,
        Some("starts") => dictionaries::starts,
        Some("extremes") => |_| extremes(),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match arguments[1..].iter().map(files::load).collect::<io::Result<Vec<_>>>() {
        Ok(files) => mode(&Vec::from_iter(files.into_iter().flatten())),
        Err(error) => {
            eprintln!("messages: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn one_link<'a>(name: &'a str, messages: Vec<&'a [u8]>) -> Traffic<'a> {
    Traffic { name, messages, per_connection: usize::MAX }
}

fn links(files: &[File]) -> impl Iterator<Item = Traffic<'_>> {
    files.iter().map(|file| one_link(&file.name, file.messages()))
}

fn messages(check: Check) -> Codec {
    Codec::huffpipe(Options::messages().check(check))
}

const DEFLATE: (&str, Codec) = ("deflate 6", Codec::Deflate { has_marker: true });

fn traffic(files: &[File]) {
    let small = vec![CompressionLevel(3), WindowLog(15), HashLog(12), ChainLog(12)];
    let codecs = [
        DEFLATE,
        ("messages, check end", messages(Check::End)),
        ("zstd 3", Codec::zstd(3)),
        ("messages, check short", messages(Check::Short)),
        ("messages", messages(Check::Block)),
        ("link, check end", Codec::huffpipe(Options::link().check(Check::End))),
        ("link", Codec::huffpipe(Options::link())),
        ("deflate 6 without its marker", Codec::Deflate { has_marker: false }),
        ("zstd 3, 32 KiB window", Codec::Zstd(small, Vec::new())),
    ];
    let results = Results::of(links(files), &codecs);
    println!("{}\n{}", results.by_file(1, 2), results.by_file(4, 2));
    println!("{}", results.by_codec("One flush for each message"));
}

fn quick(files: &[File]) {
    let results =
        Results::of(links(files), &[DEFLATE, ("messages, check end", messages(Check::End))]);
    println!("{}\n{}", results.by_file(1, 0), results.by_codec("One flush for each message"));
}

fn levels(files: &[File]) {
    let with =
        |set: fn(Options) -> Options| Codec::huffpipe(set(Options::messages().check(Check::End)));
    let codecs = [
        DEFLATE,
        ("4 KiB window", with(|options| options.window(4 << 10))),
        ("level 1", messages(Check::End)),
        ("level 3", with(|options| options.level(3))),
        ("level 9", with(|options| options.level(9))),
        ("1 KiB window", with(|options| options.window(1 << 10))),
        ("256 KiB window", with(|options| options.window(256 << 10))),
    ];
    let results = Results::of(links(files), &codecs);
    println!(
        "{}\n{}",
        results.by_file(1, 2),
        results.by_codec("The messages preset with check end")
    );
}

fn large(files: &[File]) {
    let content = files.iter().flat_map(|file| &file.content).step_by(3);
    let large: Vec<u8> = content.copied().cycle().take(1 << 20).collect();
    let with_large = links(files).map(|mut link| {
        link.messages.push(&large);
        link
    });
    let codecs = [
        ("link", Codec::huffpipe(Options::link())),
        ("messages", messages(Check::Block)),
        ("messages, 4 KiB window", Codec::huffpipe(Options::messages().window(4 << 10))),
    ];
    println!("{}", Results::of(with_large, &codecs).by_codec("After a message of 1 MiB"));
}

fn coders(files: &[File]) {
    let with =
        |coder| Codec::huffpipe(Options::link().check(Check::End).model(Model::None).coder(coder));
    let codecs = [("adaptive", with(Coder::Adaptive)), ("periodic", with(Coder::Periodic))];
    println!("{}", Results::of(links(files), &codecs).by_codec("Model none, by message"));
    println!(
        "{}",
        Results::of(flushed(files, 1 << 20), &codecs).by_codec("Model none, whole files")
    );
}

/// The first MiB of each file in pieces of `len` bytes.
fn flushed(files: &[File], len: usize) -> impl Iterator<Item = Traffic<'_>> {
    files.iter().map(move |File { name, content }| {
        one_link(name, content[..content.len().min(1 << 20)].chunks(len).collect())
    })
}

fn pieces(files: &[File]) {
    let codecs = [
        ("zstd 1", Codec::zstd(1)),
        ("format 1", Codec::huffpipe(Options::default())),
        ("format 2", Codec::huffpipe(Options::default().format(2))),
        ("link", Codec::huffpipe(Options::link())),
        ("messages", messages(Check::Block)),
    ];
    for kib in [1, 2, 8, 1024] {
        let title = format!("A flush every {kib} KiB");
        println!("{}", Results::of(flushed(files, kib << 10), &codecs).by_codec(&title));
    }
}

fn extremes() {
    let codecs = [
        ("link", Codec::huffpipe(Options::link())),
        ("messages", messages(Check::Block)),
        ("messages, check short", messages(Check::Short)),
    ];
    let replies = one_link("+OK", vec![b"+OK\r\n"; 10_000]);
    println!("{}", Results::of([replies], &codecs).by_codec("+OK, which has 5 bytes"));
    let mut state = 1u64;
    let mut next = || {
        state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (state >> 56) as u8
    };
    let noise: Vec<u8> = (0..1 << 20).map(|_| next()).collect();
    for len in [16, 100, 1000] {
        let random = one_link("random", noise.chunks_exact(len).take(4000).collect());
        println!("{}", Results::of([random], &codecs).by_codec(&format!("{len} random bytes")));
    }
}
