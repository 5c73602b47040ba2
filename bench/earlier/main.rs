//! This revision against an earlier one. `run.sh` builds it.

// Only a part of each is needed here, and their crate would bring the peers with it.
#[allow(dead_code)]
#[path = "../src/files.rs"]
mod files;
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

const ENCODERS: [fn(bool, &[u8], &mut Vec<u8>); 2] = [before::encode, now::encode];
const DECODERS: [fn(&[u8], usize, &mut [u8]); 2] = [before::decode, now::decode];

fn main() -> io::Result<()> {
    for folder in std::env::args().skip(1) {
        let files = files::load(&folder)?;
        let columns = ["", "Size", "Encode", "Decode", "Decode in pieces"];
        let mut table = Table::new(format!("{folder}: against the earlier revision"), &columns);
        for (name, is_huffman_only) in [("default options", false), ("none + canonical", true)] {
            let all: Vec<_> = files.iter().map(|it| ratios(is_huffman_only, &it.content)).collect();
            let mean = |column: usize| geometric_mean(all.iter().map(|ratios| ratios[column]));
            let means = (0..4).map(|column| format!("{:.3}", mean(column)));
            table.row([name.to_owned()].into_iter().chain(means));
        }
        println!("{table}");
    }
    Ok(())
}

/// Each revision is timed on its own streams, and must decode the other's too.
fn ratios(is_huffman_only: bool, content: &[u8]) -> [f64; 4] {
    let (mut streams, mut out) = ([Vec::new(), Vec::new()], vec![0; content.len()]);
    let speed = |seconds: Vec<f64>| seconds[0] / seconds[1];
    let encode = speed(race(2, |it| ENCODERS[it](is_huffman_only, content, &mut streams[it])));
    for (decode, stream) in DECODERS.iter().flat_map(|it| streams.iter().map(move |s| (it, s))) {
        out.iter_mut().zip(content).for_each(|(out, byte)| *out = !byte);
        decode(stream, content.len(), &mut out);
        assert!(out == content, "a round trip changed the content");
    }
    let mut decode = |piece| speed(race(2, |it| DECODERS[it](&streams[it], piece, &mut out)));
    let size = streams[1].len() as f64 / streams[0].len() as f64;
    [size, encode, decode(content.len()), decode(PIECE)]
}
