//! Runs huffpipe and its peers over a folder of files, and prints ratios. A speed ratio above 1 and a
//! size ratio below 1 beat the peer.

mod codec;
mod huff0;
mod levels;
mod measure;
mod report;
mod reused;
mod synthetic;
mod textbook;

use std::io;
use std::process::ExitCode;

use codec::Codec::{Deflate, Huff0, Huffpipe, Lz4, Zrip, Zstd};
use codec::Shape;
use huffpipe::{Coder, Model, Options};
use huffpipe_bench::files::{self, File};
use report::Contest;

const USAGE: &str = "usage: huffpipe-bench MODE [FOLDER]
  huffman FOLDER   model none and coder canonical against huff0
  default FOLDER   the default options against zstd level 1
  copied FOLDER    the same, in writes and reads of 64 KiB
  peers FOLDER     the default options beside zstd, zrip, deflate and LZ4
  levels FOLDER [ZSTD_LEVEL]
                   each level against the zstd level that it answers to
  ladder FOLDER    each level's size against that of the level below
  adaptive FOLDER  model none and coder adaptive against the reference decoder
  flushes FOLDER   a flush after every 1 KiB to 64 KiB
  small FOLDER     one stream for every 100 B to 100 kB
  noise FOLDER     random bytes, alone and among pieces of the files, against zstd level 1
  scaling          zeros, a short period and two-letter noise, at 4 MB and 32 MB";

type Mode = fn(&[File]) -> io::Result<()>;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let on = |mode: Mode, folder| files::load(folder).and_then(|files| mode(&files));
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["huffman", folder] => on(huffman, folder),
        ["default", folder] => on(default, folder),
        ["copied", folder] => on(|files| against_zstd_1(files, Shape::Copied(64 << 10)), folder),
        ["peers", folder] => on(peers, folder),
        ["levels", folder] => on(|files| levels::against_zstd(files, None), folder),
        ["levels", folder, peer] => match peer.parse() {
            Ok(peer) => files::load(folder).and_then(|it| levels::against_zstd(&it, Some(peer))),
            Err(_) => Err(io::Error::other(USAGE)),
        },
        ["ladder", folder] => on(levels::ladder, folder),
        ["adaptive", folder] => on(textbook::adaptive, folder),
        ["flushes", folder] => on(flushes, folder),
        ["small", folder] => on(small, folder),
        ["noise", folder] => on(|files| default(&synthetic::mostly_noise(files)), folder),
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
    against_zstd_1(files, Shape::Whole)
}

fn against_zstd_1(files: &[File], shape: Shape) -> io::Result<()> {
    let codecs = [("zstd level 1", Zstd(1)), ("default options", Huffpipe(Options::default()))];
    println!("{}", Contest::run(files, shape, &codecs)?.by_file(1));
    Ok(())
}

fn peers(files: &[File]) -> io::Result<()> {
    let codecs = [
        ("zstd level 1", Zstd(1)),
        ("huffpipe", Huffpipe(Options::default())),
        ("huffpipe, no restart points", Huffpipe(Options::default().restart(None))),
        ("zstd level 3", Zstd(3)),
        ("zrip level 1", Zrip(1)),
        ("zrip level 3", Zrip(3)),
        ("deflate level 1", Deflate(1)),
        ("deflate level 6", Deflate(6)),
        ("LZ4", Lz4),
    ];
    println!("{}", Contest::run(files, Shape::Whole, &codecs)?.by_codec("Whole files"));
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
