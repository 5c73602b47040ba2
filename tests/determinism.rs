//! The encoder's bytes, pinned, so that a processor on which they differ fails here.
//!
//! They are no promise across releases. After a change to the encoder, paste in the new checksums.

mod common;

use huffpipe::{Coder, Model, Options, compress, decompress};

/// The CRC-32 of the streams that `options` make of all the `inputs`.
fn checksum(options: &Options, inputs: &[Vec<u8>]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for input in inputs {
        let stream = compress(input, options).unwrap();
        assert_eq!(decompress(&stream).unwrap().len(), input.len());
        // A stream's own CRCs would cancel what they cover out of this one.
        hasher.update(&stream.iter().rev().copied().collect::<Vec<_>>());
    }
    hasher.finalize()
}

#[test]
fn every_processor_writes_the_same_bytes() {
    let images = [common::pnm(1, 201, 150, 3), common::pnm(2, 300, 200, 1)];
    let others = [common::log, common::skewed, common::signal, common::noise];
    let others = others.into_iter().flat_map(|make| [200, 3000, 150_000].map(|len| make(3, len)));
    let inputs: Vec<_> = others.chain(images.clone()).collect();

    let default = Options::default;
    let models = [Model::None, Model::Delta, Model::Match, Model::Samples, Model::Runs, Model::Lzw];
    let coders = [Coder::Adaptive, Coder::Arithmetic, Coder::LocalPath];
    let lossless = [default(), default().level(2), default().level(6), Options::link()]
        .into_iter()
        .chain(models.map(|model| default().model(model)))
        .chain(coders.map(|coder| default().coder(coder)));
    let lossy = [default().near(2), default().lossy(50)].map(|lossy| checksum(&lossy, &images));
    let checksums = lossless.map(|options| checksum(&options, &inputs)).chain(lossy);

    assert_eq!(
        checksums.map(|checksum| format!("{checksum:08x}")).collect::<Vec<_>>().join(" "),
        "18ef85d1 ceab4833 780278de 3cfd3aa8 b729d64c 3c601c92 3b62e266 ee1e4222 \
         ad1e3848 4c6474c1 360ab573 41b10d09 b97f3de0 64edd75b e513d425"
    );
}
