//! Whatever goes in comes out.

use huffpipe::{Coder, Model, Options, compress, decompress};

#[test]
fn text_round_trips() {
    let text: Vec<u8> =
        (0..40_000u64).flat_map(|n| format!("{} ", n * n % 9973).into_bytes()).collect();
    for model in [Model::None, Model::Delta, Model::Match] {
        for coder in
            [Coder::Auto, Coder::Canonical, Coder::Adaptive, Coder::Arithmetic, Coder::LocalPath]
        {
            for (len, level) in [(0, 1), (1, 1), (100, 1), (5000, 4), (text.len(), 1)] {
                let options = Options::default().model(model).coder(coder).level(level);
                let stream = compress(&text[..len], &options).unwrap();
                assert!(decompress(&stream).unwrap() == text[..len], "{options:?}");
            }
        }
    }
}
