//! Runs huffpipe and its peers over a folder of files, and prints ratios. A speed ratio above 1 and a
//! size ratio below 1 beat the peer.

mod codec;
mod huff0;
mod measure;
mod report;
mod synthetic;
mod textbook;

use std::io;
use std::process::ExitCode;

use codec::Codec::{Deflate, Huff0, Huffpipe, Lz4, Zstd};
use codec::Shape;
use huffpipe::{Check, Coder, Model, Options};
use huffpipe_bench::files::{self, File};
use report::Contest;

const USAGE: &str = "usage: huffpipe-bench MODE [FOLDER]
  huffman FOLDER   model none and coder canonical against huff0
  default FOLDER   the default options against zstd level 1
  peers FOLDER     the same beside zstd level 3, deflate and LZ4
  levels FOLDER    levels 1 to 9 against zstd level 3 and deflate level 9
  messages FOLDER  one flush per line against deflate level 6, zstd and LZ4
  adaptive FOLDER  model none and coder adaptive against the reference decoder
  flushes FOLDER   a flush after every 1 KiB to 64 KiB
  small FOLDER     one stream for every 100 B to 100 kB
  random           random bytes against zstd level 1
  scaling          zeros, a short period and two-letter noise, at 10 MB and 100 MB";

type Mode = fn(&[File]) -> io::Result<()>;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let on = |mode: Mode, folder| files::load(folder).and_then(|files| mode(&files));
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["huffman", folder] => on(huffman, folder),
        ["default", folder] => on(default, folder),
        ["peers", folder] => on(peers, folder),
        ["levels", folder] => on(levels, folder),
        ["messages", folder] => on(messages, folder),
        ["adaptive", folder] => on(textbook::adaptive, folder),
        ["flushes", folder] => on(flushes, folder),
        ["small", folder] => on(small, folder),
        ["random"] => default(&[synthetic::noise(32 << 20)]),
        ["scaling"] => synthetic::scaling().map(|table| println!("{table}")),
        _ => Err(io::Error::other(USAGE)),
    };
    result
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn huffman_only() -> Options {
    Options::default().model(Model::None).coder(Coder::Canonical)
}

fn huffman(files: &[File]) -> io::Result<()> {
    let codecs = [("huff0", Huff0), ("none + canonical", Huffpipe(huffman_only()))];
    println!("{}", Contest::run(files, Shape::Whole, &codecs)?.by_file(1));
    Ok(())
}

fn default(files: &[File]) -> io::Result<()> {
    let codecs = [("zstd level 1", Zstd(1)), ("default options", Huffpipe(Options::default()))];
    println!("{}", Contest::run(files, Shape::Whole, &codecs)?.by_file(1));
    Ok(())
}

fn peers(files: &[File]) -> io::Result<()> {
    let codecs = [
        ("zstd level 1", Zstd(1)),
        ("huffpipe", Huffpipe(Options::default())),
        ("huffpipe, no restart points", Huffpipe(Options::default().restart(None))),
        ("zstd level 3", Zstd(3)),
        ("deflate level 1", Deflate(1)),
        ("deflate level 6", Deflate(6)),
        ("LZ4", Lz4),
    ];
    println!("{}", Contest::run(files, Shape::Whole, &codecs)?.by_codec("Whole files"));
    Ok(())
}

fn levels(files: &[File]) -> io::Result<()> {
    let names: Vec<_> = (1..=9).map(|level| format!("huffpipe -{level}")).collect();
    let mut codecs = vec![("zstd level 3", Zstd(3)), ("deflate level 9", Deflate(9))];
    for (level, name) in (1..).zip(&names) {
        codecs.push((name, Huffpipe(Options::default().level(level))));
    }
    let contest = Contest::run(files, Shape::Whole, &codecs)?;
    println!("{}", contest.by_codec("Levels"));
    println!("{}{}", contest.worst_size(10, 0), contest.worst_size(10, 1));
    Ok(())
}

fn messages(files: &[File]) -> io::Result<()> {
    let codecs = [
        ("deflate level 6", Deflate(6)),
        ("link, check end", Huffpipe(Options::link().check(Check::End))),
        ("link, check block", Huffpipe(Options::link())),
        ("zstd level 1", Zstd(1)),
        ("zstd level 3", Zstd(3)),
        ("LZ4", Lz4),
    ];
    let contest = Contest::run(files, Shape::Lines, &codecs)?;
    println!("{}", contest.by_file(1));
    println!("{}", contest.by_codec("One flush per line"));
    println!("{}\n{}", contest.per_message(), contest.worst_size(2, 4));
    Ok(())
}

fn flushes(files: &[File]) -> io::Result<()> {
    for kib in [1, 2, 4, 16, 64] {
        pieces(files, Shape::Flushed(kib << 10), 1 << 20, &format!("A flush every {kib} KiB"))?;
    }
    Ok(())
}

fn small(files: &[File]) -> io::Result<()> {
    for len in [100, 300, 1_000, 3_000, 10_000, 100_000] {
        pieces(files, Shape::Streams(len), 100 * len, &format!("Streams of {len} bytes"))?;
    }
    Ok(())
}

/// Measures the first `limit` bytes of each file in the given `shape`.
fn pieces(files: &[File], shape: Shape, limit: usize, title: &str) -> io::Result<()> {
    let head = |file: &File| File {
        name: file.name.clone(),
        content: file.content[..limit.min(file.content.len())].to_vec(),
    };
    let codecs = [
        ("zstd level 1", Zstd(1)),
        ("default options", Huffpipe(Options::default())),
        ("link", Huffpipe(Options::link())),
        ("none + canonical", Huffpipe(huffman_only())),
    ];
    let heads: Vec<_> = files.iter().map(head).collect();
    println!("{}", Contest::run(&heads, shape, &codecs)?.by_codec(title));
    Ok(())
}
