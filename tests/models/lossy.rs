//! `near` and `dct`.

use huffpipe::inspect::{Frames, Kind};
use huffpipe::{Error, Model, Options, compress, decompress};

use crate::common::{log, pnm};
use crate::{largest_error, lossless, models_of, with_model};

fn both_modes() -> [Options; 2] {
    [Options::default().near(3), Options::default().lossy(50)]
}

/// The size of the stream, and what it decodes to.
fn through(content: &[u8], options: &Options) -> (usize, Vec<u8>) {
    let stream = compress(content, options).unwrap();
    (stream.len(), decompress(&stream).unwrap())
}

fn mean_square_error(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>() / a.len() as f64
}

#[test]
fn a_wider_tolerance_is_used_and_gives_a_smaller_stream() {
    let file = pnm(1, 200, 150, 3);
    let sizes = [0, 1, 2, 5].map(|near| {
        let (size, decoded) = through(&file, &Options::default().near(near));
        assert_eq!(largest_error(&decoded, &file), near);
        size
    });
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
}

#[test]
fn a_higher_quality_gives_a_larger_stream_and_a_closer_image() {
    for channels in [1, 3] {
        let file = pnm(1, 120, 90, channels);
        let results = [1, 20, 50, 90, 100].map(|quality| {
            let (size, decoded) = through(&file, &Options::default().lossy(quality));
            (size, mean_square_error(&decoded, &file))
        });
        assert!(results.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1), "{results:?}");
        assert!(results[2].1 < 20.0 && results[4].1 < 0.6, "{results:?}");
    }
}

#[test]
fn dct_takes_every_small_size() {
    for (width, height) in (1..=17).flat_map(|width| [1, 7, 8, 9, 30].map(|it| (width, it))) {
        for channels in [1, 3] {
            let file = pnm(1, width, height, channels);
            let header_len = file.len() - width * height * channels;
            let (_, decoded) = through(&file, &Options::default().lossy(98));
            assert_eq!(decoded[..header_len], file[..header_len]);
            assert!(largest_error(&decoded, &file) <= 10, "{width} x {height} x {channels}");
        }
    }
}

#[test]
fn a_large_image_is_cut_between_rows_of_tiles() {
    let (file, options) = (pnm(1, 701, 700, 3), with_model(Model::Dct));
    let stream = compress(&file, &options).unwrap();
    assert_eq!(models_of(&stream)[1..], [Some(Model::Dct); 2]);
    let lengths = Frames::new(&stream[..]).filter_map(|frame| match frame.unwrap().kind {
        Kind::Block { content_length, method: Some((Model::Dct, _)), .. } => content_length,
        _ => None,
    });
    assert_eq!(lengths.map(|len| len / (701 * 3) % 8).collect::<Vec<_>>(), [0, 700 % 8]);
}

#[test]
fn all_but_pixels_comes_back_exactly() {
    let (first, second, tail) = (pnm(1, 50, 40, 3), pnm(2, 70, 30, 1), log(1, 500));
    let file = [&first[..], &second, &tail].concat();
    for options in both_modes() {
        let (_, decoded) = through(&file, &options);
        assert!(decoded != file && decoded.ends_with(&tail));
        assert!(decoded.starts_with(b"P6\n50 40\n255\n"));
        assert!(decoded[first.len()..].starts_with(b"P5\n70 30\n255\n"));
        let cut = &first[..first.len() - 77];
        assert!(mean_square_error(&through(cut, &options).1, cut) < 50.0);
    }
}

#[test]
fn no_sample_passes_the_maximum_of_its_file() {
    let header = b"P5 64 64 100\n";
    let edges = (0..64 * 64).map(|at| if at % 11 < 5 { 100 } else { at as u8 % 7 });
    let file: Vec<_> = header.iter().copied().chain(edges).collect();
    for options in both_modes() {
        let (_, decoded) = through(&file, &options);
        assert!(decoded != file);
        assert_eq!(decoded[header.len()..].iter().max(), Some(&100));
    }
}

#[test]
fn the_bound_holds_even_for_samples_above_the_stated_maximum() {
    let file = [&b"P5 64 64 15\n"[..], &[200; 64 * 64]].concat();
    assert!(largest_error(&through(&file, &Options::default().near(2)).1, &file) <= 2);
}

#[test]
fn only_lossy_modes_mark_the_stream() {
    let file = pnm(1, 40, 40, 1);
    let is_marked = |stream: Vec<u8>| {
        let header = Frames::new(&stream[..]).next().unwrap().unwrap();
        matches!(header.kind, Kind::Header { lossy: true, .. })
    };
    assert!(both_modes().iter().all(|options| is_marked(compress(&file, options).unwrap())));
    assert!(!is_marked(lossless(&file, &Options::default())));
}

#[test]
fn input_that_is_no_image_is_named() {
    let cases: [(&[u8], &str); 12] = [
        (b"\x89PNG\r\n\x1a\n....", "PNG"),
        (b"\xFF\xD8\xFF\xE0\0\x10JFIF", "JPEG"),
        (b"GIF89a", "GIF"),
        (b"RIFF1234WEBPVP8 ", "WebP"),
        (b"P5 2 2 65535\n12345678", "16-bit"),
        (b"P3 1 1 255\n1 2 3\n", "ASCII"),
        (b"P4 8 1\n\xAA", "1-bit"),
        (b"P5 2 two 255\n1234", "malformed"),
        (b"P5 16777216 1 255\n", "wider"),
        (b"P6 640 4", "ends within its header"),
        (b"P", "unknown"),
        (b"Plain text", "unknown"),
    ];
    for ((input, name), options) in cases.into_iter().zip(both_modes().iter().cycle()) {
        let error = compress(input, options).unwrap_err();
        assert!(matches!(error, Error::NotAnImage { offset: 0, .. }));
        assert!(error.to_string().contains(name), "{error}");
    }
}
