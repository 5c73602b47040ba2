//! The encoder's bytes, pinned, on every SIMD level that this CPU has. A processor on which they differ
//! fails here.
//!
//! They are no promise across releases. After a change to the encoder or to the cases, the failing test
//! prints the table to paste over `PINS`.

use std::format;
use std::string::String;
use std::vec::Vec;

use super::{content, on_every_level};
use crate::{Coder, Model, Options, compress, decompress};

/// Each case's name and the checksum of its streams.
const PINS: &str = "
    77583827 level 1
    f2087823 level 2
    59427bce level 6
    80b74189 link
    7ae5e752 format 2
    bf8aba46 messages
    ba9b4c10 near 2
    69103e0b lossy 50
    20497aa0 model none
    409544c2 model delta
    7e2eadb3 model match
    196ebb40 model samples
    77583827 model image
    5560f0c9 model runs
    1461c0ea model lzw
    f2813d1b model template
    d32421f0 model columns
    8b885e5a coder canonical
    8b6ed456 coder adaptive
    0648eafb coder arithmetic
    8b885e5a coder local-path
    98d42181 coder periodic
";

fn cases() -> Vec<(String, Options)> {
    let default = Options::default;
    let mut cases = Vec::new();
    cases.extend([1, 2, 6].map(|level| (format!("level {level}"), default().level(level))));
    cases.push(("link".into(), Options::link()));
    cases.push(("format 2".into(), default().format(2)));
    cases.push(("messages".into(), Options::messages()));
    cases.push(("near 2".into(), default().near(2)));
    cases.push(("lossy 50".into(), default().lossy(50)));
    let models = Model::ALL.iter().filter(|model| ![Model::Auto, Model::Dct].contains(model));
    cases.extend(models.map(|&model| (format!("model {model}"), default().model(model))));
    let coders = Coder::ALL.iter().filter(|&&coder| coder != Coder::Auto);
    cases.extend(coders.map(|&coder| (format!("coder {coder}"), default().coder(coder))));
    cases
}

/// The CRC-32 of the streams that `options` make of the `inputs`, and of what lossy ones decode to.
fn checksum(name: &str, options: &Options, inputs: &[Vec<u8>]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for (index, input) in inputs.iter().enumerate() {
        let mut stream = compress(input, options).unwrap();
        let decoded = decompress(&stream).unwrap();
        if options.is_lossy() {
            assert_eq!(decoded.len(), input.len(), "{name}, input {index}");
            hasher.update(&decoded);
        } else {
            assert!(decoded == *input, "{name} changed input {index}");
        }
        // A stream's own CRCs would cancel what they cover out of this one.
        stream.reverse();
        hasher.update(&stream);
    }
    hasher.finalize()
}

#[test]
fn every_processor_writes_the_same_bytes() {
    let pictures = [content::picture(201, 150, 3), content::picture(300, 200, 1)];
    let kinds = [content::rows, content::skewed, content::walk, content::random];
    let others = kinds.into_iter().flat_map(|make| [200, 3000, 150_000].map(make));
    let all: Vec<_> = others.chain(pictures.clone()).collect();
    let with_records = [all.clone(), [200, 3000, 300_000].map(content::records).into()].concat();

    let mut table = String::from("\n");
    for (name, options) in cases() {
        let inputs = match options.version() {
            _ if options.is_lossy() => &pictures[..],
            1 => &all,
            _ => &with_records,
        };
        let checksums = on_every_level(|| checksum(&name, &options, inputs));
        assert!(
            checksums.iter().all(|&checksum| checksum == checksums[0]),
            "{name} depends on the SIMD level: {checksums:08x?}"
        );
        table += &format!("    {:08x} {name}\n", checksums[0]);
    }
    assert!(
        table == PINS,
        "the bytes have changed. If they should:\n\nconst PINS: &str = \"{table}\";"
    );
}
