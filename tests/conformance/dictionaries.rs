//! Both decoders on streams that start from a dictionary.

use huffpipe::raw::Encoder;
use huffpipe::{Coder, Dictionary, Model, Options};

use crate::common::{CODERS, log};
use crate::examples::listing;
use crate::library;
use crate::reference::{self, Settings};

#[track_caller]
fn assert_both_give(content: &[u8], stream: &[u8], file: Vec<u8>) {
    let files = [file];
    let outcome = reference::decode_with(stream, Settings::default(), &files);
    assert!(outcome.error.is_none() && outcome.content == content, "{:?}", outcome.error);
    assert!(outcome == library::decode_with(stream, Settings::default(), &files, usize::MAX));
}

#[test]
fn the_example_decodes_as_described() {
    const PAGE: &str = include_str!("../../spec/dictionary.md");
    assert_both_give(b"hello!", &listing(PAGE, "This stream"), listing(PAGE, "## Example"));
}

#[test]
fn trained_dictionaries_mean_the_same_to_both() {
    // More than a stretch of `template`, and more than the windows.
    let (samples, content) = (log(1, 300_000), log(2, 6000));
    let lines = |text| <[u8]>::split_inclusive(text, |&byte| byte == b'\n');
    let with_coder = |coder: Coder| Options::link().model(Model::Match).coder(coder);
    for trained in CODERS
        .map(with_coder)
        .into_iter()
        .chain([Options::messages(), Options::messages().window(1 << 16)])
    {
        let dictionary = Dictionary::train(lines(&samples), &trained).unwrap();
        for window in [1 << 10, 1 << 15, 1 << 18] {
            let options = trained.clone().window(window).restart(Some(2500));
            let (mut encoder, mut stream) =
                (Encoder::with_options(options.dictionary(dictionary.clone())), Vec::new());
            for mut line in lines(&content) {
                while !line.is_empty() {
                    line = &line[encoder.push(line).unwrap()..];
                    encoder.flush().unwrap();
                    stream.extend_from_slice(encoder.output());
                    encoder.consume(usize::MAX);
                }
            }
            encoder.finish().unwrap();
            stream.extend_from_slice(encoder.output());
            assert_both_give(&content, &stream, dictionary.to_bytes());
        }
    }
}
