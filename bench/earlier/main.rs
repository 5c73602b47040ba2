//! This revision against an earlier one, and against the peer of each method. `run.sh` builds it.

// Only a part of each is needed here, and their crate would bring all peers with it.
#[allow(dead_code)]
#[path = "../src/files.rs"]
mod files;
#[path = "../src/bin/huffpipe-bench/huff0.rs"]
mod huff0;
#[path = "../src/table.rs"]
mod table;
#[path = "../src/timing.rs"]
mod timing;

use std::io::{self, Read, Write};

use table::Table;
use timing::{geometric_mean, race};

/// The length of each read, where the content is not read in one.
const PIECE: usize = 64 << 10;

macro_rules! revision {
    ($name:ident, $library:ident) => {
        mod $name {
            use $library::{Coder, Model, Options, read, write};

            use super::*;

            pub fn encode(is_huffman_only: bool, content: &[u8], stream: &mut Vec<u8>) {
                let options = match is_huffman_only {
                    true => Options::default().model(Model::None).coder(Coder::Canonical),
                    false => Options::default(),
                };
                stream.clear();
                let mut encoder = write::Encoder::with_options(stream, options);
                encoder.write_all(content).and_then(|()| encoder.finish()).expect("in memory");
            }

            pub fn decode(stream: &[u8], piece: usize, out: &mut [u8]) {
                let mut decoder = read::Decoder::new(stream);
                out.chunks_mut(piece).try_for_each(|it| decoder.read_exact(it)).expect("valid");
            }
        }
    };
}

revision!(before, earlier);
revision!(now, huffpipe);

mod peer {
    use super::*;

    pub fn encode(is_huffman_only: bool, content: &[u8], stream: &mut Vec<u8>) {
        stream.clear();
        if is_huffman_only {
            return huff0::encode(content, stream);
        }
        let mut encoder = zstd::Encoder::new(stream, 1).expect("a valid level");
        encoder.include_checksum(true).expect("before any content");
        encoder.write_all(content).and_then(|()| encoder.finish()).expect("in memory");
    }

    pub fn decode(is_huffman_only: bool, stream: &[u8], out: &mut [u8]) {
        match is_huffman_only {
            true => huff0::decode(stream, out),
            false => zstd::Decoder::with_buffer(stream)
                .and_then(|mut it| it.read_exact(out))
                .expect("valid"),
        }
    }
}

const BEFORE: usize = 0;
const NOW: usize = 1;
const PEER: usize = 2;
const ENCODERS: [fn(bool, &[u8], &mut Vec<u8>); 3] = [before::encode, now::encode, peer::encode];
const DECODERS: [fn(&[u8], usize, &mut [u8]); 2] = [before::decode, now::decode];
const COLUMNS: [&str; 7] =
    ["", "Size", "Encode", "Decode", "Decode in pieces", "Encode, to peer", "Decode, to peer"];

fn main() -> io::Result<()> {
    let methods = [("default options", "zstd level 1", false), ("none + canonical", "huff0", true)];
    for folder in std::env::args().skip(1) {
        let files = files::load(&folder)?;
        for (method, peer, is_huffman_only) in methods {
            let title = format!("{folder}: {method} against the earlier revision, and {peer}");
            let mut table = Table::new(title, &COLUMNS);
            let all: Vec<_> = files.iter().map(|it| ratios(is_huffman_only, &it.content)).collect();
            let means = std::array::from_fn(|at| geometric_mean(all.iter().map(|it| it[at])));
            let names = files.iter().map(|file| &file.name[..]).chain(["mean"]);
            for (name, ratios) in names.zip(all.into_iter().chain([means])) {
                table.row([name.to_owned()].into_iter().chain(ratios.map(|it| format!("{it:.3}"))));
            }
            println!("{table}");
        }
    }
    Ok(())
}

/// Each revision is timed on its own streams, and must decode the other's too.
fn ratios(is_huffman_only: bool, content: &[u8]) -> [f64; COLUMNS.len() - 1] {
    let (mut streams, mut out) = ([const { Vec::new() }; 3], vec![0; content.len()]);
    let encode = race(3, |it| ENCODERS[it](is_huffman_only, content, &mut streams[it]));
    let mut check = |decode: &dyn Fn(&mut [u8])| {
        out.iter_mut().zip(content).for_each(|(out, byte)| *out = !byte);
        decode(&mut out);
        assert!(out == content, "a round trip changed the content");
    };
    check(&|out| peer::decode(is_huffman_only, &streams[PEER], out));
    for decode in DECODERS {
        streams[..PEER].iter().for_each(|stream| check(&|out| decode(stream, content.len(), out)));
    }
    let decode = race(3, |it| match it {
        PEER => peer::decode(is_huffman_only, &streams[it], &mut out),
        _ => DECODERS[it](&streams[it], content.len(), &mut out),
    });
    let in_pieces = race(2, |it| DECODERS[it](&streams[it], PIECE, &mut out));
    let speed = |seconds: &[f64], other: usize| seconds[other] / seconds[NOW];
    [
        streams[NOW].len() as f64 / streams[BEFORE].len() as f64,
        speed(&encode, BEFORE),
        speed(&decode, BEFORE),
        speed(&in_pieces, BEFORE),
        speed(&encode, PEER),
        speed(&decode, PEER),
    ]
}
