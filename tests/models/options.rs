//! Options that are refused, and those that imply others.

use huffpipe::{Check, Coder, Error, Model, Options, Predictor, compress};

use crate::common::pixels;
use crate::{models_of, with_model};

#[test]
fn a_bad_option_is_named_with_its_value() {
    let plain = Options::default;
    let cases = [
        (plain().level(0), "level", 0),
        (plain().level(10), "level", 10),
        (plain().restart(Some(1023)), "restart", 1023),
        (plain().width(0), "width", 0),
        (plain().width(1 << 24), "width", 1 << 24),
        (plain().width(8).channels(2), "channels", 2),
        (with_model(Model::Samples).channels(0), "channels", 0),
        (with_model(Model::Samples).channels(17), "channels", 17),
        (plain().near(128), "near", 128),
        (with_model(Model::Match).near(1), "near", 1),
        (plain().lossy(50).near(1), "near", 1),
        (plain().lossy(0), "lossy", 0),
        (plain().lossy(101), "lossy", 101),
        (with_model(Model::Image).lossy(50), "lossy", 50),
    ];
    for (options, expected_name, expected_value) in cases {
        let Err(Error::InvalidOption { name, value, .. }) = compress(b"", &options) else {
            panic!("accepted {options:?}");
        };
        assert_eq!((name, value), (expected_name, expected_value));
    }
}

#[test]
fn a_width_means_image_unless_a_model_is_named() {
    let content = pixels(1, 100, 100, 1);
    let model_of = |options: Options| models_of(&compress(&content, &options.width(100)).unwrap());
    assert_eq!(model_of(Options::default()), [Some(Model::Image)]);
    assert_eq!(model_of(with_model(Model::Delta)), [Some(Model::Delta)]);
    assert_eq!(model_of(Options::default().lossy(50)), [Some(Model::Dct)]);
}

#[test]
fn naming_dct_means_quality_75() {
    let stream = |options: Options| compress(&pixels(1, 32, 32, 1), &options.width(32)).unwrap();
    assert_eq!(stream(with_model(Model::Dct)), stream(Options::default().lossy(75)));
}

#[test]
fn names_parse_and_a_wrong_one_lists_the_right_ones() {
    assert_eq!("lzw".parse(), Ok(Model::Lzw));
    assert_eq!(Coder::LocalPath.to_string().parse(), Ok(Coder::LocalPath));
    assert_eq!("4".parse(), Ok(Predictor::Plane));
    assert_eq!(
        "none".parse::<Check>().unwrap_err().to_string(),
        "expected one of: block, end, short"
    );
}
